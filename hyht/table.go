package hyht

import (
	"reflect"
	"slices"
	"sync/atomic"

	"example.com/lockfree"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
	"example.com/lockfree/internal/striped"
)

const (
	// segmentSize is the number of buckets that are allocated, and migrated, at
	// once. It bounds the work that a resize adds to one write, and the memory that
	// an overtaken helper wastes. With fewer, Go would put a header before the buckets.
	segmentSize = 256

	defaultCapacity = 24
)

// A table is a power of two of buckets, in segments.
type table[K comparable, V any] struct {
	settings[K]
	resize.Shortcut
	segments resize.Directory[segment[K, V]]

	entries striped.Counter // shared with the tables before and after
	step    int64           // see resize.Step
	resizes int
}

// settings pass from each table to the next, across Clear too.
type settings[K comparable] struct {
	layout
	hasher     hashing.Hasher[K]
	minBuckets int
	inline     bool // the slots hold the entries themselves

	// keepsHashes is for a custom hash that may follow a key's pointers. A slow resize
	// could otherwise hash a key that has been deleted, and whose object is in other use.
	// The entries are then boxed with their hashes, and the fast paths stay shut.
	keepsHashes bool
}

// A segment is a run of buckets. Their spill lists are kept to one side, so
// that the collector need not scan buckets whose entries have no pointers.
type segment[K comparable, V any] struct {
	first  *bucket
	spills []atomic.Pointer[spill[K, V]]
}

func newSettings[K comparable, V any](config lockfree.Config[K]) settings[K] {
	s := settings[K]{hasher: hashing.ForTable(config.Hash)}
	s.keepsHashes = config.Hash != nil && reachesVariables(reflect.TypeFor[K]())
	s.inline = raw.Size[raw.Pair[K, V]]() <= maxInline && !s.keepsHashes
	s.layout = layoutFor[K, V](s.inline)
	s.minBuckets = s.bucketsFor(resize.Capacity(config.Capacity, defaultCapacity))
	return s
}

// reachesVariables reports whether a key of type t can lead to memory that may change.
func reachesVariables(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return reachesVariables(t.Elem())
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return reachesVariables(f.Type) })
	}
	return t.Kind() != reflect.String && !raw.PointerFree(t)
}

// newEmptyTable returns a table of the least size, ready for use.
func newEmptyTable[K comparable, V any](s settings[K]) *table[K, V] {
	t := newTable[K, V](s, s.minBuckets, striped.New())
	t.segments.Init(segmentsFor(s.minBuckets), t.newSegment)
	for n := range uint64(t.segments.Size()) {
		t.open(n, t.segments.Segment(n))
	}
	return t
}

// newTable returns a table whose directory is still to be set up.
func newTable[K comparable, V any](s settings[K], buckets int, entries striped.Counter) *table[K, V] {
	segments := segmentsFor(buckets)
	return &table[K, V]{
		settings: s,
		Shortcut: resize.NewShortcut(segments, buckets/segments),
		entries:  entries,
		step:     resize.Step(s.limit(buckets)),
	}
}

func segmentsFor(buckets int) int { return max(buckets/segmentSize, 1) }

// newSegment writes to each page: fresh memory that is read first takes two page faults.
func (t *table[K, V]) newSegment() *segment[K, V] {
	const pageSize = 4096
	n := min(t.Places(), segmentSize)
	first := t.allocate(n)
	for i := uintptr(0); i < uintptr(n); i += pageSize / t.bucketSize {
		t.at(first, uint(i)).word.Init(0)
	}
	return &segment[K, V]{first, make([]atomic.Pointer[spill[K, V]], n)}
}

// open shows the fast paths segment n, which has been published.
func (t *table[K, V]) open(n uint64, s *segment[K, V]) {
	if !t.keepsHashes {
		t.Open(n, raw.NewRef(s.first, 0))
	}
}

// segmentFor returns the segment for hash, or nil if it is not in use.
func (t *table[K, V]) segmentFor(hash uint64) *segment[K, V] {
	return t.segments.Segment(hash / segmentSize)
}
