package hyht

import (
	"testing"

	"example.com/lockfree"
)

func TestComputeSeesAClearByItsOwnCallback(t *testing.T) {
	m := New[int, int]()
	m.Store(1, 10)
	m.Compute(1, func(old int, loaded bool) (int, lockfree.Action) {
		if loaded {
			m.Clear()
		}
		return old + 1, lockfree.Set
	})
	if value, ok := m.Load(1); !ok || value != 1 {
		t.Errorf("got %d, %v", value, ok)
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
