package search

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/lockfree/harness/check/internal/history"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// scenarios returns the user's scenarios, or else generated ones.
func (e *engine) scenarios() []spec.Scenario {
	if !e.job.Races && !e.synchronizes() {
		e.err = errUnsynchronized
		return nil
	}
	if e.job.Scenarios == nil {
		return e.generate()
	}
	var all []spec.Scenario
	for _, s := range e.job.Scenarios {
		adapted, err := e.subject.adapt(s)
		if err != nil {
			e.err = fmt.Errorf("scenario %q: %w", s.Name, err)
		}
		all = append(all, adapted)
	}
	return all
}

// synchronizes reports whether the map takes any step that the scheduler can see.
func (e *engine) synchronizes() (ok bool) {
	defer observe(func(sched.Step) { ok = true })()
	store, _ := e.subject.translate(spec.Op{Kind: spec.Store})
	e.travel(spec.Scenario{}, []spec.Batch{spec.Single(store)}, func(_, _ int, failed bool) { ok = ok || failed })
	return ok
}

// generator collects the scenarios that the map has the methods for.
type generator struct {
	subject *Subject
	random  *rand.Rand
	all     []spec.Scenario
	seen    map[string]bool
}

func (e *engine) generate() []spec.Scenario {
	plan := e.job.Plan
	g := &generator{subject: &e.subject, random: rand.New(rand.NewPCG(plan.Seed, 0)), seen: make(map[string]bool)}
	tours := smallTours
	if plan.Large {
		tours = slices.Concat(smallTours, largeTours)
	}
	edges := e.edges(tours)
	g.methodPairs()
	if e.job.Traits.ZeroValue {
		g.firstUses()
	}
	g.collisions()
	g.subtrees()
	g.stoppedRanges()
	for _, ed := range edges {
		g.rivals(ed)
	}
	g.all = slices.DeleteFunc(g.all, func(spec.Scenario) bool { return g.random.IntN(max(plan.Sample, 1)) != 0 })
	g.eachMethod()
	g.persistentRivals()
	edges = slices.DeleteFunc(edges, func(ed edge) bool { return ed.fresh >= largeTours[0].keys })
	for i := 0; i < plan.Mixed && len(edges) > 0; i++ {
		g.mixed(edges[g.random.IntN(len(edges))], 2)
		g.mixed(edges[g.random.IntN(len(edges))], 3)
	}
	slices.SortStableFunc(g.all, func(a, b spec.Scenario) int { return size(a) - size(b) })
	return g.all
}

// size puts the simplest scenarios first, since their failures are the easiest to read.
func size(s spec.Scenario) int {
	const racingWeight = 4
	return prefillSize(s) + racingWeight*len(slices.Concat(s.Goroutines...))
}

func prefillSize(s spec.Scenario) (calls int) {
	for _, b := range s.Prefill {
		calls += b.Count
	}
	return calls
}

// add keeps a scenario, after giving each racing write a value of its own and
// each comparison the value that its key begins with.
func (g *generator) add(base spec.Scenario, start history.State, goroutines ...[]spec.Op) {
	base.Goroutines = goroutines
	s, err := adaptBy(g.subject.nearest, base)
	if err != nil {
		return
	}
	value := 0
	for _, ops := range s.Goroutines {
		for i := range ops {
			switch op := &ops[i]; op.Kind {
			case spec.Store, spec.LoadOrStore, spec.Swap, spec.LoadOrCompute, spec.ComputeAdd, spec.CompareAndSwap, spec.RangeStore:
				value++
				op.Value = value
			}
			switch op := &ops[i]; op.Kind {
			case spec.CompareAndSwap, spec.CompareAndDelete, spec.ComputeRemove:
				op.Old = start.Value(op.Map, op.Key)
			}
		}
	}
	if id := fmt.Sprint(s.Hash, s.Capacity, s.Zero, s.Prefill, s.Goroutines); !g.seen[id] && s.Validate() == nil {
		g.seen[id] = true
		g.all = append(g.all, s)
	}
}

func on(kind spec.Kind, key int) spec.Op { return spec.Op{Kind: kind, Key: key} }
func calls(ops ...spec.Op) []spec.Op     { return ops }

// filled returns a small map that holds the keys below n.
func filled(name string, hash spec.Hash, n int) (spec.Scenario, history.State) {
	s := spec.Scenario{Name: name, Hash: hash, Capacity: 1}
	if n > 0 {
		s.Prefill = []spec.Batch{{Op: spec.Op{Kind: spec.Store, Value: spec.ValueStep}, Count: n, Keys: n}}
	}
	return s, history.After(s.Prefill)
}

