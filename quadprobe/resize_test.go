package quadprobe

import (
	"runtime"
	"testing"
	"weak"

	"example.com/lockfree"
)

var seeded = lockfree.Config[int]{Hash: lockfree.WyhashInt[int](1)}

// midResize returns a map of the keys below n, in the middle of a resize that
// has eight chunks.
func midResize() (m *Map[int, int], n int) {
	m = NewWith[int, int](seeded)
	for ; !m.current().segments.Migrating() || m.current().segments.Size() < 16; n++ {
		m.Store(n, n)
	}
	return m, n
}

func TestAWriteMovesOneChunk(t *testing.T) {
	m, n := midResize()
	writes := 0
	for ; m.current().segments.Migrating(); writes++ {
		if err := m.checkInvariants(); err != nil {
			t.Fatal(err)
		}
		m.Store(n+writes, 0)
	}
	if writes != 7 { // the insert that began it did one
		t.Errorf("%d writes did the work of 7", writes)
	}
}

func TestATableShrinks(t *testing.T) {
	m, n := midResize()
	for key := 10; key < n; key++ {
		m.Delete(key)
	}
	if s := m.Stats(); s.Cells > 1024 {
		t.Errorf("10 keys keep %d cells", s.Cells)
	}
}

func TestDeletedKeyIsFreedMidResize(t *testing.T) {
	var m Map[*[64]byte, int]
	key := new([64]byte)
	alive := weak.Make(key)
	for m.Store(key, 0); !m.current().segments.Migrating() || m.current().segments.Size() < 16; {
		m.Store(new([64]byte), 0)
	}
	m.Delete(key)
	runtime.GC()
	if resizing := m.current().segments.Migrating(); alive.Value() != nil || !resizing {
		t.Errorf("freed: %v; still resizing: %v", alive.Value() == nil, resizing)
	}
}

// Values are in the cells, and so in the old table's segments that have been migrated.
func TestDeletedValueIsFreedMidResize(t *testing.T) {
	m := NewWith[int, *[64]byte](seeded)
	var values []weak.Pointer[[64]byte]
	for !m.current().segments.Migrating() || m.current().segments.Size() < 16 {
		value := new([64]byte)
		m.Store(len(values), value)
		values = append(values, weak.Make(value))
	}
	key := 0
	for m.current().segmentFor(seeded.Hash(key)) == nil {
		key++
	}
	m.Delete(key)
	runtime.GC()
	if resizing := m.current().segments.Migrating(); values[key].Value() != nil || !resizing {
		t.Errorf("freed: %v; still resizing: %v", values[key].Value() == nil, resizing)
	}
}

// The count stays the same, while each segment in turn is crowded.
func TestCrowdedSegmentsShrinkAgain(t *testing.T) {
	const segments = 16
	m := NewWith[int, int](lockfree.Config[int]{Capacity: limitOf(segments * segmentSize), Hash: func(key int) uint64 { return uint64(key) }})
	burst := limitOf(segments*segmentSize) / 4
	key := func(s, i int) int { return (i/segmentSize*segments+s)*segmentSize + i%segmentSize }
	for s := range segments {
		for i := range burst {
			m.Delete(key((s+segments-1)%segments, i))
			m.Store(key(s, i), 0)
		}
	}
	if cells := m.Stats().Cells; cells > 2*segments*segmentSize {
		t.Errorf("a table of %d cells has grown to %d, and never held more than %d keys", segments*segmentSize, cells, burst)
	}
}

// Under this hash every key is in segment 0, however many segments there are.
func TestACrowdedSegmentGrowsAlone(t *testing.T) {
	const keys = 40_000
	m := NewWith[int, int](lockfree.Config[int]{Hash: func(key int) uint64 { return seeded.Hash(key) &^ (255 * segmentSize) }})
	for key := range keys {
		m.Store(key, key)
	}
	if err := m.checkInvariants(); err != nil {
		t.Error(err)
	}
	if s := m.Stats(); s.Len != keys || s.Cells > 8*keys || s.Resizes > 20 {
		t.Errorf("%d keys in %d cells, after %d resizes", s.Len, s.Cells, s.Resizes)
	}
}
