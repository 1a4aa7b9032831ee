package quadprobe

import "example.com/lockfree/internal/resize"

// A table of fewer than smallTable cells grows fourfold, not twofold: its memory
// matters less than the cost of resizing so often.
const smallTable = segmentSize / 2

// limitOf returns the most entries that a table holds before it grows. At five
// eighths full, a hit visits 1.7 cells. It shrinks at an eighth of that.
func limitOf(cells int) int    { return cells/2 + cells/8 }
func cellsFor(entries int) int { return resize.PowerOfTwo(entries + (3*entries+4)/5) }

func (m *Map[K, V]) resizeIfNeeded(t *table[K, V]) {
	switch entries, limit := t.count.Sum(), limitOf(t.Places()); {
	case entries > limit && t.Places() < smallTable:
		m.resize(t, 4*t.Places())
	case entries > limit:
		m.resize(t, 2*t.Places())
	case entries <= limit/8 && t.Places() > t.minCells:
		m.resize(t, max(t.Places()/4, t.minCells))
	}
}

// makeRoom is for an insert that found its segment full. That takes stopped
// inserts, or keys that favour the segment, so the table doubles only if it is
// also well filled. Either way the migration gives the segment the room it needs.
func (m *Map[K, V]) makeRoom(t *table[K, V]) {
	if t.count.Sum() > limitOf(t.Places())/2 {
		m.resize(t, 2*t.Places())
	} else {
		m.resize(t, t.Places())
	}
}

// resize replaces t by a table of so many cells, which writers go on to fill. A
// table is replaced only when its own migration is over.
func (m *Map[K, V]) resize(t *table[K, V], cells int) {
	if t.segments.Migrating() {
		return
	}
	next := newTable[K, V](t.settings, cells, t.count)
	next.resizes, next.sameSize = t.resizes+1, cells == t.Places()
	next.keepsSizes = next.sameSize && t.sameSize && !t.inserted.Load()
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
