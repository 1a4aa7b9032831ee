package measure

import (
	"runtime"

	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/results"
)

// settledHeap collects all garbage and returns the live heap. It collects twice,
// because pools and finalizers keep things through one collection.
func settledHeap() uint64 {
	runtime.GC()
	runtime.GC()
	return heapInUse()
}

func heapInUse() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// inspect looks at a map at the end of its round.
func (b *benchmark[K, V]) inspect(in *instance[K, V], turn Turn, samples *Samples) error {
	if in.Unchecked {
		return nil
	}
	// Collecting a large map after each workload that shares it would undo what Reuse saves.
	if entries := in.ledger.Entries(); entries > 0 && (turn.Round == 0 || entries < script.PassOps || !b.settings.Reuse) {
		b.collector.collect()
		bytes := max(heapInUse(), in.heapBefore) - in.heapBefore
		samples.result.MemorySamples = append(samples.result.MemorySamples, results.Memory{Bytes: int64(bytes), Entries: int64(entries)})
	}
	if turn.Round != b.settings.Rounds-1 {
		return nil
	}
	if b.settings.HeapProfile != "" {
		if err := profileHeap(b.settings.HeapProfile); err != nil {
			return err
		}
	}
	var stats []results.Stat
	if err := b.watchdog.run(1, func(int, *heartbeat) { stats = readStats(in.core) }); err != nil {
		return err
	}
	samples.result.Stats = stats
	return nil
}
