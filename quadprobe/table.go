package quadprobe

import (
	"reflect"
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
	settings[K, V]
	segments resize.Directory[segment[K, V]]
	cells    int  // or more, if the hash crowds some segments
	crowded  bool // it is the size of the table before, in which a segment ran out

	count   striped.Counter // entries; shared with the tables before and after
	step    int64           // see resize.Step
	resizes int
}

// settings pass from each table to the next, across Clear too.
type settings[K comparable, V any] struct {
	hasher     hashing.Hasher[K]
	embedValue bool // see newNode
	minCells   int
}

func newSettings[K comparable, V any](config lockfree.Config[K]) settings[K, V] {
	value := reflect.TypeFor[V]()
	return settings[K, V]{
		hasher:     hashing.ForTable(config.Hash),
		embedValue: value.Size() > 0 && raw.PointerFree(value),
		minCells:   cellsFor(resize.Capacity(config.Capacity, defaultCapacity)),
	}
}

// newEmptyTable returns a table of the least size, ready for use.
func newEmptyTable[K comparable, V any](s settings[K, V]) *table[K, V] {
	t := newTable(s, s.minCells, striped.New())
	t.segments.Init(segmentsFor(t.cells), func() *segment[K, V] { return t.newSegment(0) })
	return t
}

// newTable returns a table whose directory is still to be set up.
func newTable[K comparable, V any](s settings[K, V], cells int, count striped.Counter) *table[K, V] {
	return &table[K, V]{settings: s, cells: cells, count: count, step: resize.Step(limitOf(cells))}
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

// A segment is one table of the paper: a power of two of cells, and a probe
// bound for each as a home. A probe sequence never leaves its segment.
type segment[K comparable, V any] struct {
	mask   uint64 // the number of cells, less one
	cells  []cell[K, V]
	bounds []atomic.Uint32
}

// newSegment returns an empty segment, with room for at least so many entries.
func (t *table[K, V]) newSegment(entries int) *segment[K, V] {
	cells := max(min(t.cells, segmentSize), cellsFor(entries))
	s := &segment[K, V]{uint64(cells - 1), make([]cell[K, V], cells), make([]atomic.Uint32, cells)}
	const cellsPerPage = 256
	for i := 0; i < cells; i += cellsPerPage {
		s.cells[i].word.Init(0) // fresh memory that is read first takes two page faults
	}
	return s
}

// cell returns probe i of the home of hash. The offsets are the triangular
// numbers, which reach every cell once in a segment whose size is a power of two.
func (s *segment[K, V]) cell(hash uint64, i uint32) *cell[K, V] {
	offset := uint64(i) * uint64(i+1) / 2
	return raw.Index(&s.cells[0], uint((hash+offset)&s.mask))
}
