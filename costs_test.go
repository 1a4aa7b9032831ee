package lockfree_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/cachetrie"
	"example.com/lockfree/hyht"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

// These costs are promised of the four maps alone, so package maptest does not ask them of others.

// four has one map of each kind, by its own type. A key escapes if it is passed through an interface.
type four[K comparable, V any] struct {
	hyht         *hyht.Map[K, V]
	quadprobe    *quadprobe.Map[K, V]
	cachetrie    *cachetrie.Map[K, V]
	shallowctrie *shallowctrie.Map[K, V]
}

func newFour[K comparable, V any](c lockfree.Config[K]) four[K, V] {
	return four[K, V]{hyht.NewWith[K, V](c), quadprobe.NewWith[K, V](c), cachetrie.NewWith[K, V](c), shallowctrie.NewWith[K, V](c)}
}

func (f four[K, V]) all() []lockfree.Map[K, V] {
	return []lockfree.Map[K, V]{f.hyht, f.quadprobe, f.cachetrie, f.shallowctrie}
}

func (f four[K, V]) store(key K, value V) {
	for _, m := range f.all() {
		m.Store(key, value)
	}
}

// haveKey returns how many of the maps have it.
func (f four[K, V]) haveKey(key K) (n int) {
	var found [4]bool
	_, found[0] = f.hyht.Load(key)
	_, found[1] = f.quadprobe.Load(key)
	_, found[2] = f.cachetrie.Load(key)
	_, found[3] = f.shallowctrie.Load(key)
	for _, ok := range found {
		if ok {
			n++
		}
	}
	return n
}

type name struct {
	first, last string
	age         int
}

func TestALoadLetsNoKeyEscape(t *testing.T) {
	if !raw.HidesKeys {
		t.Skip("skipped: this build cannot tell where the stack is")
	}
	texts, names := newFour[string, int](lockfree.Config[string]{}), newFour[name, int](lockfree.Config[name]{})
	held := newFour[any, int](lockfree.Config[any]{})
	texts.store("a:b", 1)
	names.store(name{"a", "b", 1000}, 1)
	held.store([2]int{1000, 1000}, 1)
	var zero hyht.Map[name, int]
	bytes, age := []byte("a:b"), 1000
	allocs := testing.AllocsPerRun(10, func() {
		var local int
		a, b := string(bytes[:2])[:1], string(bytes[1:])[1:]
		_, inZero := zero.Load(name{a, b, age})
		found := texts.haveKey(string(bytes)) + texts.haveKey(a+":"+b) + names.haveKey(name{a, b, age}) +
			held.haveKey([2]int{age, age}) + held.haveKey(&local)
		if found != 16 || inZero {
			t.Errorf("%d keys were found", found)
		}
	})
	if allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}

// Go puts a value of this size in an interface on the heap, whether or not it escapes.
type largeKey struct {
	text string
	_    [1100]byte
}

// A Load lets its key stay on the caller's stack, where the next round overwrites it.
func TestAHashMayKeepItsKey(t *testing.T) {
	var kept, want []any
	keep := func(key any) uint64 { kept = append(kept, key); return 1 }
	names := newFour[name, int](lockfree.Config[name]{Hash: func(key name) uint64 { return keep(key) }})
	held := newFour[any, int](lockfree.Config[any]{Hash: keep})
	names.store(name{"aa", "aa!", 2}, 1)
	held.store(name{"aa", "", 2}, 1)
	kept = nil
	for _, text := range []string{"aa", "bb", "cc"} {
		bytes := []byte(text)
		found := names.haveKey(name{string(bytes), string(bytes) + "!", len(bytes)}) +
			held.haveKey(name{string(bytes), "", len(bytes)}) + held.haveKey(largeKey{text: string(bytes)})
		if found != 8*strings.Count(text, "aa") {
			t.Errorf("%s was found %d times", text, found)
		}
		for _, key := range []any{name{text, text + "!", 2}, name{text, "", 2}, largeKey{text: text}} {
			want = append(want, key, key, key, key)
		}
	}
	if runtime.GC(); !slices.Equal(kept, want) {
		t.Errorf("the hash kept other keys than it was given: %.200v", fmt.Sprint(kept))
	}
	var local int
	if kept = nil; held.haveKey(&local) != 0 || raw.HidesKeys && len(kept) > 0 {
		t.Error("the hash was given a pointer to the stack")
	}
}

