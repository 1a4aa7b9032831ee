// Package benchmarks measures what "compare run" has no workload or no type for, and
// shares no code with it. Times are taken interleaved, and compared as ratios. Run them
// with "make bench-everyday" and "make bench-targets".
package benchmarks

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/puzpuzpuz/xsync/v4"

	"example.com/lockfree"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

const (
	threads            = 2
	small, large, huge = 1_000, 1_000_000, 10_000_000
)

// key scrambles a number, one to one.
func key(number int) uint64 {
	x := uint64(number) * 0x9e3779b97f4a7c15
	return x ^ x>>32
}

// together runs work on each thread, and returns how long that took.
func together(work func(worker int)) time.Duration {
	var workers sync.WaitGroup
	start := time.Now()
	for worker := range threads {
		workers.Go(func() { work(worker) })
	}
	workers.Wait()
	return time.Since(start)
}

func fill[K comparable, V any](m lockfree.Core[K, V], n int, key func(int) K, value V) {
	together(func(worker int) {
		for number := worker; number < n; number += threads {
			m.Store(key(number), value)
		}
	})
}

// interleave takes turns between two measurements, and returns the median of each.
func interleave(rounds int, measurements ...func() time.Duration) (first, second float64) {
	var samples [2][]time.Duration
	for round := range rounds {
		for turn := range 2 {
			i := (round + turn) % 2
			runtime.GC()
			samples[i] = append(samples[i], measurements[i]())
		}
	}
	slices.Sort(samples[0])
	slices.Sort(samples[1])
	return samples[0][rounds/2].Seconds(), samples[1][rounds/2].Seconds()
}

// BenchmarkLoadBatch compares LoadBatch with a loop of Loads, on the same keys.
func BenchmarkLoadBatch(b *testing.B) {
	b.Run("int/word", func(b *testing.B) { loadBatch(b, key, uint64(1)) })
	b.Run("int/pointer", func(b *testing.B) { loadBatch(b, key, new(int)) })
	b.Run("short/pointer", func(b *testing.B) {
		loadBatch(b, func(n int) string { return fmt.Sprintf("k%x", key(n)>>12) }, new(int))
	})
	b.Run("uuid/struct", func(b *testing.B) {
		loadBatch(b, func(n int) [2]uint64 { return [2]uint64{key(n), key(^n)} }, [3]uint64{1, 2, 3})
	})
}

func loadBatch[K comparable, V any](b *testing.B, key func(int) K, value V) {
	const batch = 250
	ours, theirs := hyht.New[K, V](), xsync.NewMap[K, V]()
	fill[K, V](ours, huge, key, value)
	fill[K, V](theirs, huge, key, value)
	keys, random := make([]K, 2*large), rand.New(rand.NewPCG(1, 1))
	for i := range keys {
		keys[i] = key(random.IntN(huge))
	}
	timed := func(load func([]K, []V, []bool)) func() time.Duration {
		return func() time.Duration {
			return together(func(worker int) {
				values, found := make([]V, batch), make([]bool, batch)
				for at := worker * batch; at+batch <= len(keys); at += threads * batch {
					if load(keys[at:at+batch], values, found); slices.Contains(found, false) {
						b.Error("a key was not found")
					}
				}
			})
		}
	}
	batched, looped := interleave(5, timed(ours.LoadBatch), timed(func(keys []K, values []V, found []bool) {
		for i, key := range keys {
			values[i], found[i] = theirs.Load(key)
		}
	}))
	b.ReportMetric(looped/batched, "x-xsync4-loop")
}

// BenchmarkSlowestStore fills a map from one goroutine. The other core is left to
// the collector, so that time spent waiting for a core is not charged to the map.
func BenchmarkSlowestStore(b *testing.B) {
	timed := func(newMap func() lockfree.Core[uint64, uint64]) func() time.Duration {
		return func() (slowest time.Duration) {
			m, start := newMap(), time.Now()
			var last time.Duration
			for number := range huge {
				m.Store(key(number), 0)
				now := time.Since(start)
				last, slowest = now, max(slowest, now-last)
			}
			return slowest
		}
	}
	ours, theirs := interleave(3,
		timed(func() lockfree.Core[uint64, uint64] { return hyht.New[uint64, uint64]() }),
		timed(func() lockfree.Core[uint64, uint64] { return xsync.NewMap[uint64, uint64]() }))
	b.ReportMetric(1e3*ours, "hyht-ms")
	b.ReportMetric(1e3*theirs, "xsync4-ms")
}

// BenchmarkSnapshot has both maps in the heap throughout, so the collector's share is the same.
func BenchmarkSnapshot(b *testing.B) {
	timed := func(size int) func() time.Duration {
		m := shallowctrie.New[uint64, uint64]()
		fill(m, size, key, 0)
		return func() time.Duration {
			start := time.Now()
			for range large / 10 {
				m = m.Snapshot()
			}
			return time.Since(start)
		}
	}
	ofSmall, ofLarge := interleave(7, timed(small), timed(large))
	b.ReportMetric(ofLarge/ofSmall, "1M/1k-time")
}

func BenchmarkSetMemory(b *testing.B) {
	var empty, full, churned runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&empty)
	s := quadprobe.NewSet[uint64]()
	for number := range large {
		s.Insert(key(number))
	}
	runtime.GC()
	runtime.ReadMemStats(&full)
	for number := range large {
		s.Erase(key(number))
		s.Insert(key(large + number))
	}
	runtime.ReadMemStats(&churned)
	b.ReportMetric(float64(full.HeapAlloc-empty.HeapAlloc)/large, "B/key")
	b.ReportMetric(float64(churned.Mallocs-full.Mallocs)/large, "allocs/insert")
}
