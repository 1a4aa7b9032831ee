package hyht

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/lockfree"
)

// Every key and value is a fresh object that only the map holds, and the collector
// never rests. A pointer that it missed would soon lead to some other object's bytes,
// and a torn slot would pair a key with another's value.
func TestPointersInSlotsSurviveAConstantCollector(t *testing.T) {
	t.Run("pointer", func(t *testing.T) {
		churnBesideCollector(t, func(s string) *string { return &s }, func(p *string) string { return *p })
	})
	t.Run("slice", func(t *testing.T) {
		churnBesideCollector(t, func(s string) []byte { return []byte(s) }, func(b []byte) string { return string(b) })
	})
	t.Run("interface", func(t *testing.T) {
		churnBesideCollector(t, func(s string) any { return []any{s, []byte(s)}[len(s)%2] }, func(v any) string { return fmt.Sprintf("%s", v) })
	})
	t.Run("boxed", func(t *testing.T) {
		churnBesideCollector(t, func(s string) [8]string { return [8]string{7: s} }, func(a [8]string) string { return a[7] })
	})
}

func churnBesideCollector[V any](t *testing.T, wrap func(string) V, unwrap func(V) string) {
	const keys, workers, cycles = 40, 3, 30
	m := NewWith[string, V](lockfree.Config[string]{Capacity: 1, Hash: func(key string) uint64 { return uint64(len(key) % 5) }})
	var done atomic.Bool
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			for step := worker; !done.Load(); step += 7 {
				key := strings.Repeat(string(rune('A'+step%keys)), 1+step%keys)
				var value V
				var ok bool
				switch step / keys % 4 {
				case 0:
					value, ok = m.LoadAndDelete(key)
				case 1:
					value, ok = m.Load(key)
				default:
					value, ok = m.Swap(key, wrap(strings.Clone(key)))
				}
				if ok && unwrap(value) != key {
					t.Errorf("%q holds %q", key, unwrap(value))
					return
				}
				if step%64 == 0 {
					runtime.Gosched()
				}
			}
		})
	}
	for range cycles {
		runtime.GC()
		for key, value := range m.All() {
			if unwrap(value) != key {
				t.Errorf("Range paired %q with %q", key, unwrap(value))
			}
		}
	}
	done.Store(true)
	group.Wait()
	if err := m.checkInvariants(); err != nil {
		t.Error(err)
	}
}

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
