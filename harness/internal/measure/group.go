// Package measure takes one map through one turn in a cell: it makes and fills the
// map, times the workers on it, and has the outcome validated.
//
//	group.go, benchmark.go   a turn; finite.go, for workloads that use a map up
//	worker.go                the loop that is timed
//	pass.go, clock.go        starting and stopping the workers together
//	collector.go             each pass's share of garbage collection
//	placement.go             how far apart the workers' cores are
//	watchdog.go              goroutines that may panic or hang
//	latency.go, stall.go, memory.go, profile.go   the other measurements
package measure

import (
	"context"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/internal/plan"
)

// A Run is what all the groups of a run share.
type Run struct {
	Context   context.Context
	Settings  *plan.Settings
	Placement *Placement // nil leaves the workers where they land, untimed
}

// A Turn is one slice of one round.
type Turn struct{ Round, Slice, Slices int }

func (t Turn) endsRound() bool { return t.Slice == t.Slices-1 }

// A Group is cells made ready to run: every map gets the same keys and streams.
type Group interface {
	// Measure gives a map its turn in one cell, and adds the figures to samples.
	// It goes on with the instance that the last call left, if there is one. What
	// the map does wrong comes back as a *Fault.
	Measure(cell int, m Map, turn Turn, samples *Samples) error

	// EndTurn drops the instance.
	EndTurn()

	// Overhead returns the throughput of a map that does nothing.
	Overhead(cell int) (float64, error)
}

// NewGroup lays out the cells' keys and streams in the arena.
func NewGroup(run Run, cells plan.Group, arena *offheap.Arena) Group {
	switch cells[0].ID.Keys {
	case entry.Int:
		return newGroupOfKeys[uint64](run, cells, arena)
	case entry.UUID:
		return newGroupOfKeys[[16]byte](run, cells, arena)
	}
	return newGroupOfKeys[string](run, cells, arena)
}

func newGroupOfKeys[K entry.Key](run Run, cells plan.Group, arena *offheap.Arena) Group {
	switch cells[0].ID.Values {
	case entry.Pointer:
		return newGroup[K, *entry.Target](run, cells, arena)
	case entry.Struct:
		return newGroup[K, entry.Triple](run, cells, arena)
	}
	return newGroup[K, uint64](run, cells, arena)
}

type group[K entry.Key, V entry.Value] struct {
	benchmarks []*benchmark[K, V]
	current    *instance[K, V]
}

func newGroup[K entry.Key, V entry.Value](run Run, cells plan.Group, arena *offheap.Arena) Group {
	numbers := offheap.Make[uint32](arena, cells.Keys())
	for i := range numbers {
		numbers[i] = uint32(i)
	}
	keys, codec := entry.MakeKeys[K](cells[0].Keys, arena, numbers), entry.NewCodec[V](len(numbers))
	g, collector := new(group[K, V]), new(collector)
	for _, c := range cells {
		g.benchmarks = append(g.benchmarks, newBenchmark(run, c, collector, keys, codec, arena))
	}
	return g
}

func (g *group[K, V]) Measure(cell int, m Map, turn Turn, samples *Samples) (err error) {
	used := g.current
	g.current = nil
	if b := g.benchmarks[cell]; b.cell.Shape.Finite {
		err = b.finiteTurn(m, turn, samples)
	} else {
		g.current, err = b.turn(m, used, turn, samples)
	}
	return err
}

func (g *group[K, V]) EndTurn() { g.current = nil }

func (g *group[K, V]) Overhead(cell int) (float64, error) { return g.benchmarks[cell].overhead() }
