package report

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// Diff writes what changed in each map's throughput, memory and allocations from before to after,
// and whether a change in throughput is significant. A machine's speed drifts between runs, so each
// map is judged against the others of its own run. It compares the cells that both have, and
// lists the others. If either holds several machines' runs, each is compared with its own.
//
// The format is any but Benchfmt. Of the options, only Color applies.
func Diff(w io.Writer, before, after *results.File, format Format, options Options) error {
	old, err := analyse(before, "")
	if err != nil {
		return fmt.Errorf("old results: %w", err)
	}
	new, err := analyse(after, "")
	if err != nil {
		return fmt.Errorf("new results: %w", err)
	}
	pairs := pairGroups(old, new)
	switch format {
	case Benchfmt:
		return errors.New("a diff has no benchfmt form: write each file as benchfmt, and give both to benchstat")
	case CSV:
		return diffCSV(pairs).WriteCSV(w)
	case JSON:
		return writeDiffJSON(w, pairs)
	}
	d := document.Document{Title: "What changed"}
	for _, p := range pairs {
		d.Add(p.blocks()...)
	}
	return writeDocument(w, d, format, options)
}

// A pair is a group of the old results and one of the new. One of them may be empty.
type pair struct {
	number   int // counted from 1; 0 if it is the only pair
	old, new *group
	changes  []change

	threshold float64 // the largest p that counts as a change
}

// A change is one map in one cell, before and after. A result is nil on a side that lacks it.
type change struct {
	id        results.CellID
	name      string
	old, new  *results.Result
	redefined bool // the workload's name means something else now
	unranked  bool // the map failed in some cell, on either side

	contrast contrast // new over old, net of the machine's drift if there are peers
	peers    []string // the maps that it is judged against
}

func pairGroups(old, new []*group) (pairs []pair) {
	lone := len(old) == 1 && len(new) == 1
	new = slices.Clone(new)
	for _, o := range old {
		p := pair{old: o, new: &group{}}
		if i := slices.IndexFunc(new, func(n *group) bool { return lone || sameMachine(o.runs[0].Machine, n.runs[0].Machine) }); i >= 0 {
			p.new = new[i]
			new = slices.Delete(new, i, i+1)
		}
		pairs = append(pairs, p)
	}
	for _, n := range new {
		pairs = append(pairs, pair{old: &group{}, new: n})
	}
	for i := range pairs {
		if !lone {
			pairs[i].number = i + 1
		}
		pairs[i].changes = pairs[i].match()
		pairs[i].judge()
	}
	return pairs
}

func (p pair) match() (changes []change) {
	id := func(c cell) results.CellID { return c.CellID }
	oldIDs, old := partition(p.old.cells, id)
	newIDs, new := partition(p.new.cells, id)
	none := cell{Cell: &results.Cell{}}
	names := distinct(slices.Concat(p.old.maps, p.new.maps))
	unranked := filter(names, func(name string) bool { return len(p.old.failedCells(name))+len(p.new.failedCells(name)) > 0 })
	for _, id := range distinct(append(oldIDs, newIDs...)) {
		o, n := append(old[id], none)[0], append(new[id], none)[0]
		for _, name := range names {
			c := change{id: id, name: name, old: o.Result(name), new: n.Result(name), unranked: slices.Contains(unranked, name)}
			c.redefined = c.old != nil && c.new != nil && meaning(o.Cell) != meaning(n.Cell)
			if c.old != nil || c.new != nil {
				changes = append(changes, c)
			}
		}
	}
	return changes
}

// obstacle says why the change cannot be measured, or returns "".
func (c change) obstacle() string {
	switch {
	case c.old == nil:
		return "only in new"
	case c.new == nil:
		return "only in old"
	case c.redefined:
		return "workload differs"
	case c.unranked:
		return "map failed"
	case c.old.Status != results.OK || c.new.Status != results.OK:
		return "not applicable"
	}
	return ""
}

func (c change) measurable() bool { return c.obstacle() == "" }
