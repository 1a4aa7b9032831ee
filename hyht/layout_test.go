package hyht

import (
	"math/bits"
	"runtime"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/internal/raw"
)

func TestLayoutFollowsTheTypes(t *testing.T) {
	checkLayout[uint64, float64](t, true, 128, 128)
	checkLayout[int, *int](t, true, 128, 128)
	checkLayout[string, *int](t, true, 184, 192)
	checkLayout[string, struct{}](t, true, 128, 128)
	checkLayout[int32, int32](t, true, 64, 64)
	checkLayout[[16]byte, [3]uint64](t, true, 296, 296)
	checkLayout[[16]byte, [4]uint64](t, false, 64, 64)
	checkLayout[int, [2]*int](t, false, 64, 64)
	checkLayout[[2]*int, int](t, false, 64, 64)
	checkLayout[struct{}, struct{}](t, false, 64, 64)
}

// checkLayout takes the strides of a small table and of a large one, on a 64-bit machine.
func checkLayout[K comparable, V any](t *testing.T, inline bool, small, large uintptr) {
	t.Helper()
	for capacity, want := range map[int]uintptr{1: small, 10_000: large} {
		m := NewWith[K, V](lockfree.Config[K]{Capacity: capacity})
		table := m.current()
		if m.Stats().Inline != inline || bits.UintSize == 64 && table.stride != want {
			t.Errorf("%T: a bucket takes %d bytes; want %d, and inline %v", m, table.stride, want, inline)
		}
		// So many buckets fill whole pages, so the allocator adds nothing.
		const buckets = 1 << 14
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		first := table.kind.newBuckets(buckets, table.stride)
		runtime.ReadMemStats(&after)
		if real := uintptr(after.TotalAlloc-before.TotalAlloc) / buckets; real != table.stride {
			t.Errorf("%T: buckets of %d bytes are taken to have %d", m, real, table.stride)
		}
		last := place(table.slots.count() - 1)
		if end := raw.Distance(raw.Erase(first), first.slot(last, table.shape.Size())) + table.shape.Size(); end > table.stride {
			t.Errorf("%T: the last slot ends at byte %d of %d", m, end, table.stride)
		}
	}
}

func TestInlineWritesDoNotAllocate(t *testing.T) {
	writeWithoutAllocating(t, 1, 2)
	writeWithoutAllocating(t, "key", new(int))
	writeWithoutAllocating(t, [16]byte{1}, [3]uint64{2})
}

func writeWithoutAllocating[K, V comparable](t *testing.T, key K, value V) {
	m := New[K, V]()
	allocs := testing.AllocsPerRun(10, func() {
		m.LoadOrCompute(key, func() V { return value })
		m.Store(key, value)
		m.CompareAndSwap(key, value, value)
		m.Compute(key, func(old V, _ bool) (V, lockfree.Action) { return old, lockfree.Set })
		m.Delete(key)
	})
	if allocs != 0 {
		t.Errorf("%T: got %v allocations", m, allocs)
	}
}

func TestAHashThatFollowsPointersSeesOnlyTheKeysOfItsCalls(t *testing.T) {
	var calling *int
	m := NewWith[*int, int](lockfree.Config[*int]{Hash: func(key *int) uint64 {
		if key != calling {
			t.Fatalf("key %d was hashed during a call on another", *key)
		}
		return lockfree.WyhashInt[int](1)(*key)
	}})
	for i := range 5000 {
		calling = new(i)
		m.Store(calling, i)
	}
	for calling = range m.All() {
		if value, ok := m.LoadAndDelete(calling); !ok || value != *calling {
			t.Fatalf("key %d: got %d, %v", *calling, value, ok)
		}
	}
	if m.Len() != 0 {
		t.Errorf("%d keys are left", m.Len())
	}
}
