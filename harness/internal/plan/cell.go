package plan

import (
	"cmp"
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

// A Length says when a pass ends: after a Duration, or after some Ops.
type Length struct {
	Duration time.Duration
	Ops      int64
	Cap      time.Duration // if set, it ends a pass of Ops early
}

func (l Length) String() string {
	switch {
	case l.Cap > 0:
		return fmt.Sprintf("%v or %d operations, whichever comes first", l.Cap, l.Ops)
	case l.Ops > 0:
		return fmt.Sprint(l.Ops, " operations")
	}
	return l.Duration.String()
}

// Part returns one nth of l, but never nothing.
func (l Length) Part(n int) Length {
	part := func(whole int64) int64 { return (whole + int64(n-1)) / int64(n) }
	return Length{time.Duration(part(int64(l.Duration))), part(l.Ops), time.Duration(part(int64(l.Cap)))}
}

// Warmup returns what runs, untimed, before a pass of length l.
func (l Length) Warmup() Length {
	if l.Ops/4 == 0 {
		return Length{Duration: l.Duration / 8}
	}
	return Length{Ops: l.Ops / 4, Cap: l.Cap / 8}
}

// TimeAt returns how long a pass takes at so many operations a second.
func (l Length) TimeAt(rate float64) time.Duration {
	return l.Duration + time.Duration(min(float64(l.Ops)/rate*1e9, float64(cmp.Or(l.Cap, MaxDuration))))
}

// opsOnOneMap bounds the streams of a round that has a Cap, since Ops may then be far more
// than it will reach. A map that is faster than this goes on with a fresh one.
func (l Length) opsOnOneMap() int64 {
	const rate = 5e6
	if l.Cap > 0 {
		return min(l.Ops, max(int64(rate*l.Cap.Seconds()), 1))
	}
	return l.Ops
}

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
	if c.Shape.Workload.Uses(workload.Life) {
		entries *= 1 + c.Shape.Threads
	}
	if t := c.Shape.Workload.Trace; t != nil { // it is in memory too, and the collector lets as much again pile up
		perEntry += 2 * (24 + key)
		key += 2 * perStep
	}
	return uint64(entries)*perEntry + uint64(c.Shape.Keys)*(perKey+key) + uint64(c.Shape.Length)*(perStep+key)
}
