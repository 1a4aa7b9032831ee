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
