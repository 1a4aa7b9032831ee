package maptest

import (
	"cmp"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"weak"

	"example.com/lockfree"
)

// heapNoise allows for a map's fixed costs and the runtime's own allocations.
const heapNoise = 64 << 10

func collect() {
	runtime.GC()
	runtime.GC() // a sync.Pool lets go in the second cycle
}

func liveHeap() int64 {
	var stats runtime.MemStats
	collect()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// memoryShrinks is rule 8. The map stays in use after the deletions, because
// a resize or a cache may be adjusted by later operations.
func (s numbered[K]) memoryShrinks() error {
	const many, few = 30_000, 50
	before := liveHeap()
	m := s.new()
	s.fill(m, 0, many)
	err := s.find(m, 0, many)
	full := liveHeap() - before
	err = cmp.Or(err, s.drain(m, few, many))
	for range 200 {
		err = cmp.Or(err, s.wave(m, few, 2*few))
	}
	if left := liveHeap() - before; left > full/20+heapNoise {
		return fmt.Errorf("%d entries took %d bytes, and the last %d still take %d", many, full, few, left)
	}
	if err != nil || m.Clear == nil {
		return cmp.Or(err, m.holds(s.filled(0, few)))
	}
	s.fill(m, 0, many)
	m.Clear()
	if left := liveHeap() - before; left > full/20+heapNoise {
		return fmt.Errorf("%d entries took %d bytes, and after Clear the map takes %d", many, full, left)
	}
	return m.holds(nil)
}

// churnGrowsEmptyMap passes a million keys through a map that holds a hundred.
func (s numbered[K]) churnGrowsEmptyMap() error {
	const live = 100
	m, keys := s.new(), effort(effort(1_000_000))
	s.fill(m, 0, live)
	young, youngProbes := liveHeap(), m.probes()
	for i := range keys {
		s.fill(m, i+live, i+live+1)
		if err := s.drain(m, i, i+1); err != nil {
			return err
		}
	}
	if grown := liveHeap() - young; grown > heapNoise {
		return fmt.Errorf("a map of %d entries grew by %d bytes while %d keys passed through", live, grown, keys)
	}
	if probes := m.probes(); probes > probeGrowth*youngProbes {
		return fmt.Errorf("the probe length grew from %.1f to %.1f while %d keys passed through", youngProbes, probes, keys)
	}
	return m.holds(s.filled(keys, keys+live))
}

// probeGrowth is how much longer probes may be in one healthy map than in
// another, which may be just short of a resize, or a deeper trie.
const probeGrowth = 4

func (m *instance[K, V]) probes() float64 {
	if m.probeLength == nil {
		return 1
	}
	return max(m.probeLength(), 1)
}

// work is what filling a map costs, in units that need no clock.
type work struct {
	Bytes, Allocations, Hashes float64 // for each entry
	Probes                     float64 // the worst mean probe length on the way
}

// measure fills a new map with n keys. All such maps share one hash, which is
// what makes the order of another map's Range dangerous.
func (s numbered[K]) measure(keys []K) (*instance[K, uint64], work) {
	var w work
	m := s.new()
	if s.newWith != nil {
		m = s.newWith(lockfree.Config[K]{Hash: func(k K) uint64 { w.Hashes++; return goodHash.of(uint64(s.number(k))) }})
	}
	const stages = 10
	var before, after runtime.MemStats
	for stage := range stages {
		runtime.ReadMemStats(&before)
		for _, k := range keys[stage*len(keys)/stages : (stage+1)*len(keys)/stages] {
			m.Store(k, 1)
		}
		runtime.ReadMemStats(&after)
		w.Bytes += float64(after.TotalAlloc - before.TotalAlloc)
		w.Allocations += float64(after.Mallocs - before.Mallocs)
		hashes := w.Hashes
		w.Probes = max(w.Probes, m.probes())
		w.Hashes = hashes
	}
	n := float64(len(keys))
	return m, work{w.Bytes / n, w.Allocations / n, w.Hashes / n, w.Probes}
}

// superlinearFill compares the work for each entry at two sizes, ten times
// apart. Doubling alone can make it twice as much; quadratic work makes it ten.
func (s numbered[K]) superlinearFill() error {
	const n, growth = 2_000, 3
	keys := s.keys(10 * n)
	_, small := s.measure(keys[:n])
	for _, order := range []string{"counting order", "another map's Range order"} {
		m, large := s.measure(keys)
		if large.Bytes > growth*small.Bytes+16 || large.Allocations > growth*small.Allocations+1 ||
			large.Hashes > growth*small.Hashes || large.Probes > probeGrowth*small.Probes {
			return fmt.Errorf("each of %d entries cost %+.1f, and each of %d in %s cost %+.1f", n, small, len(keys), order, large)
		}
		if m.Range == nil {
			break
		}
		keys = keys[:0]
		for k := range m.Range {
			keys = append(keys, k)
		}
	}
	return nil
}

// watched is an entry that the test can see die, and does not keep alive.
type watched struct{ key, value weak.Pointer[string] }

// deletedDataIsFreed removes entries in every way that the map offers. They
// are read first, so that caches hold them, and there are enough of them to
// leave old tables behind.
func deletedDataIsFreed(s *subject[*string, *string]) error {
	const n = 6000
	for _, name := range []method{loadAndDelete, store, compareAndDelete, compute, clearAll} {
		m := s.new()
		if !m.has(name) {
			continue
		}
		entries := make([]watched, n)
		for i := range entries {
			key, value := new(strconv.Itoa(i)), new(strings.Repeat("v", 256))
			entries[i] = watched{weak.Make(key), weak.Make(value)}
			m.Store(key, value)
		}
		runtime.GC()
		for i, e := range entries {
			if v, ok := m.Load(e.key.Value()); !ok || v == nil || v != e.value.Value() {
				return fmt.Errorf("entry %d was lost or collected while it was in the map", i)
			}
		}
		// First some, which leaves the structure standing, and then the rest.
		for _, removed := range [][]watched{entries[:n/4], entries[n/4:]} {
			if err := removeAndCollect(m, name, removed); err != nil {
				return err
			}
		}
		runtime.KeepAlive(m)
	}
	return nil
}

func removeAndCollect(m *instance[*string, *string], name method, entries []watched) error {
	for _, e := range entries {
		call[*string, *string]{method: name, key: e.key.Value(), old: e.value.Value(), action: lockfree.Remove}.on(m)
	}
	collect()
	keys, values := 0, 0
	for _, e := range entries {
		if e.key.Value() != nil && name != store {
			keys++
		}
		if e.value.Value() != nil {
			values++
		}
	}
	if keys+values > 0 {
		return fmt.Errorf("after %s on %d entries, %d old keys and %d old values cannot be collected", name, len(entries), keys, values)
	}
	return nil
}
