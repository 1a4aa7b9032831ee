package cachetrie

import (
	"slices"
	"testing"

	"example.com/lockfree"
)

var (
	seeded   = lockfree.Config[uint64]{Hash: lockfree.WyhashInt[uint64](1)}
	identity = lockfree.Config[uint64]{Hash: func(key uint64) uint64 { return key }}
)

// warmed stores and then loads the keys below n.
func warmed(m *Map[uint64, int], n uint64) Stats {
	for key := range n {
		m.Store(key, 0)
	}
	for key := range n {
		m.Load(key)
	}
	return m.Stats()
}

func TestCacheFollowsTheKeysDownAndUp(t *testing.T) {
	m := NewWith[uint64, int](seeded)
	for _, c := range []struct{ keys, level uint64 }{{5, 0}, {1_000, 8}, {10_000, 12}, {100_000, 16}} {
		if s := warmed(m, c.keys); s.CacheLevel != int(c.level) || s.MeanVisits > 2.4 {
			t.Errorf("grown to %d keys: level %d, %.2f visits", c.keys, s.CacheLevel, s.MeanVisits)
		}
	}
	left := uint64(100_000)
	for _, c := range []struct{ keys, level uint64 }{{4_500, 12}, {0, 8}} {
		for ; left > c.keys; left-- {
			m.Delete(left - 1)
		}
		for range 3 {
			warmed(m, left)
		}
		if got := m.Stats().CacheLevel; got != int(c.level) {
			t.Errorf("cut to %d keys: level %d", c.keys, got)
		}
		if err := m.checkInvariants(); err != nil {
			t.Error(err)
		}
	}
}

func TestUncachedHasTheSameTrieAndNoCache(t *testing.T) {
	m := NewUncached[uint64, int](seeded)
	m.Clear()
	off, on := warmed(m, 50_000), warmed(NewWith[uint64, int](seeded), 50_000)
	if off.CacheLevel != 0 || off.MeanVisits < 5 || !slices.Equal(off.Depths, on.Depths) {
		t.Errorf("off: %+v\non: %+v", off, on)
	}
}

// All these keys are 40 bits down, where a cache would take a terabyte.
func TestCacheStaysLinearUnderADeepHash(t *testing.T) {
	m := NewWith[uint64, int](lockfree.Config[uint64]{Hash: func(key uint64) uint64 { return key << 40 }})
	if s := warmed(m, 20_000); float64(int(1)<<s.CacheLevel) > maxSlotsPerKey*float64(s.Len) {
		t.Errorf("%d keys have a cache at level %d", s.Len, s.CacheLevel)
	}
}

func TestNodesExpandSplitAndCompact(t *testing.T) {
	m := NewWith[uint64, int](identity)
	for _, step := range []struct {
		apply        func(key uint64)
		key          uint64
		narrow, wide int
	}{
		{func(key uint64) { m.Store(key, 0) }, 0x000, 0, 1},
		{func(key uint64) { m.Store(key, 0) }, 0x010, 1, 1}, // two bits part them
		{func(key uint64) { m.Store(key, 0) }, 0x040, 0, 2}, // it takes four
		{func(key uint64) { m.Store(key, 0) }, 0x100, 1, 2}, // it takes another level
		{m.Delete, 0x010, 1, 2},
		{m.Delete, 0x040, 1, 2},
		{m.Delete, 0x100, 0, 1}, // two levels go at once
	} {
		step.apply(step.key)
		if s := m.Stats(); s.Narrow != step.narrow || s.Wide != step.wide {
			t.Fatalf("after key %#x: %d narrow and %d wide", step.key, s.Narrow, s.Wide)
		}
	}
}

// The levels are those that serve the most keys, by the analysis's Theorem 1.3.
func TestLevelSettlesAfterAnyHistory(t *testing.T) {
	for _, c := range []struct{ peak, keys, level uint64 }{
		{2_000, 2_000, 12}, {30_000, 30_000, 16}, {75_000, 75_000, 16}, {30_000, 6_000, 12}, {400_000, 100_000, 16},
	} {
		m := NewWith[uint64, int](seeded)
		if warmed(m, c.peak); c.peak == 400_000 && m.Stats().CacheLevel != 20 {
			t.Errorf("%d keys: level %d", c.peak, m.Stats().CacheLevel)
		}
		for key := c.keys; key < c.peak; key++ {
			m.Delete(key)
		}
		for i := range 3 * c.keys {
			m.Load(i % c.keys)
		}
		if got := m.Stats().CacheLevel; got != int(c.level) {
			t.Errorf("%d keys, cut to %d and read: level %d, want %d", c.peak, c.keys, got, c.level)
		}
	}
}

func TestASteadyTrieStopsCountingMisses(t *testing.T) {
	const keys = 15_000 // a fifth of them are below the cache
	m := NewWith[uint64, int](seeded)
	for range 20 {
		warmed(m, keys)
	}
	before := m.current().misses.Sum()
	if warmed(m, keys); m.current().misses.Sum() != before {
		t.Errorf("lookups and overwrites counted %d more misses", m.current().misses.Sum()-before)
	}
}

// The first request stands for a goroutine that stopped while it was allocating.
func TestOneRequestOfManyAllocatesACache(t *testing.T) {
	m := NewWith[uint64, int](seeded)
	warmed(m, 1_000)
	core, top := &m.current().core, m.current().cache.Load()
	top.requests.Add(1)
	requests := 0
	for ; core.cache.Load() == top; requests++ {
		core.deepen(top, 12)
	}
	if requests != deepenEvery {
		t.Errorf("request %d took over", requests)
	}
}
