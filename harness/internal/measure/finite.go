package measure

import (
	"cmp"

	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/results"
)

// A finite stream is used up by one map. A turn of it is a series of passes, each
// on maps that were made, and are then validated, outside the clock.

// mapsInPass is enough small maps to make a pass worth timing, and few enough that
// it stays well short of a collection. Whether a larger pass met one would depend on how
// the turns before it had left the collector's pacer, and that moves ratios by a third.
func (b *benchmark[K, V]) mapsInPass() int {
	shape := &b.cell.Shape
	return int(min(max(script.PassOps/16/max(shape.Length, int64(shape.Keys)), 1), 256))
}

func (b *benchmark[K, V]) finiteTurn(m Map, turn Turn, samples *Samples) error {
	workers := b.newWorkers()
	var heap uint64
	if turn.endsRound() {
		heap = settledHeap()
	}
	var last *instance[K, V]
	series := func(l plan.Length, loop loop[K, V], paced bool) (r results.Round, err error) {
		last = nil
		r, last, err = b.passes(m, workers, samples, l, loop, paced)
		return r, err
	}
	// By the clock, one pass warms up small maps. On a large one it would double the run.
	warmup := b.cell.Length.Warmup()
	warmup.Duration = 0
	if n := int64(b.mapsInPass()); n > 1 && b.cell.Length.Ops == 0 && turn.Round+turn.Slice == 0 {
		warmup.Ops = n * b.cell.Shape.Length
	}
	if warmup.Ops > 0 {
		if _, err := series(warmup, flatOut, false); err != nil {
			return err
		}
	}
	r, err := series(samples.nextSlice(b.cell.Length, turn), flatOut, false)
	if err != nil {
		return err
	}
	if samples.add(turn, r); !turn.endsRound() {
		return nil
	}
	last.heapBefore = heap
	if err := b.inspect(last, turn, samples); err != nil {
		return err
	}
	if b.cell.Stall {
		samples.result.Stall = &results.Stall{Skipped: "the experiment needs a workload that holds the map at one size"}
	}
	return b.furtherPasses(turn, samples, func(l plan.Length, loop loop[K, V]) (results.Round, error) {
		return series(l, loop, b.cell.Rate > 0)
	})
}

// passes runs passes until l is over. It returns the first map of the last one.
func (b *benchmark[K, V]) passes(m Map, workers []*worker[K, V], samples *Samples, l plan.Length, loop loop[K, V], paced bool) (total results.Round, last *instance[K, V], err error) {
	// Where making the maps takes far longer than using them, a series by the
	// clock ends after twice its duration in all.
	const patience = 2
	for began := now(); ; {
		next := plan.Length{Ops: int64(b.mapsInPass()) * b.cell.Shape.Length}
		if l.Ops > 0 {
			next.Ops = min(next.Ops, l.Ops-total.Ops)
		} else if paced {
			next.Duration = l.Duration - total.Elapsed
		}
		if l.Cap > 0 {
			next.Cap = l.Cap - total.Elapsed
		}
		var first *instance[K, V]
		r, err := b.whilePlaced(func() (r results.Round, err error) {
			first = nil
			r, first, err = b.freshPass(m, workers, samples, next, loop)
			return r, err
		})
		if err != nil {
			return total, nil, err
		}
		total = sum(total, r)
		limit := cmp.Or(l.Duration, l.Cap)
		if l.Ops > 0 && total.Ops >= l.Ops || limit > 0 && (total.Elapsed >= limit || now()-began >= patience*limit) || l.Cap > 0 && r.Ops < next.Ops {
			return total, first, nil
		}
	}
}

func (b *benchmark[K, V]) freshPass(m Map, workers []*worker[K, V], samples *Samples, l plan.Length, loop loop[K, V]) (r results.Round, first *instance[K, V], err error) {
	instances := make([]*instance[K, V], (l.Ops+b.cell.Shape.Length-1)/b.cell.Shape.Length)
	for i := range instances {
		if instances[i], err = b.newInstance(m); err != nil {
			return r, nil, err
		}
	}
	c := b.collector
	c.admit(&samples.collection, len(instances)*b.cell.Shape.Keys)
	if c.prepare(); l.Duration > 0 {
		c = nil // a paced pass is not for throughput
	}
	r, err = b.pass(workers, instances, l, loop, c)
	for _, in := range instances {
		err = b.validateAfter(err, in)
	}
	return r, instances[0], err
}
