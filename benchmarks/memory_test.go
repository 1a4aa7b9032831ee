package benchmarks

import (
	"math"
	"runtime"
	"testing"

	"github.com/puzpuzpuz/xsync/v4"

	"example.com/lockfree/cachetrie"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

// BenchmarkMemory divides xsync's bytes by hyht's, in maps that have just been filled.
func BenchmarkMemory(b *testing.B) {
	memory(b, "int32-int32", func(n int) int32 { return int32(n) }, int32(1))
	memory(b, "int-int", integer, 1)
	memory(b, "int-pointer", integer, new(int))
	memory(b, "short-pointer", shortText, new(int))
	memory(b, "short-string", shortText, "value")
	memory(b, "uuid-struct", uuid, [3]uint64{1})
	memory(b, "short-slice", shortText, []byte{1})
	memory(b, "int-40bytes", integer, [5]uint64{})
}

// memory takes some twenty sizes a doubling, so that it meets each table soon after it has grown.
func memory[K comparable, V any](b *testing.B, name string, key func(int) K, value V) {
	b.Run(name, func(b *testing.B) {
		const most = 170_000
		keys, newTheirs := keysOf(most, key), func() *xsync.Map[K, V] { return xsync.NewMap[K, V]() }
		var ratios, weights []float64 // so that each doubling counts alike
		for size := 3; size <= most; size += 1 + size/30 {
			ratios = append(ratios, bytesOf(newTheirs, keys[:size], value)/bytesOf(hyht.New[K, V], keys[:size], value))
			weights = append(weights, math.Log(float64(size+1+size/30)/float64(size)))
		}
		summarize(b, ratios, weights)
	})
}

// bytesOf returns the heap that a map of the keys takes, as the mean of several.
func bytesOf[K comparable, V any, M interface{ Store(K, V) }](newMap func() M, keys []K, value V) float64 {
	maps := make([]M, 1+5_000/len(keys))
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for i := range maps {
		maps[i] = newMap()
		for _, key := range keys {
			maps[i].Store(key, value)
		}
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(maps)
	runtime.KeepAlive(keys)
	return float64(after.HeapAlloc-before.HeapAlloc) / float64(len(maps))
}

func BenchmarkOneEntry(b *testing.B) {
	b.Run("int-int", func(b *testing.B) { oneEntry(b, 1, 1) })
	b.Run("short-pointer", func(b *testing.B) { oneEntry(b, "key", new(int)) })
	b.Run("short-slice", func(b *testing.B) { oneEntry(b, "key", []byte{1}) })
}

func oneEntry[K comparable, V any](b *testing.B, key K, value V) {
	keys := []K{key}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(bytesOf(hyht.New[K, V], keys, value), "hyht-B")
	b.ReportMetric(bytesOf(quadprobe.New[K, V], keys, value), "quadprobe-B")
	b.ReportMetric(bytesOf(cachetrie.New[K, V], keys, value), "cachetrie-B")
	b.ReportMetric(bytesOf(shallowctrie.New[K, V], keys, value), "shallowctrie-B")
}
