package search

import (
	"cmp"
	"fmt"
	"slices"
	"unsafe"

	"example.com/lockfree/harness/check/internal/history"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// An edge is a state in which the next call does something new: it expands a
// node, spills a bucket, resizes, contracts, or moves a cache.
//
// The checker is not told a map's thresholds. It takes the map on a sequential
// tour, filling, reading and draining it, and notes each call that writes from
// a set of lines that no call of its kind has written from before. Where one
// function makes all the writes that tells little, so a few more are told by its callers.
type edge struct {
	spec.Scenario         // without goroutines
	call, next    spec.Op // the call that crosses the edge, and the tour's next
	neighbours    []int   // keys whose loads read what the call writes
	fresh         int     // a key that the map has never held
}

// tour is a sequence of calls under one hash.
type tour struct {
	hash     spec.Hash
	capacity int
	keys     int
	reads    int  // loads between the phases, for a map that adapts to them
	novel    bool // keep only the edges that no earlier tour had
}

var (
	smallTours = []tour{
		{hash: spec.Hash{}, capacity: 1, keys: 20},
		{hash: spec.Hash{Shift: 64}, capacity: 1, keys: 10},
		{hash: spec.Hash{Shift: 12}, capacity: 1, keys: 18},
		{hash: spec.Hash{Merge: 1, Shift: 4}, capacity: 1, keys: 10, novel: true},
		{hash: spec.Hash{Own: true, Salt: 1}, capacity: 1, keys: 24, novel: true},
	}
	largeTours = []tour{
		{hash: spec.Hash{Salt: 2}, keys: 150, reads: 600, novel: true},
		{hash: spec.Hash{Salt: 3}, keys: 6_000, novel: true},
	}
)

// longestTour is the steps after which a tour is given up, as that of a map which is one list must be.
const longestTour = 4_000_000

func (e *engine) itinerary(t tour) []spec.Batch {
	all := func(kind spec.Kind, value int) spec.Batch {
		return spec.Batch{Op: spec.Op{Kind: kind, Value: value}, Count: t.keys, Keys: t.keys}
	}
	read := spec.Batch{Op: spec.Op{Kind: spec.Load}, Count: max(t.reads, t.keys), Keys: t.keys}
	snapshot := spec.Single(spec.Op{Kind: spec.Snapshot, Value: 1})
	most, rest := all(spec.LoadAndDelete, 0), all(spec.LoadAndDelete, 0)
	most.Count = t.keys * 9 / 10
	rest.Op.Key, rest.Count = most.Count, t.keys-most.Count
	var batches []spec.Batch
	for _, b := range []spec.Batch{all(spec.Store, 0), read, all(spec.Store, 5), snapshot, most, read, rest} {
		var ok bool
		if b.Op, ok = e.subject.nearest(b.Op); ok {
			batches = append(batches, b)
		}
	}
	return batches
}

// edges takes the map on the tours.
func (e *engine) edges(tours []tour) []edge {
	var all []edge
	seen := &novelty{lines: make(map[*site]bool), sets: make(map[uint64]bool), routes: make(map[uint64]bool)}
	for _, t := range tours {
		if !t.novel {
			clear(seen.sets)
		}
		all = append(all, e.edgesOn(t, seen)...)
	}
	for i := range all {
		e.findNeighbours(&all[i])
	}
	return all
}

// novelty is what the tours have seen.
type novelty struct {
	lines        map[*site]bool
	sets, routes map[uint64]bool // of the writes of one call
	byRoute      int             // edges that only their routes told
}

// isNew takes the writes of a call.
func (n *novelty) isNew(kind spec.Kind, wrote []route) bool {
	const mostByRoute = 12
	set, routes := uint64(kind), uint64(kind)
	for i, at := range wrote {
		if routes += spec.Mix(at.caller); slices.IndexFunc(wrote, func(r route) bool { return r.site == at.site }) == i {
			set += spec.Mix(uint64(at.id) + 1)
		}
	}
	fresh := !n.sets[set]
	if !fresh && !n.routes[routes] && n.byRoute < mostByRoute {
		fresh = true
		n.byRoute++
	}
	n.sets[set], n.routes[routes] = true, true
	return fresh
}

func (e *engine) edgesOn(t tour, seen *novelty) []edge {
	var edges []edge
	var wrote []route
	defer observe(func(step sched.Step) {
		if step.Wrote {
			if at := e.sites.here(); !slices.Contains(wrote, at) {
				wrote = append(wrote, at)
			}
		}
	})()
	batches := e.itinerary(t)
	base := spec.Scenario{Hash: t.hash, Capacity: t.capacity}
	e.travel(base, batches, func(b, i int, failed bool) {
		if b < 0 {
			wrote = nil
			return
		}
		call := batches[b].At(i)
		if failed || len(wrote) > 0 && call.Kind.HasKey() && seen.isNew(call.Kind, wrote) {
			base.Name = fmt.Sprintf("%v on the edge of %s", call.Kind, e.nameEdge(wrote, seen.lines))
			base.Prefill = slices.Clone(batches[:b])
			if i > 0 {
				base.Prefill = append(base.Prefill, spec.Batch{Op: batches[b].Op, Count: i, Keys: batches[b].Keys})
			}
			edges = append(edges, edge{Scenario: base, call: call, next: batches[b].At(i + 1), fresh: t.keys})
		}
		wrote = wrote[:0]
	})
	return edges
}

// travel makes the calls on a new map, and calls visit after each, and with
// batch -1 before the first. A call that panics or never ends is the last.
func (e *engine) travel(base spec.Scenario, batches []spec.Batch, visit func(batch, i int, failed bool)) {
	run := sched.Run{Limit: endless}
	var b, i int
	sched.Checkpoint(false)
	run.Alone(func() {
		w := world{e.subject.New(&base)}
		var answer spec.Answer
		run.Settle()
		visit(-1, 0, false)
		for b = range batches {
			for i = range batches[b].Count {
				if run.Steps > longestTour {
					return
				}
				run.Begin(true)
				w.do(batches[b].At(i), &answer)
				run.End()
				visit(b, i, false)
			}
		}
	})
	if run.Fault != "" {
		visit(b, i, true)
	}
}

// nameEdge returns the function in which a call first wrote from a new line, or
// else last wrote.
func (e *engine) nameEdge(wrote []route, lines map[*site]bool) string {
	if len(wrote) == 0 {
		return "a failure"
	}
	name := ""
	for _, at := range wrote {
		if !lines[at.site] {
			name, lines[at.site] = cmp.Or(name, at.function), true
			if !slices.Contains(e.result.Edges, at.function) {
				e.result.Edges = append(e.result.Edges, at.function)
			}
		}
	}
	return cmp.Or(name, wrote[len(wrote)-1].function)
}

// findNeighbours ranks the keys by how much of what their loads read is written
// by the call that crosses the edge.
func (e *engine) findNeighbours(ed *edge) {
	const wanted = 3
	load, _ := e.subject.translate(spec.Op{Kind: spec.Load})
	present := history.After(ed.Prefill).Entries(0)
	batches := append(slices.Clone(ed.Prefill), spec.Batch{Op: load, Count: ed.fresh, Keys: ed.fresh}, spec.Single(ed.call))

	var touched []unsafe.Pointer
	readers, score := make(map[unsafe.Pointer][]int), make(map[int]int)
	crossing := false
	defer observe(func(step sched.Step) {
		if step.Wrote || !crossing {
			touched = append(touched, step.Address)
		}
	})()
	e.travel(ed.Scenario, batches, func(b, key int, _ bool) {
		for _, address := range touched {
			if crossing {
				for _, reader := range readers[address] {
					score[reader]++
				}
				delete(readers, address)
			} else if b == len(ed.Prefill) {
				readers[address] = append(readers[address], key)
			}
		}
		touched, crossing = touched[:0], b == len(ed.Prefill) && key == ed.fresh-1
	})

	for _, entry := range present {
		if entry.Key != ed.call.Key {
			ed.neighbours = append(ed.neighbours, entry.Key)
		}
	}
	slices.SortStableFunc(ed.neighbours, func(a, b int) int { return score[b] - score[a] })
	if n := len(ed.neighbours); n > wanted {
		// The last key that ties with the best was stored late, and so may live elsewhere.
		last := n - 1
		for score[ed.neighbours[last]] < score[ed.neighbours[0]] && last >= wanted {
			last--
		}
		ed.neighbours = []int{ed.neighbours[0], ed.neighbours[last], ed.neighbours[1]}
	}
}
