package maptest

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"

	"example.com/lockfree"
)

// Each test here uses a map as a server does, and counts a cost that a benchmark
// of one call at one size would hide.

// allocated returns the bytes that f allocates, and how many of them are in
// blocks the size of a table or a cache. The rest includes the nodes that any
// lock-free map may throw away after a lost race.
func allocated(f func()) (bytes, inTables int64) {
	const largestNode = 2 << 10
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	bytes = int64(after.TotalAlloc - before.TotalAlloc)
	inTables = bytes
	for i, class := range after.BySize {
		if class.Size <= largestNode {
			inTables -= int64(class.Size) * int64(class.Mallocs-before.BySize[i].Mallocs)
		}
	}
	return bytes, inTables
}

func (s numbered[K]) keys(n int) []K {
	keys := make([]K, n)
	for i := range keys {
		keys[i] = s.key(i)
	}
	return keys
}

// hashed returns an empty map that hashes its keys' numbers.
func (s numbered[K]) hashed(hash func(uint64) uint64) *instance[K, uint64] {
	return s.newWith(lockfree.Config[K]{Hash: func(k K) uint64 { return hash(uint64(s.number(k))) }})
}

// crowdAllocatesAsOne fills a map from many goroutines. Each that meets a resize
// must not allocate a next table of its own.
func (s numbered[K]) crowdAllocatesAsOne() error {
	const crowd = 200
	keys := s.keys(effort(400_000))
	fill := func(goroutines int) (bytes, inTables int64, err error) {
		m := s.new()
		collect()
		bytes, inTables = allocated(func() {
			err = together(goroutines, func(id int) error {
				for i := id; i < len(keys); i += goroutines {
					if m.Store(keys[i], 1); i/goroutines%64 == 0 && goroutines > 1 {
						runtime.Gosched() // or each would be done before the next began
					}
				}
				return nil
			})
		})
		return bytes, inTables, err
	}
	alone, aloneInTables, err := fill(1)
	_, inTables, crowdErr := fill(crowd)
	// A goroutine that is preempted in a resize wastes its share. Under the race detector
	// one share outlasts the scheduler's time slice, so there the waste would measure time.
	if wasted := inTables - aloneInTables; wasted > alone/2 && !raceDetector {
		return fmt.Errorf("one goroutine allocates %d bytes to store %d keys, and %d goroutines %d more", alone, len(keys), crowd, wasted)
	}
	return cmp.Or(err, crowdErr)
}

// growsGradually looks for a Store that builds much of the map at once.
func (s numbered[K]) growsGradually() error {
	if !s.gradual {
		return skip("the map does not declare GrowsGradually")
	}
	keys, sample := s.keys(100_000), []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	total := func() int64 { metrics.Read(sample); return int64(sample[0].Value.Uint64()) }
	empty := liveHeap()
	m, last, most := s.new(), total(), int64(0)
	for _, k := range keys {
		m.Store(k, 1)
		now := total()
		last, most = now, max(most, now-last)
	}
	if size := liveHeap() - empty; most > size/4 {
		return fmt.Errorf("%d entries take %d bytes, and one Store allocated %d", len(keys), size, most)
	}
	runtime.KeepAlive(keys)
	runtime.KeepAlive(m)
	return nil
}

// rebuilds fails if use allocates more in tables than the whole map takes. One
// rebuilding is allowed, for a map that is late to notice its size.
func rebuilds(empty int64, use func()) error {
	_, rebuilt := allocated(use)
	if live := liveHeap() - empty; rebuilt > live+heapNoise {
		return fmt.Errorf("a map of %d bytes rebuilt %d bytes", live, rebuilt)
	}
	return nil
}

// swingsRebuildNothing swings a map's size up and down by a factor of 1.4. The
// ranges adjoin, so one of them holds each threshold. Only the first swing may cross it.
func (s numbered[K]) swingsRebuildNothing() error {
	const swings = 6
	empty := liveHeap()
	m := s.new()
	s.fill(m, 0, 1_000)
	for low, high := 1_000, 1_400; low < 15_000; low, high = high, high*7/5 {
		var err error
		s.fill(m, low, high)
		flapped := rebuilds(empty, func() {
			for range swings {
				err = cmp.Or(err, s.drain(m, low, high))
				s.fill(m, low, high)
			}
		})
		if err := cmp.Or(err, flapped); err != nil {
			return fmt.Errorf("in %d swings between %d and %d entries: %w", swings, low, high, err)
		}
	}
	runtime.KeepAlive(m)
	return nil
}

