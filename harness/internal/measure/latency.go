package measure

import (
	"runtime"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/workload"
)

// A timer times one worker's operations singly.
type timer struct {
	times  [opKinds]distribution
	start  time.Duration // of the pass
	issued int64         // in the pass
	_      padding
}

// measureLatency runs a pass of its own, since two readings of the clock cost
// more than most operations. A paced pass is slow, so the rounds share one between them.
func (b *benchmark[K, V]) measureLatency(samples *Samples, measure measurement[K, V]) error {
	shape, rate, l := &b.cell.Shape, b.cell.Rate, b.cell.Length
	if rate > 0 {
		l = l.Part(b.settings.Rounds)
	}
	timers := make([]timer, shape.Threads)
	for op := range opKinds {
		w := shape.Workload
		// Toggle is recorded as what it turns out to be, and a worker that has no key inserts.
		if w.Uses(op) || op == workload.Insert || w.Uses(workload.Toggle) && (op == workload.Load || op == workload.Delete) {
			for i := range timers {
				timers[i].times[op].histogram = hdrhistogram.New(1, int64(plan.MaxDuration), 2)
			}
		}
	}
	r, err := measure(l, func(w *worker[K, V], quota int64, clock *stopwatch) {
		w.timeEach(&timers[w.index], quota, clock, rate)
	})
	if err == nil {
		samples.latency.add(timers, rate, float64(r.Ops+int64(shape.Threads))/r.Elapsed.Seconds())
	}
	return err
}

// timeEach records how long each operation takes. Under a target rate it times
// from when the operation was due, so that a pause is charged to all those that
// it delayed, and not only to the one that met it.
func (w *worker[K, V]) timeEach(t *timer, quota int64, clock *stopwatch, rate float64) {
	for ; quota > 0 && w.heart.beat(); quota-- {
		if t.start != clock.start {
			t.start, t.issued = clock.start, 0
		}
		op, began := w.nextOps()[0], now()
		if rate > 0 {
			turn := float64(t.issued)*float64(w.shape.Threads) + float64(w.index)
			began = clock.start + time.Duration(min(turn/rate*1e9, float64(plan.MaxDuration)))
			waitUntil(min(began, clock.deadline), w.heart)
			if began >= clock.deadline {
				return
			}
		}
		w.step(1)
		ended := now()
		if t.issued++; op == workload.Toggle {
			op = w.chose
		}
		t.times[op].record(min(max(ended-began, 0), plan.MaxDuration))
		if ended >= clock.deadline {
			return
		}
	}
}

// waitUntil spins for the last stretch, since a sleep overshoots by far more
// than an operation takes.
func waitUntil(t time.Duration, heart *heartbeat) {
	const sleepError = 2 * time.Millisecond
	for left := t - now(); left > 0 && heart.beat(); left = t - now() {
		if left > 2*sleepError {
			time.Sleep(min(left-sleepError, 5*sleepError))
		} else if left > 5*time.Microsecond {
			runtime.Gosched()
		}
	}
}
