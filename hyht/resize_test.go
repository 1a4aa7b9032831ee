package hyht

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"weak"

	"example.com/lockfree"
)

// midResize returns a map of the keys below n, in the middle of a resize that
// has several chunks.
func midResize[V any](value func(key int) V) (m *Map[int, V], n int) {
	m = NewWith[int, V](lockfree.Config[int]{Hash: lockfree.WyhashInt[int](1)})
	for ; !m.current().segments.Migrating() || m.current().segments.Size() < 16; n++ {
		m.Store(n, value(n))
	}
	return m, n
}

func itself(key int) int { return key }

func TestReadersSeeEverythingMidResize(t *testing.T) {
	m, n := midResize(itself)
	keys := make([]int, 2*n+1)
	for i := range keys {
		keys[i] = i
	}
	values, found := slices.Repeat([]int{-1}, len(keys)), make([]bool, len(keys))
	m.LoadBatch(keys, values, found)
	for key := range keys {
		value, ok := m.Load(key)
		if ok != (key < n) || ok && value != key || values[key] != value || found[key] != ok {
			t.Fatalf("key %d: Load %d, %v; LoadBatch %d, %v", key, value, ok, values[key], found[key])
		}
	}
	if err := m.checkInvariants(); err != nil || !m.Stats().Resizing {
		t.Errorf("invariants: %v; still resizing: %v", err, m.Stats().Resizing)
	}
}

func TestAWriteMovesOneChunk(t *testing.T) {
	m, _ := midResize(itself)
	writes := 0
	for chunks := m.current().segments.Size() / 2; m.Stats().Resizing; writes++ {
		if m.Store(0, 0); writes == chunks {
			t.Fatalf("%d writes did not finish %d chunks", writes, chunks)
		}
	}
	if writes < 7 {
		t.Errorf("%d writes did the work of 7", writes)
	}
}

func TestDeletedValueIsFreedMidResize(t *testing.T) {
	m, _ := midResize(func(int) *[64]byte { return new([64]byte) })
	value, _ := m.LoadAndDelete(5)
	alive := weak.Make(value)
	runtime.GC()
	if alive.Value() != nil || !m.Stats().Resizing {
		t.Errorf("freed: %v; still resizing: %v", alive.Value() == nil, m.Stats().Resizing)
	}
}

func TestATableShrinks(t *testing.T) {
	m, n := midResize(itself)
	for key := 10; key < n; key++ {
		m.Delete(key)
	}
	if s := m.Stats(); s.Buckets > 200 {
		t.Errorf("10 keys keep %d buckets", s.Buckets)
	}
}

func TestLoadBatchWhileOthersResize(t *testing.T) {
	var m Map[int, int]
	keys := []int{-1, -2, -3}
	values, found := make([]int, 3), make([]bool, 3)
	if m.LoadBatch(keys, values, found); slices.Contains(found, true) {
		t.Fatalf("the zero Map has keys: %v", found)
	}
	m.Store(-1, 1)
	m.Store(-3, 3)
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		for key := range 50_000 {
			m.Store(key, 0)
			m.Store(-1, 1)
		}
	})
	for m.Len() < 50_000 {
		m.LoadBatch(keys, values, found)
		if !slices.Equal(values, []int{1, 0, 3}) || !slices.Equal(found, []bool{true, false, true}) {
			t.Fatalf("got %v, %v", values, found)
		}
	}
}

func TestLoadBatchRefusesShortResults(t *testing.T) {
	defer func() {
		if got, want := recover(), "hyht: LoadBatch has 2 keys, but room for 1 values and 2 flags"; got != want {
			t.Errorf("got panic %v", got)
		}
	}()
	New[int, int]().LoadBatch([]int{1, 2}, make([]int, 1, 2), make([]bool, 2))
}

func TestLargeEntriesLeaveFewSlotsEmpty(t *testing.T) {
	var m Map[int, [4]uint64]
	for n := 1; n <= 5000; n++ {
		m.Store(n, [4]uint64{})
		if buckets := m.current().buckets(); n >= 100 && 3*buckets > 2*n {
			t.Fatalf("%d entries have %d buckets", n, buckets)
		}
	}
}

func TestOnlyABusyTableIsGivenMoreRoom(t *testing.T) {
	const size = 1_000
	m := NewWith[int64, [2]int64](lockfree.Config[int64]{Hash: lockfree.WyhashInt[int64](1)})
	overwrite := func(rounds int) (buckets int) {
		for i := range rounds * size {
			m.Store(int64(i%size), [2]int64{})
		}
		return m.Stats().Buckets
	}
	if filled, busy := overwrite(3), overwrite(500); filled != 256 || busy != 512 {
		t.Errorf("%d entries have %d buckets, and after many writes %d", size, filled, busy)
	}
}
