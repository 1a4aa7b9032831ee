package measure

import (
	"time"

	"example.com/lockfree"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/internal/validate"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/workload"
)

// A worker runs one stream. While the clock runs it writes only to itself.
type worker[K entry.Key, V entry.Value] struct {
	_      padding
	tally  validate.Tally
	codec  entry.Codec[V]
	keys   []K // one for each of the stream's numbers
	stored []K // by number: those that fill a map
	shape  *script.Shape
	index  int

	// These are set while it is attached to a map.
	on     *instance[K, V]
	update func(K) // calls Compute with increment
	heart  *heartbeat

	visit   func(K, V) bool
	visited int

	batch, maxBatch int
	effectiveRate   float64      // the share of steps that Toggle is to make effective, or 0
	owesDelete      bool         // Toggle's last success was an insert
	chose           workload.Op  // what the last Toggle turned out to be
	fresh, old      entry.Record // what increment stores for an absent key, and what it last saw
	pause           func()       // called inside increment, by the stall experiment

	_ padding
}

// The clock is read once a batch. Batches grow until they take about batchTime,
// so that reading it costs a few parts in a thousand, and a slow map still
// stops on time.
const (
	batchTime    = 20 * time.Microsecond
	largestBatch = 2048
)

// newWorkers returns workers at the start of their streams.
func (b *benchmark[K, V]) newWorkers() []*worker[K, V] {
	workers := make([]*worker[K, V], len(b.streams))
	for i := range workers {
		workers[i] = b.newWorker(i, &b.streams[i], b.streamKeys[i])
	}
	return workers
}

func (b *benchmark[K, V]) newWorker(index int, stream *script.Stream, keys []K) *worker[K, V] {
	w := &worker[K, V]{index: index, shape: &b.cell.Shape, codec: b.codec, keys: keys, stored: b.keys, batch: 1, maxBatch: largestBatch}
	// Stamps far apart keep one worker's values from passing for another's.
	w.tally = validate.Tally{Stream: stream, Stamp: 1 + int64(index)*0x278dde6d}
	w.visit = func(K, V) bool { w.visited++; return true }
	if load := w.shape.Workload; load.Effective && load.Trace == nil {
		w.effectiveRate = load.Mix[workload.Toggle] / (load.Mix[workload.Toggle] + load.Mix[workload.Load])
	}
	return w
}

func (w *worker[K, V]) updaterFor(in *instance[K, V]) func(K) {
	return peers.Updater(in.core, w.increment)
}

// attach starts a tally on a map, at the given step of the stream.
func (w *worker[K, V]) attach(in *instance[K, V], update func(K), heart *heartbeat, step int64) {
	w.tally = validate.Tally{Stream: w.tally.Stream, Stamp: w.tally.Stamp, From: step, To: step}
	w.on, w.update, w.heart = in, update, heart
}

// detach lets go of all that could be mistaken for the map's memory.
func (w *worker[K, V]) detach() validate.Tally {
	w.on, w.update, w.heart = nil, nil, nil
	return w.tally
}

// run takes up to quota steps. It returns how many ended before the time was up.
func (w *worker[K, V]) run(quota int64, clock *stopwatch) (inTime int64) {
	for last := now(); inTime < quota && w.heart.beat(); {
		steps := w.step(int(min(int64(w.batch), quota-inTime)))
		t := now()
		if clock.isOver(t) {
			break
		}
		if t-last < batchTime {
			w.batch = min(2*w.batch, w.maxBatch)
		} else if t-last > 4*batchTime {
			w.batch = max(w.batch/2, 1)
		}
		inTime, last = inTime+steps, t
	}
	return inTime
}

// nextOps returns the operations from the next step to the end of their ring.
func (w *worker[K, V]) nextOps() []workload.Op {
	ops := w.tally.Stream.Ops
	return ops[w.tally.To%int64(len(ops)):]
}

// step takes up to n steps: fewer where the stream wraps round.
func (w *worker[K, V]) step(n int) int64 {
	ops, at := w.nextOps(), int(w.tally.To%int64(len(w.keys)))
	n = min(n, len(ops), len(w.keys)-at)
	w.apply(ops[:n], w.keys[at:], w.tally.Stream.Numbers[at:])
	w.tally.To += int64(n)
	return int64(n)
}

// apply is the loop that is timed. For each of the common operations it reads
// three arrays in order and makes one indirect call.
func (w *worker[K, V]) apply(ops []workload.Op, keys []K, numbers []uint32) {
	m, t := w.on.core, &w.tally
	keys, numbers = keys[:len(ops)], numbers[:len(ops)]
	for i, op := range ops {
		if op == workload.Load {
			if value, ok := m.Load(keys[i]); ok {
				t.Hit(w.codec.Decode(value), numbers[i])
			} else {
				t.Miss()
			}
			continue
		}
		record := w.codec.Record(numbers[i], t.Stamp+t.To+int64(i))
		switch {
		case op == workload.Store || op == workload.Overwrite && w.shape.Hits:
			m.Store(keys[i], w.codec.Encode(record))
			t.Stored()
		case op == workload.Delete:
			if old, loaded := m.LoadAndDelete(keys[i]); loaded {
				w.removed(w.codec.Decode(old), numbers[i])
			} else {
				t.Refused()
			}
		case op == workload.Insert:
			actual, loaded := m.LoadOrStore(keys[i], w.codec.Encode(record))
			w.inserted(w.codec.Decode(actual), loaded, record)
		default:
			w.applyCompound(op, keys[i], record, t.To+int64(i))
		}
	}
}

