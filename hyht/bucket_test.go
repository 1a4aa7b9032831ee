package hyht

import (
	"math/bits"
	"math/rand/v2"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/lockfree"
)

func TestBucketsFillWholeCacheLines(t *testing.T) {
	if size := reflect.TypeFor[inlineBucket]().Size(); size != 128 {
		t.Errorf("an inline bucket takes %d bytes", size)
	}
	if size := reflect.TypeFor[pointerBucket]().Size(); size != map[int]uintptr{32: 40, 64: 64}[bits.UintSize] {
		t.Errorf("a pointer bucket takes %d bytes", size)
	}
}

func TestLayoutFollowsTheTypes(t *testing.T) {
	for types, c := range map[string]struct{ got, want bool }{
		"uint64, float64":    {fitsInline[uint64, float64](), true},
		"[2]int32, struct{}": {fitsInline[[2]int32, struct{}](), true},
		"float64, int":       {fitsInline[float64, int](), false},
		"*int, int":          {fitsInline[*int, int](), false},
		"int, *int":          {fitsInline[int, *int](), false},
		"int, [9]byte":       {fitsInline[int, [9]byte](), false},
	} {
		if c.got != c.want {
			t.Errorf("%s: inline is %v", types, c.got)
		}
	}
}

func TestMatchAgreesWithALoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		w, c := word(random.Uint64()), code(random.IntN(16))
		var matching, valid slotSet
		for slot := range slotsPerBucket {
			has := code(w >> (4 * slot) & 15)
			if has == c {
				matching |= 8 << (4 * slot)
			}
			if has >= firstTag {
				valid |= 8 << (4 * slot)
			}
		}
		if w.match(c) != matching || w.valid() != valid {
			t.Fatalf("word %#x, code %d: match %#x, valid %#x", w, c, w.match(c), w.valid())
		}
	}
}

func TestEveryTagIsUsedWhicheverBitsVary(t *testing.T) {
	for shift := range 57 {
		var tags uint16
		for i := range uint64(256) {
			tags |= 1 << tagOf(i<<shift)
		}
		if tags != 1<<16-1<<firstTag {
			t.Errorf("bits %d to %d give the tags %016b", shift, shift+7, tags)
		}
	}
}

func oneBucket() *Map[int, int] {
	return NewWith[int, int](lockfree.Config[int]{Hash: func(int) uint64 { return 0 }})
}

func TestInlineWritesDoNotAllocate(t *testing.T) {
	m := oneBucket()
	allocs := testing.AllocsPerRun(1, func() {
		for key := range slotsPerBucket - 1 {
			m.Store(key, 1)
			m.Swap(key, 2)
			m.CompareAndSwap(key, 2, 1000)
			m.Compute(key, func(n int, _ bool) (int, lockfree.Action) { return n + 1, lockfree.Set })
			m.LoadOrCompute(key, func() int { return key })
		}
		for key := range slotsPerBucket - 1 {
			m.Delete(key)
		}
	})
	if allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}

func TestOnlyTheExcessSpillsAndItComesBack(t *testing.T) {
	m := oneBucket()
	for key := range 10 {
		m.Store(key, 0)
	}
	if got := m.Stats().SpilledEntries; got != 3 {
		t.Fatalf("10 keys in one bucket spilled %d", got)
	}
	for key := range 4 {
		m.Delete(key)
	}
	for key := 4; key < 10; key++ {
		m.Store(key, 1)
	}
	if s := m.Stats(); s.SpilledEntries != 0 || s.Len != 6 || s.Resizes != 0 {
		t.Errorf("after making room: %+v", s)
	}
}

// The claims stand for writers that stopped before they could commit.
func TestWritesGetPastAbandonedClaims(t *testing.T) {
	m := oneBucket()
	_, s := m.writable(0)
	s.compareAndSwap(0, word(claimed)*eachSlot)
	m.Store(1, 1)
	m.Store(1, 2)
	if value, ok := m.LoadAndDelete(1); !ok || value != 2 {
		t.Errorf("got %d, %v", value, ok)
	}
}

func TestFilterFollowsTheList(t *testing.T) {
	hash := func(key int) uint64 { return uint64(key) << 48 } // one bucket, and a filter bit each
	m := NewWith[int, int](lockfree.Config[int]{Hash: hash})
	for key := range 10 {
		m.Store(key, 0)
	}
	m.Delete(8)
	_, s, _ := m.readable(0)
	for key := range 12 {
		if got, want := s.mayList(s.load(), hash(key)), key == 7 || key == 9; got != want {
			t.Errorf("key %d may be listed: %v", key, got)
		}
	}
}

// A claim that is made and given up leaves the word as it was. So a word that
// differs now may be the same again at the next read.
func TestFlickeringClaimsHideNoKey(t *testing.T) {
	t.Run("inline", func(t *testing.T) { loadBesideFlicker(t, 1) })
	t.Run("pointer", func(t *testing.T) { loadBesideFlicker(t, 1.5) })
	t.Run("text", func(t *testing.T) { loadBesideFlicker(t, "key") })
}

func loadBesideFlicker[K comparable](t *testing.T, key K) {
	m := NewWith[K, int](lockfree.Config[K]{Capacity: 1})
	m.Store(key, 1)
	_, s := m.writable(0)
	var done atomic.Bool
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		defer done.Store(true)
		w := s.load()
		for range 2_000_000 {
			s.compareAndSwap(w, w.with(1, claimed))
			s.unclaim(1)
		}
	})
	for !done.Load() {
		if _, ok := m.Load(key); !ok {
			t.Fatal("a Load missed")
		}
	}
}

func TestFilterIsSetWhateverTheClaims(t *testing.T) {
	_, s := oneBucket().writable(0)
	seen := frozen.with(0, claimed)
	s.compareAndSwap(0, frozen) // the claim has been given up, and may be made again
	if s.setFilter(seen, 1); uint32(s.filter().Load()) != 1 {
		t.Error("the filter was not set")
	}
	s.compareAndSwap(frozen, oneVersion)
	if s.setFilter(seen, 2); uint32(s.filter().Load()) != 1 {
		t.Error("a late helper changed the filter")
	}
}
