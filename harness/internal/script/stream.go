package script

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/internal/sample"
	"example.com/lockfree/harness/workload"
)

// Stream is one worker's work. Its nth step applies Ops[n%len(Ops)] to the key
// numbered Numbers[n%len(Numbers)].
type Stream struct {
	Ops     []workload.Op
	Numbers []uint32
}

// Stream makes a worker's stream. The same arguments give the same stream.
func (s Shape) Stream(arena *offheap.Arena, seed uint64, worker int) Stream {
	length := int(Share(s.Length, s.Threads, worker))
	if s.Workload.Uses(workload.Life) { // each step is a whole life, which goes through all the keys
		stream := Stream{slices.Repeat([]workload.Op{workload.Life}, 64), offheap.Make[uint32](arena, length)}
		for i := range stream.Numbers {
			stream.Numbers[i] = uint32(i)
		}
		return stream
	}
	steps := length
	if !s.Finite {
		if steps = opsRing; length%opsRing == 0 {
			length++
		}
	}
	stream := Stream{offheap.Make[workload.Op](arena, steps), offheap.Make[uint32](arena, length)}
	if s.Workload.Trace != nil {
		s.deal(stream, worker)
		return stream
	}
	r := rand.New(rand.NewPCG(seed, uint64(worker)))
	if worker >= s.Counted() {
		s.Workload.Mix, s.Workload.Effective = workload.Mix{workload.Overwrite: 1}, false
	}
	s.apportion(stream.Ops, r)
	if insertsNewKeys(s.Workload) {
		s.drawGrowing(stream, worker, r)
		return stream
	}
	draw := sample.New(s.Workload.Distribution, sample.Space{Loaded: s.Keys, First: worker, Stride: s.Threads}, r)
	for i := range stream.Numbers {
		stream.Numbers[i] = uint32(draw(s.Keys))
	}
	return stream
}

// OnlyReads reports whether op never changes the map that the workers share.
func OnlyReads(op workload.Op) bool {
	return op == workload.Load || op == workload.Range || op == workload.Snapshot || op == workload.Life
}

// Writes returns the stream without the operations that only read. It must have others.
func (s Stream) Writes(arena *offheap.Arena) Stream {
	ops := offheap.Make[workload.Op](arena, len(s.Ops))
	copy(ops, s.Ops)
	return Stream{slices.DeleteFunc(ops, OnlyReads), s.Numbers}
}

// deal hands out a trace's accesses to the workers in turn.
func (s Shape) deal(stream Stream, worker int) {
	trace := s.Workload.Trace
	for i := range stream.Numbers {
		access := worker + i*s.Threads
		stream.Numbers[i], stream.Ops[i] = trace.Accesses[access], workload.Fetch
		if trace.Ops != nil {
			stream.Ops[i] = trace.Ops[access]
		}
	}
}

// apportion fills ops in the proportions of the mix, in a random order. Counting
// them out, where drawing each would be off by chance, keeps inserts and
// deletes in balance however often the ring is repeated.
func (s Shape) apportion(ops []workload.Op, r *rand.Rand) {
	mix := s.Workload.Mix
	kinds := mix.Ops()
	rest := ops
	if !s.Finite {
		rest = ops[copy(ops, kinds):] // the rarest operation still happens
	}
	filled, share := 0, 0.0
	for _, op := range kinds {
		share += mix.Share(op)
		for end := min(int(math.Round(share*float64(len(rest)))), len(rest)); filled < end; filled++ {
			rest[filled] = op
		}
	}
	for i, op := range ops {
		if s.Workload.Effective && op == workload.Load {
			ops[i] = workload.Toggle // the worker chooses as it goes
		}
	}
	r.Shuffle(len(ops), func(i, j int) { ops[i], ops[j] = ops[j], ops[i] })
}

// drawGrowing draws for a workload whose inserts add new keys. A worker sees the
// loaded keys, or its share of them if keys are owned, and then its own inserts.
// So it never asks for a key that a slower worker has yet to insert.
func (s Shape) drawGrowing(stream Stream, worker int, r *rand.Rand) {
	w := s.Workload
	oldest, end := 0, s.Prefill // the worker's view of the live keys
	space := sample.Space{Loaded: s.Size, Expected: int(float64(len(stream.Ops)) * w.Mix.Share(workload.Insert)), First: worker, Stride: s.Threads}
	number := func(i int) int {
		if i < s.Prefill {
			return i
		}
		return s.Prefill + worker + (i-s.Prefill)*s.Threads
	}
	if w.OwnedKeys {
		end = int(Share(int64(s.Prefill), s.Threads, worker))
		space = sample.Space{Loaded: max(end+space.Expected, 1), Stride: 1}
		number = func(i int) int { return worker + i*s.Threads }
	}
	draw := sample.New(w.Distribution, space, r)
	for i, op := range stream.Ops {
		var key int
		switch {
		case op == workload.Insert || oldest == end:
			stream.Ops[i], key = workload.Insert, end
			end++
		case op == workload.Delete:
			key = oldest
			oldest++
		default:
			key = oldest + draw(end-oldest)
		}
		stream.Numbers[i] = uint32(number(key))
	}
}
