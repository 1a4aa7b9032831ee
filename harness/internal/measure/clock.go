package measure

import (
	"math"
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"

	"example.com/lockfree/harness/results"
)

var epoch = time.Now()

// now reads the monotonic clock.
func now() time.Duration { return time.Since(epoch) }

const never = time.Duration(math.MaxInt64)

// WakeCores keeps every core busy for a while. After an idle spell the system
// may run all threads on one core at first, which would halve the first turns.
func WakeCores(d time.Duration) {
	var spinners sync.WaitGroup
	until := now() + d
	for range runtime.GOMAXPROCS(0) {
		spinners.Go(func() {
			for now() < until {
			}
		})
	}
	spinners.Wait()
}

// barrier holds goroutines until all have come. They spin, since waking a
// parked one takes as long as filling a small map.
type barrier struct {
	_       padding
	parties int32
	arrived atomic.Int32
	opened  atomic.Int32
	_       padding
}

// wait returns when all have come, or the watchdog says stop. The last to come
// calls onOpen, if there is one, before any goes on.
func (b *barrier) wait(heart *heartbeat, onOpen func()) {
	opened := b.opened.Load()
	if b.arrived.Add(1) == b.parties {
		if onOpen != nil {
			onOpen()
		}
		b.arrived.Store(0)
		b.opened.Add(1)
	}
	for spins := 1; b.opened.Load() == opened && !heart.stop.Load(); spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}

// A stopwatch times workers from the moment when all are running until the last
// one is done, so that starting goroutines is not timed.
type stopwatch struct {
	barrier
	duration        time.Duration // 0 if the workers have a quota instead
	collector       *collector    // which may put off the end; or nil
	start, deadline time.Duration
	_               padding

	asking, over  atomic.Bool // a worker is asking the collector; it has agreed
	finished      atomic.Int32
	end           time.Duration
	before, after usage
}

func newStopwatch(parties int, duration time.Duration, c *collector) *stopwatch {
	s := &stopwatch{duration: duration, collector: c, deadline: never, before: newUsage(), after: newUsage()}
	s.parties = int32(parties)
	return s
}

// begin waits for the others, and starts the clock.
func (s *stopwatch) begin(heart *heartbeat) {
	// Reading the usage stops the world, and a worker may be slow to wake from
	// that. The second wait makes sure that all have.
	s.wait(heart, s.before.read)
	s.wait(heart, func() {
		if s.start = now(); s.duration > 0 {
			s.deadline = s.start + s.duration
		}
	})
}

// isOver reports whether the workers should stop, at time t.
func (s *stopwatch) isOver(t time.Duration) bool {
	if t < s.deadline || s.collector == nil {
		return t >= s.deadline
	}
	if !s.over.Load() && s.asking.CompareAndSwap(false, true) {
		// A map that has stopped allocating would never bring the collection on.
		patience := 3*s.duration + *s.collector.cost*20
		if s.collector.mayStop() || t > s.deadline+patience {
			s.over.Store(true)
		}
		s.asking.Store(false)
	}
	return s.over.Load()
}

func (s *stopwatch) finish() {
	if s.finished.Add(1) == s.parties {
		s.end = now()
		s.after.read()
	}
}

// round returns the time, and what the runtime did in it.
func (s *stopwatch) round() results.Round {
	return results.Round{
		Elapsed:    max(s.end-s.start, 1),
		Allocs:     int64(s.after.memory.Mallocs - s.before.memory.Mallocs),
		AllocBytes: int64(s.after.memory.TotalAlloc - s.before.memory.TotalAlloc),
		GCCycles:   int64(s.after.memory.NumGC - s.before.memory.NumGC),
		GCTime:     max(s.after.collecting()-s.before.collecting(), 0),
	}
}

// usage is the runtime's counters at one moment.
type usage struct {
	memory runtime.MemStats // exact, where the allocation metrics lag
	cpu    []metrics.Sample
}

func newUsage() usage {
	return usage{cpu: []metrics.Sample{{Name: "/cpu/classes/gc/total:cpu-seconds"}, {Name: "/cpu/classes/gc/mark/idle:cpu-seconds"}}}
}

func (u *usage) read() {
	metrics.Read(u.cpu)
	runtime.ReadMemStats(&u.memory)
}

// collecting leaves out what the collector did on cores that had no other work.
func (u *usage) collecting() time.Duration {
	return time.Duration((u.cpu[0].Value.Float64() - u.cpu[1].Value.Float64()) * 1e9)
}
