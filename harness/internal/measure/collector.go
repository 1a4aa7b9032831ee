package measure

import (
	"runtime"
	"runtime/metrics"
	"time"

	"example.com/lockfree/harness/results"
)

// A collector sees that a timed pass bears the cost of collection that the map
// has in the long run, however short the pass is.
//
// Go collects once for each runway of bytes allocated. A pass that comes near the
// end of the runway goes on until a collection ends, so that it times whole cycles.
// One that does not is charged its share of a collection that was timed beforehand.
type collector struct {
	cost   *time.Duration // of a collection, on all cores, with the present map in the heap
	runway float64        // the bytes from the end of one collection to the end of the next

	since   heapState // the end of the last collection
	used    float64   // the share of the runway that was gone when the pass began
	overdue bool      // the pass is waiting for a collection to end
	cycles  uint64    // how many had ended when it began to wait
	samples [4]metrics.Sample
}

// The runtime begins a collection when 70% to 95% of the runway is gone.
const (
	nearlyDue = 0.6  // a pass that gets this far waits for the collection
	freshHeap = 0.25 // no pass begins further on than this
)

type heapState struct{ cycles, allocated, live, goal uint64 }

func (c *collector) read() heapState {
	s := &c.samples
	s[0].Name, s[1].Name = "/gc/cycles/total:gc-cycles", "/gc/heap/allocs:bytes"
	s[2].Name, s[3].Name = "/gc/heap/live:bytes", "/gc/heap/goal:bytes"
	metrics.Read(s[:])
	return heapState{s[0].Value.Uint64(), s[1].Value.Uint64(), s[2].Value.Uint64(), s[3].Value.Uint64()}
}

// collect runs and times a collection. It keeps the least time, since a longer one
// had to finish a collection that was under way, or lost its core.
func (c *collector) collect() {
	began := now()
	runtime.GC()
	if took := now() - began; *c.cost == 0 || took < *c.cost {
		*c.cost = took
	}
	c.since = c.read()
	c.runway = max(float64(c.since.goal)-float64(c.since.live), 1)
}

// usedAt returns the share of the runway that is gone, or 1 if a collection has ended since.
func (c *collector) usedAt(heap heapState) float64 {
	if heap.cycles != c.since.cycles {
		return 1
	}
	return float64(heap.allocated-c.since.allocated) / c.runway
}

// admit comes after a map is made and filled. Cost is kept for that map, from turn
// to turn. Go's least heap dwarfs a small map, so one needs no collection of its own.
func (c *collector) admit(cost *time.Duration, entries int) {
	const small = 4096
	if c.cost = cost; *cost == 0 || entries > small {
		c.collect()
	}
}

// prepare comes just before a pass.
func (c *collector) prepare() {
	if c.used, c.overdue = c.usedAt(c.read()), false; c.used > freshHeap {
		c.collect()
		c.used = 0
	}
}

// mayStop is asked, again and again, once the pass's time is up.
func (c *collector) mayStop() bool {
	heap := c.read()
	if !c.overdue {
		c.overdue, c.cycles = c.usedAt(heap) > nearlyDue, heap.cycles
	}
	return !c.overdue || heap.cycles != c.cycles
}

// charge adds to a pass the collection that it made due and did not wait for. A
// pass that timed whole cycles gets back the share that was due before it began.
// The collector takes from the workers only the cores that they are using.
func (c *collector) charge(r *results.Round, workers int, wholeCycles bool) {
	share := min(float64(r.AllocBytes)/c.runway, 1)
	if r.GCCycles > 0 {
		if share = 0; wholeCycles {
			share = -c.used
		}
	}
	cores := runtime.GOMAXPROCS(0)
	r.GCCharged = max(time.Duration(share*float64(*c.cost)*float64(min(workers, cores))/float64(cores)), -r.Elapsed/2)
	r.Elapsed += r.GCCharged
	r.GCTime = max(r.GCTime+time.Duration(share*float64(*c.cost)*float64(cores)), 0)
}
