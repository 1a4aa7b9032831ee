package plan

import (
	"fmt"
	"time"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

// A Cell is one point of a grid.
type Cell struct {
	ID          results.CellID
	Shape       script.Shape
	Keys        entry.Keys
	Description string
	Length      Length // of a round

	Latency, Stall bool
	Rate           float64
}

// A Length says when a pass ends. One of its fields is zero.
type Length struct {
	Duration time.Duration
	Ops      int64
}

func (l Length) String() string {
	if l.Ops > 0 {
		return fmt.Sprint(l.Ops, " operations")
	}
	return l.Duration.String()
}

// Part returns one nth of l, but never nothing.
func (l Length) Part(n int) Length {
	return Length{(l.Duration + time.Duration(n-1)) / time.Duration(n), (l.Ops + int64(n-1)) / int64(n)}
}

// Warmup returns what runs, untimed, before a pass of length l.
func (l Length) Warmup() Length { return Length{l.Duration / 8, l.Ops / 4} }

// Slices returns how many turns a map's round is split into. The machine's speed
// wanders, so the maps should alternate often. But each turn is on a fresh map,
// alone in the heap, and should last longer than making that map does.
func (c *Cell) Slices() int {
	const shortest, perEntry, perThread = 3 * time.Millisecond, 200 * time.Nanosecond, 50 * time.Microsecond
	turn := shortest + perEntry*time.Duration(c.Shape.Size) + perThread*time.Duration(c.Shape.Threads)
	turn += perEntry / 4 * time.Duration(c.AgeingOps())
	if c.Shape.Finite { // a turn finishes every map that it begins
		turn += perEntry * time.Duration(c.Shape.Length)
	}
	return int(max(c.Length.Duration/turn, 1))
}

// AgeingOps returns how many writes a map gets before a turn by the clock, if the
// workload's keys come and go: three for each key of the range, up to a limit.
func (c *Cell) AgeingOps() int64 {
	if c.Length.Ops > 0 || c.Shape.Finite || !c.Shape.Workload.Mix.Has(workload.Delete, workload.Toggle) {
		return 0
	}
	return min(3*int64(c.Shape.Keys), 1<<20)
}

// bytes estimates the memory that a cell takes: its keys and streams, and the
// hungriest of the built-in maps with its garbage.
func (c *Cell) bytes() uint64 {
	const perKey, perStep = 24, 5
	perEntry, key, entries := uint64(250), c.Keys.Bytes(), c.Shape.Size
	if c.ID.Values != "" {
		perEntry += 50
	}
	if c.Shape.Finite {
		entries = c.Shape.Keys
	}
	return uint64(entries)*perEntry + uint64(c.Shape.Keys)*(perKey+key) + uint64(c.Shape.Length)*(perStep+key)
}
