package measure

import (
	"runtime"
	"sync/atomic"
	"time"

	"example.com/lockfree/harness/internal/plan"
)

// A Placement keeps a run's pairs of workers on cores at one kind of distance.
//
// A cache line passes several times faster between cores that share a cache than
// between chiplets or sockets, and the host of a virtual machine moves its cores from
// one arrangement to the other unseen. That changes the ratios between maps, not
// only their speeds. So two workers time a transfer before and after a pass, and the
// pass counts only if both are as wanted. The test knows nothing of the map.
type Placement struct {
	wanted string
	began  time.Duration
	lost   time.Duration // to waiting, and to passes that did not count
	seen   bool          // the wanted placement is possible here
}

// farApart is the time of a transfer above which two cores are taken to share no cache.
const farApart = 130 * time.Nanosecond

// NewPlacement takes one of plan.Placements.
func NewPlacement(wanted string) *Placement { return &Placement{wanted: wanted, began: now()} }

// appliesTo reports whether so many workers can time a transfer.
func (p *Placement) appliesTo(workers int) bool {
	return p != nil && workers == 2 && min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) >= 2
}

// refuses reports whether it is worth losing more time because of a transfer. The run
// loses a fifth of its time at most, and only the grace if the machine cannot oblige.
func (p *Placement) refuses(transfer time.Duration) bool {
	const grace = 2 * time.Second
	if p.wanted == plan.AnyPlacement || (transfer > farApart) == (p.wanted == plan.Far) {
		p.seen = true
		return false
	}
	return p.lost < grace || p.seen && p.lost < grace+(now()-p.began)/5
}

// A probe is the cache line that two workers pass back and forth.
type probe struct {
	_        padding
	ball     atomic.Int64
	_        padding
	transfer time.Duration // the last that was timed
	again    bool
}

// await returns once the two workers are placed as wanted, or the time for that is
// spent. A core that sleeps may be woken in another place.
func (p *Placement) await(pr *probe, worker int, gate *barrier, heart *heartbeat) {
	for last := now(); heart.beat(); time.Sleep(200 * time.Microsecond) {
		gate.wait(heart, nil)
		pr.time(worker, heart)
		gate.wait(heart, func() {
			if pr.again = p.refuses(pr.transfer); pr.again {
				p.lost += now() - last
			}
		})
		if last = now(); !heart.beat() || !pr.again {
			return
		}
	}
}

// time is called by both workers. It keeps the quickest of a few rallies, since a
// worker may lose its core in one.
func (pr *probe) time(worker int, heart *heartbeat) {
	const rallies, strokes = 4, 32
	first := pr.ball.Load() / (rallies * strokes) * (rallies * strokes)
	best := never
	for rally := range int64(rallies) {
		began := now()
		for stroke := int64(worker); stroke < strokes; stroke += 2 {
			for spins := 1; pr.ball.Load() != first+rally*strokes+stroke; spins++ {
				if spins%4096 == 0 {
					if runtime.Gosched(); !heart.beat() {
						return
					}
				}
			}
			pr.ball.Add(1)
		}
		if rally > 0 { // the first includes the wait for the other worker
			best = min(best, (now()-began)/strokes)
		}
	}
	if worker == 0 {
		pr.transfer = best
	}
}
