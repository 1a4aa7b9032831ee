package measure

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/internal/validate"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

const defaultTimeout = 5 * time.Second

// A benchmark is one cell's keys and streams, which no turn changes.
type benchmark[K entry.Key, V entry.Value] struct {
	settings  *plan.Settings
	placement *Placement
	collector *collector // shared with the other cells of the group
	cell      *plan.Cell
	watchdog  watchdog
	validator *validate.Validator

	codec        entry.Codec[V]
	keys         []K // by number
	streams      []script.Stream
	streamKeys   [][]K
	writeStreams []script.Stream // the same, without their reads
	optional     []workload.Op   // that the workload uses, and a map may lack
}

func newBenchmark[K entry.Key, V entry.Value](run Run, c *plan.Cell, collector *collector,
	keys []K, codec entry.Codec[V], arena *offheap.Arena) *benchmark[K, V] {
	shape, settings := &c.Shape, run.Settings
	b := &benchmark[K, V]{
		settings: settings, placement: run.Placement, collector: collector, cell: c, keys: keys, codec: codec,
		watchdog:  watchdog{run.Context, cmp.Or(settings.Timeout, defaultTimeout+time.Duration(shape.Keys)*time.Microsecond)},
		validator: validate.New(shape, codec.Stamps, arena),
		streams:   make([]script.Stream, shape.Threads), streamKeys: make([][]K, shape.Threads),
		writeStreams: make([]script.Stream, shape.Threads),
	}
	b.optional = slices.DeleteFunc([]workload.Op{workload.Compute, workload.Range, workload.Snapshot},
		func(op workload.Op) bool { return !shape.Workload.Uses(op) })
	var wg sync.WaitGroup
	for i := range b.streams {
		wg.Go(func() {
			b.streams[i] = shape.Stream(arena, settings.Seed, i)
			b.streamKeys[i] = b.keysOf(b.streams[i].Numbers, arena)
			if c.AgeingOps() > 0 {
				b.writeStreams[i] = b.streams[i].Writes(arena)
			}
		})
	}
	wg.Wait()
	return b
}

// keysOf returns a stream's keys: copies, or with SameKeys the very strings that
// fill the map.
func (b *benchmark[K, V]) keysOf(numbers []uint32, arena *offheap.Arena) []K {
	if !b.settings.SameKeys {
		return entry.MakeKeys[K](b.cell.Keys, arena, numbers)
	}
	keys := offheap.Make[K](arena, len(numbers))
	for i, number := range numbers {
		keys[i] = b.keys[number]
	}
	return keys
}

// turn measures one slice of an endless stream, on the used instance if there is
// one. It returns the instance, for the next cell of the group.
func (b *benchmark[K, V]) turn(m Map, used *instance[K, V], turn Turn, samples *Samples) (*instance[K, V], error) {
	workers := b.newWorkers()
	in, err := b.obtain(m, used, turn, samples)
	if err != nil {
		return nil, err
	}
	measure := func(l plan.Length, loop loop[K, V]) (results.Round, error) {
		r, err := b.pass(workers, []*instance[K, V]{in}, l, loop, nil)
		return r, b.validateAfter(err, in)
	}
	if err := b.age(in); err != nil {
		return nil, err
	}
	slice := samples.nextSlice(b.cell.Length, turn)
	if warmup := slice.Warmup(); warmup != (plan.Length{}) {
		if _, err := b.pass(workers, []*instance[K, V]{in}, warmup, flatOut, nil); err != nil {
			return nil, err
		}
	}
	r, err := b.whilePlaced(func() (results.Round, error) {
		b.collector.prepare()
		return b.pass(workers, []*instance[K, V]{in}, slice, flatOut, b.collector)
	})
	if err := b.validateAfter(err, in); err != nil {
		return nil, err
	}
	samples.add(turn, r)
	if !turn.endsRound() {
		return in, nil
	}
	if err := b.inspect(in, turn, samples); err != nil {
		return nil, err
	}
	if b.cell.Stall {
		if err := b.measureStall(workers, in, samples); err != nil {
			return nil, err
		}
	}
	return in, b.furtherPasses(turn, samples, measure)
}

// obtain returns used, if there is one, or else a filled map that is alone in the heap.
func (b *benchmark[K, V]) obtain(m Map, used *instance[K, V], turn Turn, samples *Samples) (*instance[K, V], error) {
	if used != nil {
		return used, b.checkApplies(used)
	}
	var heap uint64
	if turn.endsRound() {
		heap = settledHeap()
	}
	in, err := b.newInstance(m)
	if err != nil {
		return nil, err
	}
	in.heapBefore = heap
	b.collector.admit(&samples.collection, b.cell.Shape.Prefill)
	return in, nil
}

// age runs the workload's writes alone, untimed. A map whose keys have come and gone
// is slower than one that has only been filled, as its overflow chains stay behind,
// and a short turn would not get that far by itself.
func (b *benchmark[K, V]) age(in *instance[K, V]) error {
	ops := b.cell.AgeingOps()
	if ops == 0 || in.aged {
		return nil
	}
	workers := b.newWorkers()
	for i, w := range workers {
		w.tally.Stream, w.tally.Stamp = &b.writeStreams[i], -w.tally.Stamp
	}
	in.aged = true
	_, err := b.pass(workers, []*instance[K, V]{in}, plan.Length{Ops: ops}, flatOut, nil)
	return err
}

// A measurement runs a validated pass.
type measurement[K entry.Key, V entry.Value] func(plan.Length, loop[K, V]) (results.Round, error)

// furtherPasses end a round, so that they disturb none of its throughput.
func (b *benchmark[K, V]) furtherPasses(turn Turn, samples *Samples, measure measurement[K, V]) error {
	if b.cell.Latency {
		if err := b.measureLatency(samples, measure); err != nil {
			return err
		}
	}
	if b.settings.CPUProfile == "" || turn.Round != b.settings.Rounds-1 {
		return nil
	}
	return profileCPU(b.settings.CPUProfile, func() error {
		_, err := measure(plan.Length{Duration: max(b.cell.Length.Duration, time.Second)}, flatOut)
		return err
	})
}

// overhead measures the harness's own cost in this cell.
func (b *benchmark[K, V]) overhead() (float64, error) {
	in, err := b.newInstance(noop[K, V]())
	if err != nil {
		return 0, err
	}
	const tries = 3
	shape := &b.cell.Shape
	instances, l := []*instance[K, V]{in}, plan.Length{Ops: script.PassOps * int64(shape.Threads)}
	if shape.Workload.Uses(workload.Life) {
		l.Ops = max(l.Ops/int64(shape.Size), int64(shape.Threads))
	}
	if shape.Finite {
		instances = slices.Repeat(instances, min(b.mapsInPass(), 8))
		l.Ops = min(l.Ops, shape.Length*int64(len(instances)))
	}
	best, workers := 0.0, b.newWorkers()
	for range tries {
		r, err := b.pass(workers, instances, l, flatOut, nil)
		if err != nil {
			return 0, err
		}
		best = max(best, r.Throughput())
	}
	return best, nil
}
