package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/chart"
	"example.com/lockfree/harness/results"
)

// A group is the runs whose cells may stand in one table: one kind of machine, one build, one
// sizing rule, and no cell twice. Readers know it as a "set".
type group struct {
	number int // counted from 1; 0 if it is the only group
	runs   []*results.Run
	cells  []cell

	maps     []string // in order of appearance
	ranked   []string // the maps that never failed, without noop
	baseline string   // empty if no map can be one
	wanted   string   // the baseline that was asked for
	styles   map[string]chart.Style

	threshold float64 // the largest p that counts as a difference
}

// A cell is a results.Cell with the run that it came from.
type cell struct {
	*results.Cell
	run *results.Run
}

// analyse sorts f's runs into groups, and settles what each one ranks against what.
func analyse(f *results.File, baseline string) ([]*group, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	groups := gather(f)
	var names []string
	for i, g := range groups {
		if len(groups) > 1 {
			g.number = i + 1
		}
		g.arrange()
		g.chooseBaseline(cmp.Or(baseline, g.runs[0].Settings.Baseline))
		g.threshold = thresholdOf(g.allPairs())
		names = append(names, g.maps...)
	}
	names = distinct(names)
	if baseline != "" && !slices.Contains(names, baseline) {
		return nil, fmt.Errorf("the baseline %q is not among the maps of these results, %q", baseline, names)
	}
	styles := chart.MapStyles(without(names, results.Noop)...)
	for _, g := range groups {
		g.styles = styles
	}
	return groups, nil
}

func gather(f *results.File) []*group {
	var groups []*group
	for i := range f.Runs {
		run := &f.Runs[i]
		at := slices.IndexFunc(groups, func(g *group) bool { return g.admits(run) })
		if at < 0 {
			at, groups = len(groups), append(groups, new(group))
		}
		groups[at].runs = append(groups[at].runs, run)
	}
	return groups
}

func (g *group) admits(run *results.Run) bool {
	first := g.runs[0]
	if !sameMachine(first.Machine, run.Machine) || first.Build != run.Build ||
		first.Settings.Sizing != run.Settings.Sizing || !maps.Equal(first.Settings.Other, run.Settings.Other) {
		return false
	}
	ids, meanings := map[results.CellID]bool{}, map[string][]string{}
	for _, r := range g.runs {
		for _, c := range r.Cells {
			ids[canonical(c.CellID)] = true
			meanings[c.Workload] = append(meanings[c.Workload], meaning(&c))
		}
	}
	return !slices.ContainsFunc(run.Cells, func(c results.Cell) bool {
		// The shards of one sweep mean the same by a workload's name. Other runs may not.
		redefined := run.Shard.Count == 0 && meanings[c.Workload] != nil && !slices.Contains(meanings[c.Workload], meaning(&c))
		return ids[canonical(c.CellID)] || redefined
	})
}

// sameMachine overlooks small differences in memory, which two computers of one kind show.
func sameMachine(a, b results.Machine) bool {
	near := max(a.MemoryBytes, b.MemoryBytes)-min(a.MemoryBytes, b.MemoryBytes) <= a.MemoryBytes/50
	a.MemoryBytes = b.MemoryBytes
	return near && a == b
}

const (
	defaultHash   = "default"
	defaultValues = "word"
)

func canonical(id results.CellID) results.CellID {
	id.Hash, id.Values = cmp.Or(id.Hash, defaultHash), cmp.Or(id.Values, defaultValues)
	return id
}

// types names a cell's kinds of key and of value, in the room of a column.
func types(id results.CellID) string { return id.Keys + "/" + id.Values }

// byTypes puts integers first, and words.
func byTypes(a, b results.CellID) int {
	return cmp.Or(cmp.Compare(a.Keys, b.Keys), cmp.Compare(strings.TrimPrefix(a.Values, defaultValues), strings.TrimPrefix(b.Values, defaultValues)))
}

// arrange lists the group's cells and maps, in an order that does not depend on the order of the shards.
func (g *group) arrange() {
	slices.SortStableFunc(g.runs, func(a, b *results.Run) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	place := map[string]int{}
	for _, run := range g.runs {
		for _, c := range run.Cells {
			c.CellID = canonical(c.CellID)
			g.cells = append(g.cells, cell{&c, run})
			place[c.Workload] = cmp.Or(place[c.Workload], len(g.cells))
			for _, r := range c.Results {
				g.maps = append(g.maps, r.Map)
			}
		}
	}
	slices.SortStableFunc(g.cells, func(a, b cell) int {
		return cmp.Or(cmp.Compare(a.Hash, b.Hash), byTypes(a.CellID, b.CellID), cmp.Compare(place[a.Workload], place[b.Workload]),
			cmp.Compare(a.Size, b.Size), cmp.Compare(a.Threads, b.Threads))
	})
	g.maps = distinct(g.maps)
	g.ranked = filter(g.maps, func(name string) bool {
		return name != results.Noop && len(g.failedCells(name)) == 0 && g.measured(name)
	})
}

// measured reports whether the map has figures in any cell.
func (g *group) measured(name string) bool {
	return slices.ContainsFunc(g.cells, func(c cell) bool { return c.valid(name) != nil })
}

func (g *group) failedCells(name string) []cell {
	return filter(g.cells, func(c cell) bool {
		r := c.Result(name)
		return r != nil && r.Status.Failed()
	})
}

func (g *group) chooseBaseline(wanted string) {
	g.wanted = wanted
	switch {
	case slices.Contains(g.ranked, wanted), wanted == results.Noop && g.measured(wanted):
		g.baseline = wanted
	case len(g.ranked) > 0:
		g.baseline = g.ranked[0]
	}
}

// titled says which group a heading or a message is about, if there are several.
func (g *group) titled(s string) string {
	if g.number == 0 {
		return s
	}
	return fmt.Sprintf("Set %d: %s", g.number, s)
}

// valid returns the map's result if its figures count, or else nil.
func (c cell) valid(name string) *results.Result {
	if r := c.Result(name); r != nil && r.Status == results.OK {
		return r
	}
	return nil
}

// title names a cell in full.
func (c cell) title() string { return cellTitle(c.CellID) }

// brief names a cell in the room that a chart has.
func (c cell) brief() string {
	parts := []string{c.Workload, types(c.CellID), abbreviated(float64(c.Size)), plural(c.Threads, "thread", "threads")}
	if c.Hash != defaultHash {
		parts = append(parts, c.Hash)
	}
	return strings.Join(parts, ", ")
}

func cellTitle(id results.CellID) string { return id.Workload + ", " + conditions(id) }

// conditions names the parts of id, other than the workload, that are set.
func conditions(id results.CellID) string {
	var parts []string
	if id.Keys != "" {
		parts = append(parts, id.Keys+" keys")
	}
	if id.Values != "" && id.Values != defaultValues {
		parts = append(parts, id.Values+" values")
	}
	if id.Size > 0 {
		parts = append(parts, plural(id.Size, "entry", "entries"))
	}
	if id.Threads > 0 {
		parts = append(parts, plural(id.Threads, "thread", "threads"))
	}
	if id.Hash != "" && id.Hash != defaultHash {
		parts = append(parts, id.Hash+" hash")
	}
	return strings.Join(parts, ", ")
}

// meaning is a cell's description, less the format that a trace was read from.
func meaning(c *results.Cell) string {
	work, _, _ := strings.Cut(c.Description, "; read as ")
	return work
}
