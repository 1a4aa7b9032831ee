package hyht

import "example.com/lockfree/internal/resize"

// denseTable is the size in bytes from which memory matters more than spills do.
const denseTable = 4 << 20

// limit returns the most entries that a table holds before it grows. At four a bucket, one entry in fifty is
// spilled; at five, one in twenty. But an empty slot is as large as a full one, so the larger the slots, the
// fuller a table gets. The figures keep one that has just doubled within 5/3 of the memory that xsync takes.
func (l *layout) limit(buckets int) int64 {
	const smallTable = 64 // buckets, up to which a resize costs more than a few spills do
	n, size := int64(buckets), int64(l.bucketSize())
	switch {
	case size > 3*cacheLine:
		return n * 23 / 4
	case size > 2*cacheLine, size > cacheLine && (n == 1 || n*size >= denseTable):
		return n * 5
	case n <= smallTable:
		return n * 9 / 2
	}
	return n * 31 / 8
}

// A table doubles, or grows by up to maxGrowth if it then takes no more than tinyTable
// bytes. That little memory matters less than the cost of resizing so often.
const (
	maxGrowth = 8
	tinyTable = 4096
)

func (t *table) bestSize(entries int64) int {
	switch buckets := t.buckets(); {
	case entries > t.most:
		grown := 2 * buckets
		for grown < maxGrowth*buckets && 2*grown <= tinyTable/int(t.stride) {
			grown *= 2
		}
		return grown
	case entries < t.least:
		return max(buckets/resize.MaxSources, int(t.minBuckets))
	default:
		return buckets
	}
}

func (m *core) resizeIfNeeded(t *table) { m.resize(t, t.bestSize(int64(t.entries.Sum()))) }

// growIfHalfFull is for a table whose lists are written again and again. Each such write allocates, and takes several
// times as long as one to a slot. So a map that is busy is given more room than one that is filled and then read.
func (m *core) growIfHalfFull(t *table) {
	if buckets := t.buckets(); buckets < denseTable/int(t.stride) && 2*t.entries.Sum() > buckets*t.slots.count() {
		m.resize(t, 2*buckets)
	}
}

// resize replaces t by a table of so many buckets. A table is replaced only when its own migration is over.
func (m *core) resize(t *table, buckets int) {
	if buckets == t.buckets() || t.segments.Migrating() {
		return
	}
	next := newTable(&t.settings, buckets, t.entries, &t.segments)
	next.resizes = t.resizes + 1
	if m.table.CompareAndSwap(t, next) {
		m.help(next, 0, false)
	}
}

// help does one share of t's migration: that of hash, if it is still to do. A writer is stuck if its bucket is sealed.
func (m *core) help(t *table, hash uint64, stuck bool) {
	if t.entries == nil {
		m.start(t, &t.settings)
		t = m.table.Load()
	}
	var chunk resize.Chunk
	if t.entries != nil && t.segments.Take(&chunk, hash/segmentSize, stuck) {
		if t.migrate(&chunk); chunk.Finish() {
			m.resizeIfNeeded(t)
		}
	}
}

// built returns the table of a map that has one, after building any segments that have no source.
func (m *core) built() *table {
	for {
		t := m.table.Load()
		if t.resizes > 0 || !t.segments.Migrating() {
			return t
		}
		m.help(t, 0, true)
	}
}
