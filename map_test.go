package lockfree_test

import (
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/cachetrie"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

// The tests here hold the four maps to promises beyond the contract.

func eachMap[K comparable, V any](t *testing.T, config lockfree.Config[K], test func(*testing.T, lockfree.Map[K, V])) {
	for name, m := range map[string]lockfree.Map[K, V]{
		"hyht":         hyht.NewWith[K, V](config),
		"cachetrie":    cachetrie.NewWith[K, V](config),
		"shallowctrie": shallowctrie.NewWith[K, V](config),
		"quadprobe":    quadprobe.NewWith[K, V](config),
	} {
		t.Run(name, func(t *testing.T) { test(t, m) })
	}
}

func TestLoadDoesNotAllocate(t *testing.T) {
	keys := make([]string, 20_000)
	for i := range keys {
		keys[i] = fmt.Sprint(i)
	}
	eachMap(t, lockfree.Config[string]{}, func(t *testing.T, m lockfree.Map[string, int]) {
		for i, key := range keys[:len(keys)/2] {
			m.Store(key, i)
		}
		allocs := testing.AllocsPerRun(1, func() {
			for _, key := range keys {
				m.Load(key)
			}
		})
		if allocs != 0 {
			t.Errorf("%d loads made %v allocations", len(keys), allocs)
		}
	})
}

// With a constant hash the callback's writes disturb the very bucket, leaf or
// probe sequence that Compute is about to change.
func TestWritesToOtherKeysAreNoConflict(t *testing.T) {
	constant := lockfree.Config[int]{Hash: func(int) uint64 { return 0 }}
	eachMap(t, constant, func(t *testing.T, m lockfree.Map[int, []float64]) {
		m.Store(1, []float64{math.NaN()})
		calls := 0
		m.Compute(1, func(old []float64, _ bool) ([]float64, lockfree.Action) {
			if calls++; calls > 1 {
				t.Fatal("the callback ran again")
			}
			m.Store(2, nil)
			m.Delete(2)
			return append(old, 1), lockfree.Set
		})
		if got, _ := m.Load(1); len(got) != 2 {
			t.Errorf("got %v", got)
		}
	})
}

func TestUnknownActionPanicsAndChangesNothing(t *testing.T) {
	eachMap(t, lockfree.Config[int]{}, func(t *testing.T, m lockfree.Map[int, int]) {
		defer func() {
			if got := fmt.Sprint(recover()); !strings.Contains(got, "unknown Action 7") || m.Len() != 0 {
				t.Errorf("panic %q, Len %d", got, m.Len())
			}
		}()
		m.Compute(1, func(int, bool) (int, lockfree.Action) { return 1, 7 })
	})
}

func TestAbsurdCapacityIsOnlyAHint(t *testing.T) {
	for _, capacity := range []int{math.MinInt, -1, math.MaxInt} {
		eachMap(t, lockfree.Config[int]{Capacity: capacity}, func(t *testing.T, m lockfree.Map[int, int]) {
			if m.Store(1, 2); m.Len() != 1 {
				t.Errorf("capacity %d: Len %d", capacity, m.Len())
			}
		})
	}
}

func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// A Range that is paused holds an old leaf or table, which must not lead on to
// all of those that came after it.
func TestAPausedRangeKeepsNoHistory(t *testing.T) {
	eachMap(t, lockfree.Config[int]{}, func(t *testing.T, m lockfree.Map[int, *[1024]byte]) {
		m.Store(0, nil)
		before := liveBytes()
		m.Range(func(int, *[1024]byte) bool {
			for range 5000 {
				m.Store(0, new([1024]byte))
			}
			for range 10 {
				for key := 1; key <= 5000; key++ {
					m.Store(key, nil)
				}
				for key := 1; key <= 5000; key++ {
					m.Delete(key)
				}
			}
			if kept := liveBytes() - before; kept > 1<<20 {
				t.Errorf("one entry keeps %d KiB alive", kept>>10)
			}
			return false
		})
	})
}

func TestRangeStartsAnywhere(t *testing.T) {
	const keys = 100
	eachMap(t, lockfree.Config[int]{Hash: lockfree.WyhashInt[int](1)}, func(t *testing.T, m lockfree.Map[int, int]) {
		for key := range keys {
			m.Store(key, 0)
		}
		firsts := map[int]bool{}
		for range 20 * keys {
			m.Range(func(key, _ int) bool { firsts[key] = true; return false })
		}
		if len(firsts) < keys/2 {
			t.Errorf("only %d of %d keys ever came first", len(firsts), keys)
		}
	})
}

func TestDeleteFuncRemovesOnlyWhatItWasShown(t *testing.T) {
	eachMap(t, lockfree.Config[int]{}, func(t *testing.T, m lockfree.Map[int, []int]) {
		for key := range 10 {
			m.Store(key, []int{key})
		}
		lockfree.DeleteFunc(m, func(key int, value []int) bool {
			switch key {
			case 3:
				m.Store(key, []int{3}) // equal, but another slice
			case 5:
				m.Delete(key)
			}
			return value[0]%2 == 1
		})
		if got := slices.Sorted(maps.Keys(maps.Collect(m.All()))); !slices.Equal(got, []int{0, 2, 3, 4, 6, 8}) {
			t.Errorf("%v are left", got)
		}
	})
}