func (w *worker[K, V]) inserted(actual entry.Record, loaded bool, record entry.Record) {
	if w.tally.Hit(actual, uint32(record>>32)); loaded {
		w.tally.Refused()
	} else {
		w.tally.Added(record)
	}
}

func (w *worker[K, V]) removed(old entry.Record, number uint32) {
	w.tally.Hit(old, number)
	w.tally.Removed(old)
}

// applyCompound carries out the operations that are more than one plain call.
func (w *worker[K, V]) applyCompound(op workload.Op, key K, record entry.Record, step int64) {
	m, number := w.on.core, uint32(record>>32)
	switch op {
	case workload.Overwrite, workload.ReadModifyWrite:
		if w.load(m, key, number) {
			m.Store(key, w.codec.Encode(record))
			w.tally.Stored()
		} else {
			w.tally.Refused()
		}
	case workload.Fetch:
		if !w.load(m, key, number) {
			w.insert(key, record)
		}
	case workload.Compute:
		w.compute(key, record)
	case workload.Toggle:
		w.toggle(key, record, step)
	case workload.Snapshot:
		w.load(w.on.snapshot(), key, number)
	case workload.Range:
		w.visited = 0
		w.on.walk(w.visit)
		w.tally.Ranged(w.visited, w.on.repeats, w.shape)
		w.heart.beat()
	case workload.Life:
		w.live()
	}
}

// live takes a map of the worker's own through its whole life. The pass is charged for collecting it.
func (w *worker[K, V]) live() {
	const callsPerBeat = 1024
	m := w.on.another()
	for number, key := range w.stored[:len(w.keys)] {
		if m.Store(key, w.codec.Encode(w.codec.Record(uint32(number), 0))); number%callsPerBeat == 0 && !w.heart.beat() {
			return
		}
	}
	for range 2 {
		for number, key := range w.keys {
			if w.load(m, key, uint32(number)); number%callsPerBeat == 0 && !w.heart.beat() {
				return
			}
		}
	}
}

// writeBeside is the loop of the workload's Writer, which lasts as long as those of the others.
func (w *worker[K, V]) writeBeside(_ int64, clock *stopwatch) {
	const batch = 32
	for w.step(batch); clock.finished.Load() < clock.parties-1 && w.heart.beat(); {
		w.step(batch)
	}
}

func (w *worker[K, V]) load(m lockfree.Core[K, V], key K, number uint32) bool {
	found, ok := m.Load(key)
	if ok {
		w.tally.Hit(w.codec.Decode(found), number)
	} else {
		w.tally.Miss()
	}
	return ok
}

func (w *worker[K, V]) insert(key K, record entry.Record) (added bool) {
	actual, loaded := w.on.core.LoadOrStore(key, w.codec.Encode(record))
	w.inserted(w.codec.Decode(actual), loaded, record)
	return !loaded
}

func (w *worker[K, V]) compute(key K, record entry.Record) {
	w.fresh, w.old = record, entry.Absent
	if w.update(key); w.old == entry.Absent {
		w.tally.Miss()
		w.tally.Added(record)
	} else {
		w.tally.Hit(w.old, uint32(record>>32))
		w.tally.Computed(w.old, w.codec.Next(w.old))
	}
}

// increment is Compute's callback. A map may call it again after a conflict,
// and then the last call is the one that took effect.
func (w *worker[K, V]) increment(old V, loaded bool) V {
	if w.pause != nil {
		w.pause()
	}
	next := w.fresh
	if w.old = entry.Absent; loaded {
		// The number is the key's own, even if the map has shown another key's value.
		w.old = w.codec.Decode(old)
		next = w.codec.Record(uint32(next>>32), int64(w.old+1))
	}
	return w.codec.Encode(next)
}

// toggle follows Synchrobench: a worker inserts until it succeeds and then
// deletes until it succeeds, which holds the size whatever the key range.
func (w *worker[K, V]) toggle(key K, record entry.Record, step int64) {
	switch m, rate := w.on.core, w.effectiveRate; {
	case rate > 0 && float64(w.tally.Effective()) >= rate*float64(step+1-w.tally.From):
		w.load(m, key, uint32(record>>32))
		w.chose = workload.Load
	case w.owesDelete:
		old, loaded := m.LoadAndDelete(key)
		if w.chose, w.owesDelete = workload.Delete, !loaded; loaded {
			w.removed(w.codec.Decode(old), uint32(record>>32))
		} else {
			w.tally.Refused()
		}
	default:
		w.chose, w.owesDelete = workload.Insert, w.insert(key, record)
	}
}
