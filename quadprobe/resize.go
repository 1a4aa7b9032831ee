package quadprobe

import "example.com/lockfree/internal/resize"

// A table of fewer than smallTable cells grows fourfold, not twofold, and the smallest
// by maxGrowth: its memory matters less than the cost of resizing so often.
const (
	smallTable = segmentSize / 2
	maxGrowth  = 8
)

// limitOf returns the most entries that a table holds before it grows. At five
// eighths full, a hit visits 1.7 cells. It shrinks at an eighth of that.
func limitOf(cells int) int    { return cells/2 + cells/8 }
func cellsFor(entries int) int { return resize.PowerOfTwo(entries + (3*entries+4)/5) }

func (m *core) resizeIfNeeded(t *table) {
	switch entries, cells := int64(t.count.Sum()), t.cells(); {
	case entries > t.most && cells == 4:
		m.resize(t, maxGrowth*cells)
	case entries > t.most && cells < smallTable:
		m.resize(t, 4*cells)
	case entries > t.most:
		m.resize(t, 2*cells)
	case entries < t.least:
		m.resize(t, max(cells/resize.MaxSources, t.minCells))
	}
}

// makeRoom is for an insert that found its segment full. That takes stopped
// inserts, or keys that favour the segment, so the table doubles only if it is
// also well filled. Either way the migration gives the segment the room it needs.
func (m *core) makeRoom(t *table) {
	if int64(t.count.Sum()) > t.most/2 {
		m.resize(t, 2*t.cells())
	} else {
		m.resize(t, t.cells())
	}
}

// resize replaces t by a table of so many cells, which writers go on to fill. A
// table is replaced only when its own migration is over.
func (m *core) resize(t *table, cells int) {
	if t.segments.Migrating() {
		return
	}
	next := newTable(&t.settings, cells, t.count, &t.segments)
	next.resizes, next.sameSize = t.resizes+1, cells == t.cells()
	next.keepsSizes = next.sameSize && t.sameSize && !t.inserted.Load()
	if m.table.CompareAndSwap(t, next) {
		m.help(0, false)
	}
}

// help does one share of any migration: that of hash, if it is still to do.
func (m *core) help(hash uint64, stuck bool) {
	t := m.table.Load()
	if t.count == nil {
		m.start(t, &t.settings)
		t = m.table.Load()
	}
	var chunk resize.Chunk
	if t.count != nil && t.segments.Take(&chunk, hash/segmentSize, stuck) {
		if t.migrate(&chunk); chunk.Finish() {
			m.resizeIfNeeded(t)
		}
	}
}

// migrated returns the table of a map that has one, after ending any migration.
func (m *core) migrated() *table {
	for {
		if t := m.table.Load(); !t.segments.Migrating() {
			return t
		}
		m.help(0, true)
	}
}
