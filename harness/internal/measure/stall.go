package measure

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

const (
	// stallBatch bounds the operations that go uncounted when a worker blocks
	// in the middle of a batch.
	stallBatch = 16

	// stallGrace is how long after the deadline a worker must still be out, to
	// count as blocked.
	stallGrace = 20 * time.Millisecond
)

// measureStall times all workers but one, and times them again while one more
// is stopped inside an update of a key that they use.
func (b *benchmark[K, V]) measureStall(workers []*worker[K, V], in *instance[K, V], samples *Samples) error {
	result := &samples.result
	if in.CannotStall != "" || !in.computes {
		result.Stall = &results.Stall{Skipped: cmp.Or(in.CannotStall, "it has no Compute in which a worker could be stopped")}
		return nil
	}
	others := workers[:max(len(workers)-1, 1)]
	// The stream's first key is as likely to be hot as any that is drawn.
	stopped := b.newWorker(len(others), &script.Stream{Ops: []workload.Op{workload.Compute}, Numbers: b.streams[0].Numbers[:1]}, b.streamKeys[0][:1])
	free, _, err := b.stallPass(others, nil, in)
	if err != nil {
		return err
	}
	stalled, blocked, err := b.stallPass(others, stopped, in)
	if err != nil {
		return err
	}
	if result.Stall == nil {
		result.Stall = &results.Stall{Where: "inside Compute's callback", Workers: len(others), Blocked: blocked}
	}
	result.Stall.Free, result.Stall.Stalled = append(result.Stall.Free, free), append(result.Stall.Stalled, stalled)
	result.Stall.Blocked = min(result.Stall.Blocked, blocked) // a busy machine can only add to it
	return b.validateAfter(nil, in)
}

// stallPass counts what the others finish within a round's duration. stopped, if
// it is not nil, is inside its update from before they start until after that.
func (b *benchmark[K, V]) stallPass(others []*worker[K, V], stopped *worker[K, V], in *instance[K, V]) (r results.Round, blocked int, err error) {
	duration := cmp.Or(b.cell.Length.Duration, plan.DefaultDuration)
	workers := slices.Clone(others)
	if stopped != nil {
		workers = append(workers, stopped)
	}
	clock := newStopwatch(len(workers), duration, nil)
	var ops, finished atomic.Int64
	err = b.watchdog.run(len(workers), func(i int, heart *heartbeat) {
		w := workers[i]
		w.attach(in, w.updaterFor(in), heart, w.tally.To)
		if w != stopped {
			w.batch, w.maxBatch = 1, stallBatch
			clock.begin(heart)
			ops.Add(w.run(math.MaxInt64, clock))
			w.maxBatch = largestBatch
			finished.Add(1)
			return
		}
		w.pause = sync.OnceFunc(func() {
			// It sleeps, so that the others have the cores that they had before.
			for clock.begin(heart); heart.beat() && now() < clock.deadline+stallGrace && finished.Load() < int64(len(others)); {
				time.Sleep(2 * time.Millisecond)
			}
			blocked = len(others) - int(finished.Load())
		})
		w.step(1)
		w.pause() // in case Compute never called back
	})
	if err != nil {
		return r, 0, err
	}
	for _, w := range workers {
		in.ledger.Add(w.detach())
	}
	return results.Round{Ops: ops.Load(), Elapsed: duration}, blocked, nil
}