func TestACustomHashCopiesNoKeyFromTheHeap(t *testing.T) {
	maps, key := newFour[string, int](lockfree.Config[string]{Hash: lockfree.WyhashString(1)}), strings.Repeat("k", 10)
	if allocs := testing.AllocsPerRun(10, func() { maps.haveKey(key) }); allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}

// The keys all collide, so that the calls go through lists and long probes too.
func TestEachCallHashesItsKeyOnce(t *testing.T) {
	var sought, hashed int
	maps := newFour[int, int](lockfree.Config[int]{Capacity: 100, Hash: func(key int) uint64 {
		if key == sought {
			hashed++
		}
		return 0
	}})
	for _, m := range maps.all() {
		calls := []func(key int){
			func(key int) { m.Load(key) },
			func(key int) { m.Store(key, 1) },
			func(key int) { m.Swap(key, 1) },
			func(key int) { m.LoadOrStore(key, 1) },
			func(key int) { m.LoadOrCompute(key, func() int { return 1 }) },
			func(key int) { m.CompareAndSwap(key, 1, 2) },
			func(key int) { m.CompareAndDelete(key, 1) },
			func(key int) { m.Delete(key) },
			func(key int) { m.LoadAndDelete(key) },
			func(key int) { m.Compute(key, func(int, bool) (int, lockfree.Action) { return 2, lockfree.Set }) },
			func(key int) { m.Compute(key, func(int, bool) (int, lockfree.Action) { return 2, lockfree.Remove }) },
		}
		for key := range 12 {
			for i, call := range slices.Repeat(calls, 2) {
				if m.Delete(key); i >= len(calls) {
					m.Store(key, 1)
				}
				sought, hashed = key, 0
				if call(key); hashed != 1 {
					t.Errorf("%T: call %d hashed key %d %d times", m, i, key, hashed)
				}
			}
			m.Store(key, 1)
		}
	}
}

func TestRangeAllocatesNothingForLargeValues(t *testing.T) {
	checkRangeAllocation[[12_000]byte](t)
	checkRangeAllocation[[150_000]byte](t) // too large for the compiler to keep a variable on the stack
}

func checkRangeAllocation[V any](t *testing.T) {
	maps := newFour[int, V](lockfree.Config[int]{})
	for key := range 50 {
		maps.store(key, *new(V))
	}
	for _, m := range maps.all() {
		seen, bytes := 0, uint64(math.MaxUint64)
		for range 3 { // the runtime allocates too, whenever it starts a thread
			var before, after runtime.MemStats
			seen = 0
			runtime.ReadMemStats(&before)
			m.Range(func(int, V) bool { seen++; return true })
			runtime.ReadMemStats(&after)
			bytes = min(bytes, after.TotalAlloc-before.TotalAlloc)
		}
		if bytes > 1_000 || seen != 50 {
			t.Errorf("%T: a Range of %d entries allocated %d bytes", m, seen, bytes)
		}
	}
}

func TestClearAllocatesOnceAndKeepsTheConfig(t *testing.T) {
	const capacity = 50_000
	maps := newFour[int, int](lockfree.Config[int]{Capacity: capacity})
	buckets, cells := maps.hyht.Stats().Buckets, maps.quadprobe.Stats().Cells
	for _, m := range maps.all() {
		if allocs := testing.AllocsPerRun(10, m.Clear); allocs > 1 {
			t.Errorf("%T: got %v allocations", m, allocs)
		}
		for key := range capacity {
			m.Store(key, key)
		}
	}
	if h, q := maps.hyht.Stats(), maps.quadprobe.Stats(); h.Buckets != buckets || q.Cells != cells || h.Resizes+q.Resizes > 0 {
		t.Errorf("after Clear there are %d buckets and %d cells, and were %d resizes", h.Buckets, q.Cells, h.Resizes+q.Resizes)
	}
}