// use returns a goroutine that tries one method. The snapshot, if it takes
// one, gets the given number and is read twice, to see whether it moves.
func use(kind spec.Kind, key, other, snapshot int) []spec.Op {
	switch kind {
	case spec.LoadBatch:
		return calls(spec.Op{Kind: kind, Key: key, Value: other})
	case spec.Snapshot:
		load := spec.Op{Kind: spec.Load, Map: snapshot, Key: key}
		return calls(spec.Op{Kind: kind, Value: snapshot}, load, load)
	}
	if !kind.HasKey() {
		key = 0
	}
	return calls(on(kind, key))
}

// methodPairs races every method against every other, on a key that is absent
// and on one that is present, under the map's own hash.
func (g *generator) methodPairs() {
	for n := range 2 {
		base, start := filled("two methods on one key", spec.Hash{Own: true}, n)
		base.Capacity = 0
		for a := range spec.Insert {
			for b := a; b < spec.Insert; b++ {
				g.add(base, start, use(a, 0, 1, 1), use(b, 0, 1, 2))
			}
		}
	}
}

// scans are the ways to use Range and All, besides the plain one.
var scans = calls(spec.Op{Kind: spec.Range, Old: spec.ByAll}, spec.Op{Kind: spec.RangeFirst, Old: spec.ByAll},
	on(spec.RangeFirst, 0), on(spec.RangeStore, 0), on(spec.RangeStore, 2))

// eachMethod makes every call with no race, so that no sample leaves a method out.
func (g *generator) eachMethod() {
	base, start := filled("one call", spec.Hash{Own: true}, 2)
	for kind := range spec.Insert {
		g.add(base, start, use(kind, 0, 1, 1))
	}
	for _, scan := range scans {
		g.add(base, start, calls(scan))
	}
}

// stoppedRanges races a Range that is stopped early, or written from, against other calls.
func (g *generator) stoppedRanges() {
	for _, hash := range []spec.Hash{{Own: true}, {Shift: 64}} {
		for n := 1; n <= 2; n++ {
			base, start := filled("a Range that is stopped or written from", hash, n)
			for _, scan := range scans {
				for _, rival := range calls(on(spec.Store, 0), on(spec.LoadOrStore, 2), on(spec.LoadAndDelete, 0)) {
					g.add(base, start, calls(scan), calls(rival))
				}
			}
		}
	}
}

// persistentRivals races one call against a run of writes, which can make it lose again and again.
func (g *generator) persistentRivals() {
	const writes = 8
	for _, hash := range []spec.Hash{{Own: true}, {Shift: 64}} {
		base, start := filled("a rival that keeps writing", hash, 2)
		var inserts, churn []spec.Op
		for i := range writes {
			inserts = append(inserts, on(spec.LoadOrStore, 3+i))
			churn = append(churn, on([]spec.Kind{spec.LoadAndDelete, spec.LoadOrStore}[i%2], 1))
		}
		overwrites := func(key int) []spec.Op { return slices.Repeat(calls(on(spec.Swap, key)), writes) }
		for _, op := range calls(on(spec.Load, 0), on(spec.Swap, 0), on(spec.LoadOrStore, 2), on(spec.LoadAndDelete, 0), on(spec.ComputeAdd, 0)) {
			for _, rival := range [][]spec.Op{overwrites(0), overwrites(1), inserts, churn} {
				g.add(base, start, calls(op), rival)
			}
		}
	}
}

// firstUses races a write against every method on a map that has yet to set itself up.
func (g *generator) firstUses() {
	base := spec.Scenario{Name: "the zero value", Hash: spec.Hash{Own: true}, Zero: true}
	for kind := range spec.Insert {
		g.add(base, history.State{}, calls(on(spec.Store, 0)), use(kind, 1, 0, 1))
	}
}

// collisions races short sequences on keys whose hashes agree in part or in full.
// In a table this small, they meet under the map's own hash as well.
func (g *generator) collisions() {
	const store, load, remove = spec.Swap, spec.Load, spec.LoadAndDelete
	for _, hash := range []spec.Hash{{Shift: 64}, {Shift: 5}, {Shift: 2}, {Own: true}} {
		for n := range 3 {
			base, start := filled("colliding keys", hash, n)
			sequences := [][]spec.Op{
				{on(store, 0)}, {on(store, 1)}, {on(spec.LoadOrStore, n)}, {on(spec.LoadOrStore, n+1)},
				{on(remove, 0)}, {on(remove, 1)},
				{on(load, 1), on(load, 1)},
				{on(load, 0), on(load, 1)},
				{on(remove, 0), on(store, 1)},
				{on(remove, 0), on(spec.LoadOrStore, 0)},
				{on(store, 0), on(store, 2)},
				{on(spec.Range, 0)},
				{on(spec.Clear, 0), on(store, 1)},
				{{Kind: spec.Snapshot, Value: 1}, on(store, 1), {Kind: store, Map: 1}},
				{{Kind: spec.Snapshot, Value: 2}, on(store, 0)},
			}
			for i, a := range sequences {
				for _, b := range sequences[i:] {
					g.add(base, start, a, b)
				}
			}
		}
	}
}

