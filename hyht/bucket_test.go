package hyht

import (
	"math/bits"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/internal/raw"
)

func TestLayoutFollowsTheTypes(t *testing.T) {
	checkLayout[uint64, float64](t, true, 128)
	checkLayout[int, *int](t, true, 128)
	checkLayout[string, *int](t, true, 192)
	checkLayout[string, struct{}](t, true, 128)
	checkLayout[int32, int32](t, true, 72)
	checkLayout[[16]byte, [4]uint64](t, true, 352)
	checkLayout[[16]byte, [5]uint64](t, false, 72)
}

// checkLayout takes the size of a bucket on a 64-bit machine.
func checkLayout[K comparable, V any](t *testing.T, inline bool, size uintptr) {
	t.Helper()
	got, real := New[K, V]().current().bucketSize, raw.Size[bucketOf[box[K, V]]]()
	if inline {
		real = raw.Size[bucketOf[raw.Pair[K, V]]]()
	}
	if got != real && (got != real+8 || got%cacheLine != 0) || got != bucketSizeFor(raw.Size[raw.Pair[K, V]]()) {
		t.Errorf("buckets of %d bytes are taken to have %d", real, got)
	}
	if New[K, V]().Stats().Inline != inline || bits.UintSize == 64 && got != size {
		t.Errorf("a bucket takes %d bytes; want %d, and inline %v", got, size, inline)
	}
}

func TestCandidatesAgreeWithALoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		var b bucket
		w, sought, want := word(random.Uint64()), tag(random.IntN(128)), noSlot
		for slot := range uint(slotsPerBucket) {
			has := sought ^ tag(random.IntN(2)<<random.IntN(7))
			if b.tags.StoreByte(slot, uint8(has)); has == sought {
				want |= 1 << slot & w.valid()
			}
		}
		if got := b.candidates(w, sought); got != want {
			t.Fatalf("word %#x, tags %#x, tag %#x: got %07b, want %07b", w, b.tags.Load(), sought, got, want)
		}
	}
}

func oneBucket() *Map[int, int] {
	return NewWith[int, int](lockfree.Config[int]{Hash: func(int) uint64 { return 0 }})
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
	s.compareAndSwap(0, claimedBits)
	m.Store(1, 1)
	m.Store(1, 2)
	if value, ok := m.LoadAndDelete(1); !ok || value != 2 {
		t.Errorf("got %d, %v", value, ok)
	}
}

func TestFilterFollowsTheList(t *testing.T) {
	m := NewWith[int, int](lockfree.Config[int]{Hash: func(key int) uint64 { return uint64(key) << 32 }}) // one bucket
	for key := range 10 {
		m.Store(key, 0)
	}
	table, s, _ := m.readable(0)
	var want word
	for key := slotsPerBucket; key < 10; key++ {
		want |= tagOf(table.hasher.Hash(key)).filterBit()
	}
	if got := s.load() & filterBits; got != want {
		t.Errorf("the filter is %#x, want %#x", got, want)
	}
	m.Delete(7)
	m.Delete(8)
	if got := s.load() & filterBits; got != tagOf(table.hasher.Hash(9)).filterBit() || got == want {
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
	_, s := m.writable(0)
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
	for change, want := range map[word]bool{claimedBits: true, oneVersion: false, frozen: false, sealed: false} {
		var b bucket
		b.compareAndSwap(0, change)
		if got := b.commit(0, 0); got != want || want && b.load() != change+oneVersion {
			t.Errorf("after a change of %#x: committed %v, leaving %#x", change, got, b.load())
		}
	}
}