// overwritesRebuildNothing leaves the keys as they are for a long time. Their
// number is just past a power of most tries' widths.
func (s numbered[K]) overwritesRebuildNothing() error {
	const size = 4_500
	empty := liveHeap()
	m := s.new()
	s.fill(m, 0, size)
	err := rebuilds(empty, func() {
		for range effort(400) {
			s.fill(m, 0, size)
		}
	})
	if err != nil {
		return fmt.Errorf("under overwrites alone, %w", err)
	}
	return s.find(m, 0, size)
}

// needProbes skips a test that compares probe lengths under hashes of its own.
func (s numbered[K]) needProbes() error {
	switch {
	case s.newWith == nil:
		return errNoNewWith
	case s.new().probeLength == nil:
		return skip("the map has no ProbeLength")
	}
	return nil
}

// probeNoise is how far the probe lengths of two like maps may differ.
const probeNoise = 1.25

// readsAloneSettle fills a map and only reads it. Whatever a map tunes as it is
// used, overwrites must then find nothing left to improve.
func (s numbered[K]) readsAloneSettle() error {
	if err := s.needProbes(); err != nil {
		return err
	}
	for _, size := range []int{2_000, 8_000, 30_000} {
		m := s.hashed(mix)
		s.fill(m, 0, size)
		read := func() error { return cmp.Or(s.find(m, 0, size), s.find(m, 0, size), s.find(m, 0, size)) }
		err := read()
		afterReads := m.probes()
		s.fill(m, 0, size)
		if err := cmp.Or(err, read()); err != nil {
			return err
		}
		if afterWrites := m.probes(); afterReads > probeNoise*afterWrites {
			return fmt.Errorf("at %d entries the probe length stays %.2f under reads, and overwrites bring it to %.2f", size, afterReads, afterWrites)
		}
	}
	return nil
}

// narrowHash uses a hash that is well mixed, but has only 32 bits.
func (s numbered[K]) narrowHash() error {
	if err := s.needProbes(); err != nil {
		return err
	}
	const size = 5_000
	wide, narrow := s.hashed(mix), s.hashed(func(i uint64) uint64 { return mix(i) & math.MaxUint32 })
	for _, m := range []*instance[K, uint64]{wide, narrow} {
		s.fill(m, 0, size)
	}
	if narrow.probes() > 1.1*wide.probes() { // the two agree in their low bits, so chance plays little part
		return fmt.Errorf("the probe length is %.2f under a 64-bit hash, and %.2f under its low half", wide.probes(), narrow.probes())
	}
	return nil
}

// noChangeCopiesNothing makes writes that change nothing, after a Range or a
// Snapshot. They must cost no more than they do at other times.
func (s numbered[K]) noChangeCopiesNothing() error {
	if err := s.need(rangeAll); err != nil {
		return err
	}
	const size = 20_000
	m, keys := s.new(), s.keys(2*size)
	s.fill(m, 0, size)
	idle := func() {
		for i, k := range keys[:size] {
			m.LoadOrStore(k, 0)
			m.LoadAndDelete(keys[size+i])
		}
	}
	idle()
	usual, _ := allocated(idle)
	m.Range(func(K, uint64) bool { return false })
	if m.Snapshot != nil {
		m.Snapshot()
	}
	if bytes, _ := allocated(idle); bytes > usual+usual/10+heapNoise {
		return fmt.Errorf("%d writes that change nothing allocate %d bytes, and after a Range %d", 2*size, usual, bytes)
	}
	return m.holds(s.filled(0, size))
}

// hintExhaustsNothing raises the Capacity by small steps, so that a map that
// believes it fails before it takes the machine's memory.
func (s numbered[K]) hintExhaustsNothing() error {
	if s.newWith == nil {
		return errNoNewWith
	}
	const size, most = 1_000, 256 << 20
	for _, capacity := range []int{1 << 20, 1 << 22, 1 << 24, 1 << 27, 1 << 30, math.MaxInt} {
		bytes, _ := allocated(func() { s.fill(s.newWith(lockfree.Config[K]{Capacity: capacity}), 0, size) })
		if collect(); bytes > most {
			return fmt.Errorf("with Capacity %d, storing %d keys allocates %d bytes", capacity, size, bytes)
		}
	}
	return nil
}
