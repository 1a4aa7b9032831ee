// Package pinned tests rule 8 on an instrumented map: it stops a call after each
// of its steps in turn, makes many later writes, and measures the live heap.
package pinned

import (
	"fmt"
	"math"
	"os"
	"runtime"

	"example.com/lockfree"
	"example.com/lockfree/harness/check/inject/standin"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// Value is large, so that a chain of a few dozen shows.
type Value = *[4096]byte

type subject = lockfree.Map[int, Value]

const (
	mostKeys = 14 // enough to spill, split and resize a map of Capacity 1
	rounds   = 40

	// The later writes store one Value under each of two keys in each round, and
	// leave none in the map. Each step may hold a few.
	allowed = 12 * 4096
)

var calls = []struct {
	name string
	make func(m subject, key int)
}{
	{"Load", func(m subject, key int) { m.Load(key) }},
	{"Store", func(m subject, key int) { m.Store(key, nil) }},
	{"Swap", func(m subject, key int) { m.Swap(key, nil) }},
	{"LoadOrStore", func(m subject, key int) { m.LoadOrStore(key, nil) }},
	{"LoadOrCompute", func(m subject, key int) { m.LoadOrCompute(key, func() Value { return nil }) }},
	{"LoadAndDelete", func(m subject, key int) { m.LoadAndDelete(key) }},
	{"Delete", func(m subject, key int) { m.Delete(key) }},
	{"CompareAndSwap", func(m subject, key int) { m.CompareAndSwap(key, nil, nil) }},
	{"CompareAndDelete", func(m subject, key int) { m.CompareAndDelete(key, nil) }},
	{"Compute", func(m subject, key int) {
		m.Compute(key, func(Value, bool) (Value, lockfree.Action) { return nil, lockfree.Set })
	}},
	{"Range", func(m subject, _ int) { m.Range(func(int, Value) bool { return false }) }},
	{"Len", func(m subject, _ int) { m.Len() }},
	{"Clear", func(m subject, _ int) { m.Clear() }},
	{"Snapshot", func(m subject, _ int) { snapshot(m) }},
	{"LoadBatch", func(m subject, key int) {
		if b, ok := m.(interface{ LoadBatch([]int, []Value, []bool) }); ok {
			b.LoadBatch([]int{key}, make([]Value, 1), make([]bool, 1))
		}
	}},
}

var snapshot func(subject)

// Main exits with status 1, and says where, if a stopped call keeps too much alive.
func Main[M subject](newWith func(lockfree.Config[int]) M) {
	runtime.GOMAXPROCS(1)
	snapshot = func(m subject) {
		if s, ok := m.(interface{ Snapshot() M }); ok {
			s.Snapshot()
		}
	}
	stops, tried := 0, map[uint64]bool{}
	for _, hash := range []spec.Hash{{}, {Shift: 4}, {Shift: 64}} {
		for keys := range mostKeys {
			filled := func() subject {
				standin.Reset(nil, false)
				m := newWith(lockfree.Config[int]{Capacity: 1, Hash: hash.Of})
				for key := range keys {
					m.Store(key, nil)
				}
				return m
			}
			for i, call := range calls {
				for _, key := range []int{max(keys-1, 0), keys} {
					// Only a call that writes in a new pattern is worth stopping.
					pattern, last, steps, m := uint64(i), sched.Load, 0, filled()
					observe(func() { call.make(m, key) }, func(step sched.Step) {
						if steps++; step.Wrote && (step.Access != last || steps < 24) { // a long run of one write counts once
							pattern, last = spec.Fold(pattern, uint64(step.Access)), step.Access
						}
					})
					pattern = spec.Fold(pattern, uint64(min(steps, 12)))
					for stop := 1; stop <= steps && !tried[pattern]; stop++ {
						stops++
						if kept := keptAlive(filled(), call.make, key, stop); kept > allowed {
							fmt.Printf("%s(%d) among %d keys, with the hash %v, stopped after step %d, keeps %d bytes alive\n",
								call.name, key, keys, hash, stop, kept)
							os.Exit(1)
						}
					}
					tried[pattern] = true
				}
			}
		}
	}
	fmt.Println(stops, "stops")
}

// observe shows each step of call to the observer, whose own steps go unseen.
func observe(call func(), observer func(sched.Step)) {
	var watch func(sched.Step)
	watch = func(step sched.Step) {
		sched.Observer = nil
		observer(step)
		sched.Observer = watch
	}
	sched.Observer = watch
	run := sched.Run{Limit: math.MaxInt}
	if run.Alone(call); run.Fault != "" {
		panic(run.Panic)
	}
	sched.Observer = nil
}

// keptAlive makes the later writes from inside the call, whose frames are live meanwhile.
func keptAlive(m subject, call func(subject, int), key, stop int) (kept int64) {
	observe(func() { call(m, key) }, func(sched.Step) {
		if stop--; stop == 0 {
			before := liveHeap()
			writeLater(m, key)
			kept = liveHeap() - before
		}
	})
	return kept
}

// writeLater first overwrites, which chains leaves if anything does. Then keys come
// and go, which chains nodes, and then the map grows and shrinks, which chains tables.
func writeLater(m subject, key int) {
	for round := range 3 * rounds {
		m.Store(key, new([4096]byte))
		m.Store(0, new([4096]byte))
		extra := 0
		if round >= rounds {
			extra = 1 + round/(2*rounds)*mostKeys
		}
		for i := range extra {
			m.Store(key+1+i, nil)
		}
		for i := range extra {
			m.Delete(key + 1 + i)
		}
	}
	m.Store(key, nil)
	m.Store(0, nil)
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
