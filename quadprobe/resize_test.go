package quadprobe

import (
	"runtime"
	"testing"
	"weak"

	"example.com/lockfree"
	"example.com/lockfree/internal/resize"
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

func TestRangeSurvivesResizesBothWays(t *testing.T) {
	m, n := midResize()
	seen, yields := map[int]int{}, 0
	for key := range m.All() {
		seen[key]++
		switch yields++; yields {
		case 100:
			for extra := n; extra < 4*n; extra++ {
				m.Store(extra, 0)
			}
		case n:
			for doomed := 100; doomed < 4*n; doomed++ {
				m.Delete(doomed)
			}
		}
	}
	for key := range 4 * n {
		if seen[key] > 1 || key < 100 && seen[key] == 0 {
			t.Fatalf("key %d came %d times", key, seen[key])
		}
	}
	if s := m.Stats(); s.Cells > 1024 {
		t.Errorf("100 keys keep %d cells", s.Cells)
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

// A key is deleted after a helper has copied its node, and its deleter finds the old cell frozen.
func TestADeleterFollowsItsNodeToTheNextTable(t *testing.T) {
	m := NewWith[int, int](oneHome)
	m.Store(1, 1)
	old, source, _ := m.readable(0)
	n, _, i := source.find(0, 1)
	next := newTable(old.settings, 2*old.cells, old.count)
	next.segments.InitFrom(&old.segments, 1)
	m.table.Store(next)
	next.segments.Help(0, func(f *resize.Chunk[segment[int, int]]) { next.migrate(f); n.value.Store(nil) })
	if m.erase(source, n, i); next.segments.Segment(0).memberOf(0, 0) != nil {
		t.Error("the dead node is a member")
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
