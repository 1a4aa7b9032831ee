package quadprobe

import (
	"sync/atomic"

	"example.com/lockfree"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
	"example.com/lockfree/internal/striped"
)

const (
	// segmentSize is the number of cells that are allocated, and migrated, at
	// once. It bounds the work that a resize adds to one write.
	segmentSize = 2048

	defaultCapacity = 16
)

// A table is a power of two of cells, in segments. The low bits of a hash choose
// a home in a segment, and the next bits the segment.
type table[K comparable, V any] struct {
	settings[K]
	resize.Shortcut // a crowded segment has more cells than it counts
	segments        resize.Directory[segment[K, V]]

	// A table of the same size as the one before is made for a segment that ran out. If that
	// happens twice with no insert between, no segment shrinks, or two could take turns for ever.
	sameSize, keepsSizes bool
	inserted             atomic.Bool // set only if sameSize

	count   striped.Counter // entries; shared with the tables before and after
	step    int64           // see resize.Step
	resizes int
}

// settings pass from each table to the next, across Clear too.
type settings[K comparable] struct {
	layout
	hasher   hashing.Hasher[K]
	minCells int
}

func newSettings[K comparable, V any](config lockfree.Config[K]) settings[K] {
	return settings[K]{layoutFor[K, V](), hashing.ForTable(config.Hash), cellsFor(resize.Capacity(config.Capacity, defaultCapacity))}
}

// newEmptyTable returns a table of the least size, ready for use.
func newEmptyTable[K comparable, V any](s settings[K]) *table[K, V] {
	t := newTable[K, V](s, s.minCells, striped.New())
	t.segments.Init(segmentsFor(t.Places()), func() *segment[K, V] { return t.newSegment(0) })
	for n := range uint64(t.segments.Size()) {
		t.open(n, t.segments.Segment(n))
	}
	return t
}

// newTable returns a table whose directory is still to be set up.
func newTable[K comparable, V any](s settings[K], cells int, count striped.Counter) *table[K, V] {
	segments := segmentsFor(cells)
	return &table[K, V]{settings: s, Shortcut: resize.NewShortcut(segments, cells/segments), count: count, step: resize.Step(limitOf(cells))}
}

func segmentsFor(cells int) int { return max(cells/segmentSize, 1) }

// readable returns the current table, the segment that holds the keys of hash,
// and the number of segments in that one's table. Until a segment is migrated,
// every operation uses its source.
func (m *Map[K, V]) readable(hash uint64) (t *table[K, V], s *segment[K, V], segments int) {
	for s == nil {
		t = m.table.Load()
		s, segments = t.segments.Readable(hash / segmentSize)
	}
	return t, s, segments
}

// A segment is one table of the paper: a power of two of cells. A probe sequence never
// leaves its segment.
type segment[K comparable, V any] struct {
	cells
	*settings[K]                                                  // a copy, since a pointer into the table would keep its other segments alive
	proposals    atomic.Pointer[[]atomic.Pointer[proposal[K, V]]] // one for each cell
}

// newSegment returns an empty segment, with room for at least so many entries. It writes
// to each page: fresh memory that is read first takes two page faults.
func (t *table[K, V]) newSegment(entries int) *segment[K, V] {
	const pageSize = 4096
	n := max(min(t.Places(), segmentSize), cellsFor(entries))
	s := &segment[K, V]{cells: cells{t.allocate(n), uint64(n - 1), t.cellSize}, settings: new(t.settings)}
	for i := uint64(0); i <= s.mask; i += uint64(pageSize / t.cellSize) {
		s.at(i).word.Init(0)
	}
	return s
}

// open shows the fast path segment n, if it has inline cells, and the usual number.
func (t *table[K, V]) open(n uint64, s *segment[K, V]) {
	if t.inline && int(s.mask) < min(t.Places(), segmentSize) {
		t.Open(n, raw.NewRef(s.first, 0))
	}
}
