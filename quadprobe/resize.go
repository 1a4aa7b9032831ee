package quadprobe

import (
	"slices"

	"example.com/lockfree/internal/resize"
)

// A table of fewer than smallTable cells grows fourfold, not twofold: its memory
// matters less than the cost of resizing so often.
const smallTable = segmentSize / 2

// limitOf returns the most entries that a table holds before it grows. At five
// eighths full, a hit visits 1.7 cells. It shrinks at an eighth of that.
func limitOf(cells int) int    { return cells/2 + cells/8 }
func cellsFor(entries int) int { return resize.PowerOfTwo(entries + (3*entries+4)/5) }

func (m *Map[K, V]) resizeIfNeeded(t *table[K, V]) {
	switch entries, limit := t.count.Sum(), limitOf(t.cells); {
	case entries > limit && t.cells < smallTable:
		m.resize(t, 4*t.cells)
	case entries > limit:
		m.resize(t, 2*t.cells)
	case entries <= limit/8 && t.cells > t.minCells:
		m.resize(t, max(t.cells/4, t.minCells))
	}
}

// makeRoom is for an insert that found its segment full. That takes stopped
// inserts, or keys that favour the segment, so the table doubles only if it is
// also well filled. Either way the migration gives the segment the room it needs.
func (m *Map[K, V]) makeRoom(t *table[K, V]) {
	if t.count.Sum() > limitOf(t.cells)/2 {
		m.resize(t, 2*t.cells)
	} else {
		m.resize(t, t.cells)
	}
}

// resize replaces t by a table of so many cells, which writers go on to fill. A
// table is replaced only when its own migration is over.
func (m *Map[K, V]) resize(t *table[K, V], cells int) {
	if t.segments.Migrating() {
		return
	}
	next := newTable(t.settings, cells, t.count)
	next.resizes, next.crowded = t.resizes+1, cells == t.cells
	next.segments.InitFrom(&t.segments, segmentsFor(cells))
	if m.table.CompareAndSwap(t, next) {
		m.help(0)
	}
}

// help does one share of any migration: that of hash, if it is still to do.
func (m *Map[K, V]) help(hash uint64) {
	if t := m.table.Load(); t.segments.Help(hash/segmentSize, t.migrate) {
		m.resizeIfNeeded(t)
	}
}

// migrated returns the table, after ending any migration.
func (m *Map[K, V]) migrated() *table[K, V] {
	for {
		if t := m.current(); !t.segments.Migrating() {
			return t
		}
		m.help(0)
	}
}

// migrate freezes a chunk's source segments, and links their live members into
// targets that no one else can see until they are published.
func (t *table[K, V]) migrate(chunk *resize.Chunk[segment[K, V]]) {
	var room [segmentSize]*node[K, V]
	members, taken := room[:0], 0
	for _, source := range chunk.Sources {
		taken += source.freeze()
		members = source.appendMembers(members)
	}
	// This loop has no locked instructions, so its cache misses overlap.
	members = slices.DeleteFunc(members, func(n *node[K, V]) bool { return n.value.Load() == nil })

	// Every target also has room for the unfinished operations, which try again.
	demand := slices.Repeat([]int{taken - len(members)}, chunk.Targets)
	for _, n := range members {
		demand[chunk.Target(n.hash/segmentSize)]++
	}
	if t.crowded { // no segment shrinks, or two could take turns at running out for ever
		demand[0] = max(demand[0], limitOf(len(chunk.Sources[0].cells)))
	}
	for i := 0; i < chunk.Targets && !chunk.Done(); i++ {
		target := t.newSegment(demand[i])
		for _, n := range members {
			if chunk.Target(n.hash/segmentSize) == i {
				target.place(n)
			}
		}
		chunk.Publish(i, target)
	}
}

// freeze freezes every cell, and returns the number that are not empty.
func (s *segment[K, V]) freeze() (taken int) {
	for i := range s.cells {
		w := s.cells[i].load()
		for w&frozen == 0 && !s.cells[i].compareAndSwap(w, w|frozen) {
			w = s.cells[i].load()
		}
		if w.state() != empty {
			taken++
		}
	}
	return taken
}

// appendMembers appends the members of a frozen segment, dead ones too.
func (s *segment[K, V]) appendMembers(members []*node[K, V]) []*node[K, V] {
	for i := range s.cells {
		if s.cells[i].load().state() == member {
			members = append(members, s.cells[i].loadNode())
		}
	}
	return members
}

// place makes n a member of an unpublished segment.
func (s *segment[K, V]) place(n *node[K, V]) {
	i := uint32(0)
	for s.cell(n.hash, i).load() != 0 {
		i++
	}
	s.cell(n.hash, i).word.Init(uint64(member | tagOf(n.hash)))
	s.cell(n.hash, i).node.Init(n.ref())
	if i > 0 {
		s.raiseBound(n.hash, i)
	}
}
