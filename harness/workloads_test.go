package harness

import (
	"errors"
	"sync/atomic"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/results"
)

// walked counts the calls on a map that has xsync's two ways of walking.
type walked struct {
	core
	stores, walks, relaxed *atomic.Int64
}

func (w walked) Store(key, value uint64) { w.stores.Add(1); w.core.Store(key, value) }

func (w walked) Range(func(uint64, uint64) bool) { w.walks.Add(1) }

func (w walked) RangeRelaxed(yield func(uint64, uint64) bool) {
	w.relaxed.Add(1)
	walk, _ := peers.Walker(w.core)
	walk(yield)
}

func TestAWalkHasOneWriterThatIsNotCounted(t *testing.T) {
	const ops, warmup, filled = 40, 10, 100
	for _, threads := range []int{1, 2, 5} {
		w := walked{stores: new(atomic.Int64), walks: new(atomic.Int64), relaxed: new(atomic.Int64)}
		m := AddTypes[uint64, uint64](Map{Name: "walked"}, func() walked {
			return walked{peers.XSync4[uint64, uint64](lockfree.Config[uint64]{}), w.stores, w.walks, w.relaxed}
		})
		g := gridOf(t, "walk")
		g.Threads = []int{threads}
		r := mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: ops, Placement: "any"}, g).Cells[0].Results[0]
		if r.Status != results.OK || r.Rounds[0].Ops != ops || w.relaxed.Load() != ops+warmup || w.walks.Load() != 0 {
			t.Errorf("%d threads: %s %v, after %d relaxed walks and %d others", threads, r.Status, r.Rounds, w.relaxed.Load(), w.walks.Load())
		}
		if wrote := w.stores.Load() > filled; wrote != (threads > 1) {
			t.Errorf("%d threads made %d stores", threads, w.stores.Load())
		}
	}
}

func TestALifeMakesFillsAndReadsAMapOfItsOwn(t *testing.T) {
	const ops, warmup, size = 8, 2, 100
	var maps, stores, loads atomic.Int64
	m := fakeMap("counted", func(f *fake, _ lockfree.Config[uint64]) {
		if maps.Add(1) > 1 { // the first is the one whose memory is measured
			f.store = func(key, value uint64) { stores.Add(1); f.core.Store(key, value) }
			f.load = func(key uint64) (uint64, bool) { loads.Add(1); return f.core.Load(key) }
		}
	})
	r := mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: ops, Placement: "any"}, gridOf(t, "life")).Cells[0].Results[0]
	if lives := int64(ops + warmup); maps.Load() != 1+lives || stores.Load() != size*lives || loads.Load() != 2*size*lives {
		t.Errorf("%d lives made %d maps, %d stores and %d loads", lives, maps.Load(), stores.Load(), loads.Load())
	}
	if round := r.Rounds[0]; round.Ops != ops || round.Allocs < ops*size || round.GCTime == 0 || r.Memory.Entries != size {
		t.Errorf("got %+v, and memory %+v", round, r.Memory)
	}
}

func TestALifeIsValidated(t *testing.T) {
	var maps atomic.Int64
	m := fakeMap("forgetful", func(f *fake, _ lockfree.Config[uint64]) {
		if maps.Add(1) > 1 {
			f.store = func(uint64, uint64) {}
		}
	})
	file, err := Run(t.Context(), Options{Maps: []Map{m}, Rounds: 1, Ops: 4}, gridOf(t, "life"))
	if !errors.Is(err, ErrFault) || file.Runs[0].Cells[0].Results[0].Status != results.Wrong {
		t.Errorf("got %v", err)
	}
}