// subtrees races two and three single calls around a node that holds two keys,
// so that in a trie one call contracts it while another splits one of its leaves.
func (g *generator) subtrees() {
	const first, second, beside, below = 0, 4, 1, 4 + 32
	ops := calls(
		on(spec.LoadAndDelete, first), on(spec.LoadAndDelete, second), on(spec.Store, second), on(spec.Store, beside),
		on(spec.Store, below), on(spec.Load, second), on(spec.Range, 0), spec.Op{Kind: spec.Snapshot, Value: 1})
	for _, bitsPerLevel := range []int{4, 5} {
		base := spec.Scenario{Name: "a subtree of two keys", Hash: spec.Hash{Shift: bitsPerLevel}, Capacity: 4}
		for _, key := range []int{first, second} {
			base.Prefill = append(base.Prefill, spec.Single(spec.Op{Kind: spec.Store, Key: key, Value: key * spec.ValueStep}))
		}
		start := history.After(base.Prefill)
		for i, a := range ops[:2] {
			for j, b := range ops[i+1:] {
				g.add(base, start, calls(a), calls(b))
				for _, c := range ops[i+j+2:] {
					g.add(base, start, calls(a), calls(b), calls(c))
				}
			}
		}
	}
}

// rivals races the call that crosses an edge against whatever it could disturb.
func (g *generator) rivals(ed edge) {
	start := history.After(ed.Prefill)
	race := func(rival ...spec.Op) { g.add(ed.Scenario, start, calls(ed.call), rival) }
	race(ed.call)
	race(ed.next)
	race(on(spec.LoadOrStore, ed.fresh))
	for _, key := range append([]int{ed.call.Key}, ed.neighbours[:min(2, len(ed.neighbours))]...) {
		for _, kind := range []spec.Kind{spec.Load, spec.Store, spec.LoadAndDelete} {
			race(on(kind, key))
		}
	}
	for _, kind := range []spec.Kind{spec.Range, spec.Clear, spec.Snapshot} {
		race(use(kind, ed.call.Key, 0, 2)...)
	}

	// One call short of the edge, neither of two calls would cross it alone.
	if n := len(ed.Prefill) - 1; n >= 0 && ed.Prefill[n].Count > 1 {
		short := clone(ed.Scenario)
		short.Prefill[n].Count--
		g.add(short, history.After(short.Prefill), calls(ed.call), calls(short.Prefill[n].At(short.Prefill[n].Count)))
	}
}

// mixed draws a scenario in which one goroutine crosses an edge, among random
// calls on the keys around it.
func (g *generator) mixed(ed edge, goroutines int) {
	keys := append([]int{ed.call.Key, ed.call.Key, ed.next.Key, ed.fresh}, ed.neighbours...)
	g.random.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	keys = keys[:2+g.random.IntN(2)]
	all := make([][]spec.Op, goroutines)
	for i := range all {
		for range 1 + g.random.IntN(2) {
			all[i] = append(all[i], g.randomCalls(keys, 2+i)...)
		}
	}
	at := g.random.IntN(len(all[0]))
	if all[0][at].Kind == spec.Snapshot {
		at++
	}
	all[0][at] = ed.call
	g.add(ed.Scenario, history.After(ed.Prefill), all...)
}

func (g *generator) randomCalls(keys []int, snapshot int) []spec.Op {
	common := []spec.Kind{spec.Load, spec.Store, spec.LoadOrStore, spec.LoadAndDelete}
	key := func() int { return keys[g.random.IntN(len(keys))] }
	kind := spec.Kind(g.random.IntN(int(spec.Insert)))
	if _, ok := g.subject.translate(spec.Op{Kind: kind}); !ok || g.random.IntN(2) == 0 {
		kind = common[g.random.IntN(len(common))]
	}
	ops := use(kind, key(), key(), snapshot)
	if kind == spec.Snapshot {
		ops[1].Kind, ops[1].Key = common[g.random.IntN(len(common))], key()
	}
	return ops
}
