package scale

import (
	"errors"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Costs are in nanoseconds. One that is zero is measured on this machine, in a fraction of a second.
type Costs struct {
	Transfer float64 // of a line from one core to another
	Locked   float64 // instruction, on a line that the core holds
	Access   float64 // to such a line, for each that a call touches
}

func (c Costs) measured() (Costs, error) {
	for _, cost := range []float64{c.Transfer, c.Locked, c.Access} {
		if !(cost >= 0 && cost < 1e9) {
			return c, errors.New("--transfer-ns, --locked-ns and --access-ns must be above 0, and below a second")
		}
	}
	var word struct {
		_ [64]byte
		atomic.Int64
		_ [64]byte
	}
	if c.Locked == 0 {
		c.Locked = quickest(func(n int) {
			for range n {
				word.Add(1)
			}
		})
	}
	if c.Access == 0 {
		var next [2]atomic.Int64 // each load waits for the one before
		c.Access = quickest(func(n int) {
			for i := int64(0); n > 0; n-- {
				i = next[i].Load()
			}
		})
	}
	if c.Transfer == 0 {
		if min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) < 2 {
			return c, errors.New("a transfer cannot be timed on one core: give its cost with --transfer-ns, such as 50")
		}
		// In each stroke a core fetches the line to read it, and then takes it to write it.
		c.Transfer = quickest(func(n int) { rally(&word.Int64, int64(n)) }) / 2
	}
	return c, nil
}

// quickest returns the least time for one of n repeats. A longer try has lost its core.
func quickest(repeat func(n int)) float64 {
	const tries, n = 20, 20_000
	best := math.Inf(1)
	for range tries {
		began := time.Now()
		repeat(n)
		best = min(best, float64(max(time.Since(began), 1))/n)
	}
	return best
}

// rally has two goroutines take turns to add to ball.
func rally(ball *atomic.Int64, strokes int64) {
	ball.Store(0)
	var players sync.WaitGroup
	for player := range int64(2) {
		players.Go(func() {
			for stroke := player; stroke < strokes; stroke += 2 {
				for spins := 1; ball.Load() != stroke; spins++ {
					if spins%4096 == 0 {
						runtime.Gosched()
					}
				}
				ball.Add(1)
			}
		})
	}
	players.Wait()
}

// ceiling returns the most operations a second that the row's counts allow. Each core pays for
// its own accesses and waits, and the transfers of one line happen one after another.
func (r row) ceiling(c Costs) (opsPerSecond float64, byHotLine bool) {
	busy := float64(r.Lines)*c.Access + float64(r.Locked)*c.Locked + float64(r.Transfers)*c.Transfer
	working := 1 - float64(r.Waiting)/float64(r.Steps)
	parallel, serial := max(busy, c.Access*float64(r.Ops))/working/float64(r.cell.ID.Threads), float64(r.Hottest)*c.Transfer
	return float64(r.Ops) / max(parallel, serial) * 1e9, serial > parallel
}
