package hyht

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/lockfree"
)

func TestCandidatesAgreeWithALoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		var b bucket
		w, sought, want, borrowed := word(random.Uint64()), tag(random.IntN(128)), noSlot, false
		for i := range place(slotsPerBucket) {
			has := sought ^ tag(random.IntN(2)<<random.IntN(7))
			b.tags.StoreByte(uint(i), uint8(has))
			if borrowed = has == sought || borrowed && has == sought^1; borrowed {
				want |= i.slot() & w.valid()
			}
		}
		if got := b.candidates(w, sought); got != want {
			t.Fatalf("word %#x, tags %#x, tag %#x: got %#x, want %#x", w, b.tags.Load(), sought, got, want)
		}
	}
}

func TestTheVersionCountsAndLeavesTheRest(t *testing.T) {
	if n := slotSet(versionBits).count(); n != 39 {
		t.Errorf("the version has %d bits", n)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 2_000 {
		w := word(random.Uint64()) | 1<<random.IntN(65) - 1 // so that carries go far
		next := w.advanced()
		if next.version() != (w.version()+1)%(1<<39) || (next^w)&^versionBits != 0 {
			t.Fatalf("%#x advances to %#x", w, next)
		}
	}
}

func oneBucket() *Map[int, int64] {
	return NewWith[int, int64](lockfree.Config[int]{Capacity: 24, Hash: func(int) uint64 { return 0 }})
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
	_, s, _ := m.core.readable(0)
	s.compareAndSwap(0, claimedBits)
	m.Store(1, 1)
	m.Store(1, 2)
	if value, ok := m.LoadAndDelete(1); !ok || value != 2 {
		t.Errorf("got %d, %v", value, ok)
	}
}

func TestFilterFollowsTheList(t *testing.T) {
	m := NewWith[int, int64](lockfree.Config[int]{Hash: func(key int) uint64 { return uint64(key) << 32 }}) // one bucket
	for key := range 10 {
		m.Store(key, 0)
	}
	_, s, _ := m.core.readable(0)
	var want word
	for key := slotsPerBucket; key < 10; key++ {
		want |= tagOf(m.hash(key, false)).filterBit()
	}
	if got := s.load() & filterBits; got != want {
		t.Errorf("the filter is %#x, want %#x", got, want)
	}
	m.Delete(7)
	m.Delete(8)
	if got := s.load() & filterBits; got != tagOf(m.hash(9, false)).filterBit() || got == want {
		t.Errorf("the filter went from %#x to %#x", want, got)
	}
}

// A claim that is made and given up leaves the word as it was. So a word that
// differs now may be the same again at the next read.
func TestFlickeringClaimsHideNoKey(t *testing.T) {
	t.Run("inline", func(t *testing.T) { loadBesideFlicker(t, 1) })
	t.Run("boxed", func(t *testing.T) { loadBesideFlicker(t, [8]uint64{1}) })
}

func loadBesideFlicker[K comparable](t *testing.T, key K) {
	m := NewWith[K, int](lockfree.Config[K]{Capacity: 1})
	m.Store(key, 1)
	_, s, _ := m.core.readable(0)
	var done atomic.Bool
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		defer done.Store(true)
		w := s.load()
		for range 2_000_000 {
			s.claim(w, w.empty().first())
			s.unclaim(w.empty().first())
		}
	})
	for !done.Load() {
		if _, ok := m.Load(key); !ok {
			t.Fatal("a Load missed")
		}
	}
}

func TestACommitIsSpoiledOnlyByAnotherChange(t *testing.T) {
	for change, want := range map[word]bool{claimedBits: true, word(0).advanced(): false, frozen: false, sealed: false} {
		var b bucket
		b.compareAndSwap(0, change)
		if got := b.commit(0, 0); got != want || want && b.load() != change.advanced() {
			t.Errorf("after a change of %#x: committed %v, leaving %#x", change, got, b.load())
		}
	}
}

func TestRangeBeginsAnywhereInALongList(t *testing.T) {
	m, firsts := oneBucket(), map[int]bool{}
	for key := range 300 {
		m.Store(key, 0)
	}
	for range 200 {
		m.Range(func(key int, _ int64) bool { firsts[key] = true; return false })
	}
	if len(firsts) < 100 {
		t.Errorf("200 walks began at %d keys", len(firsts))
	}
}
