package measure

import (
	"cmp"
	"math"
	"slices"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/internal/validate"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

// A loop is a way of running a stream: flat out, or timing each operation.
type loop[K entry.Key, V entry.Value] func(w *worker[K, V], quota int64, clock *stopwatch)

func flatOut[K entry.Key, V entry.Value](w *worker[K, V], quota int64, clock *stopwatch) {
	w.run(quota, clock)
}

// pass times the workers on each instance in turn. They wait for one another
// between maps, so that all work on the same one. The tallies are left with the
// instances, to be validated. A pass that has a collector is for throughput: it bears
// its share of collection, and has a Transfer if the workers' placement was checked.
func (b *benchmark[K, V]) pass(workers []*worker[K, V], instances []*instance[K, V], l plan.Length, loop loop[K, V], c *collector) (results.Round, error) {
	tallies := make([]validate.Tally, len(workers)*len(instances)) // by worker, then instance
	updaters := make([]func(K), len(tallies))
	for k := range updaters {
		if slices.Contains(b.optional, workload.Compute) { // this allocates, so it is ahead of the clock
			updaters[k] = workers[k/len(instances)].updaterFor(instances[k%len(instances)])
		}
	}
	clock := newStopwatch(len(workers), cmp.Or(l.Duration, l.Cap), c)
	placed, probe := c != nil && b.placement.appliesTo(len(workers)), new(probe)
	err := b.watchdog.run(len(workers), func(i int, heart *heartbeat) {
		w, loop := workers[i], loop
		if i >= b.cell.Shape.Counted() {
			loop = (*worker[K, V]).writeBeside
		}
		if placed {
			b.placement.await(probe, i, &clock.barrier, heart)
		}
		clock.begin(heart)
		for j, in := range instances {
			if j > 0 {
				clock.wait(heart, nil)
			}
			step, quota := b.shareOf(w, l, j)
			w.attach(in, updaters[i*len(instances)+j], heart, step)
			loop(w, quota, clock)
			tallies[i*len(instances)+j] = w.detach()
		}
		if clock.finish(); placed {
			probe.time(i, heart)
		}
	})
	if err != nil {
		return results.Round{}, err
	}
	r := clock.round()
	r.Transfer = probe.transfer
	for k, t := range tallies {
		instances[k%len(instances)].ledger.Add(t)
		if k/len(instances) < b.cell.Shape.Counted() {
			r.Ops += t.To - t.From
		}
		r.Effective += t.Effective()
		r.Attempted += t.Attempted()
	}
	if c != nil {
		c.charge(&r, len(workers), l.Duration > 0)
	}
	return r, nil
}

// whilePlaced repeats a pass for throughput until its workers have stayed in place.
func (b *benchmark[K, V]) whilePlaced(pass func() (results.Round, error)) (results.Round, error) {
	for {
		began := now()
		r, err := pass()
		if err != nil || r.Transfer == 0 || !b.placement.refuses(r.Transfer) {
			return r, err
		}
		b.placement.lost += min(now()-began, 2*r.Elapsed)
	}
}

// shareOf returns where a worker starts on the nth map of a pass, and how many
// steps it may take there.
func (b *benchmark[K, V]) shareOf(w *worker[K, V], l plan.Length, nth int) (step, quota int64) {
	switch shape := &b.cell.Shape; {
	case shape.Finite:
		return 0, script.Share(min(l.Ops-int64(nth)*shape.Length, shape.Length), shape.Threads, w.index)
	case l.Ops > 0:
		return w.tally.To, script.Share(l.Ops, shape.Counted(), w.index)
	}
	return w.tally.To, math.MaxInt64
}
