package hyht

import "example.com/lockfree/internal/resize"

// limit returns the most entries that a table holds before it grows. At four a bucket, one entry in fifty is
// spilled; at five, one in twenty. But an empty slot is as large as a full one, so the larger the slots, the
// fuller a table gets. The figures keep one that has just doubled within 5/3 of the memory that xsync takes.
func (l *layout) limit(buckets int) int64 {
	const (
		smallTable = 64      // buckets, up to which a resize costs more than a few spills do
		denseTable = 4 << 20 // bytes, from which memory matters more than they do
	)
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

// resizeIfNeeded replaces t by a table of a better size, if there is one. A table
// is replaced only when its own migration is over.
func (m *core) resizeIfNeeded(t *table) {
	buckets := t.bestSize(int64(t.entries.Sum()))
	if buckets == t.buckets() || t.segments.Migrating() {
		return
	}
	next := newTable(&t.settings, buckets, t.entries, &t.segments)
	next.resizes = t.resizes + 1
	if m.table.CompareAndSwap(t, next) {
		m.help(next, 0)
	}
}

// help does one share of t's migration: that of hash, if it is still to do.
func (m *core) help(t *table, hash uint64) {
	var chunk resize.Chunk
	if t.entries == nil {
		m.start(t, &t.settings)
	} else if t.segments.Take(&chunk, hash/segmentSize) {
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
		m.help(t, 0)
	}
}
