package hyht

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
	// segmentSize is the number of buckets that are allocated, and migrated, at
	// once. It bounds the work that a resize adds to one write.
	segmentSize = 512

	defaultCapacity = 24
)

// A table is a power of two of buckets, in segments.
type table[K comparable, V any] struct {
	settings[K]
	index
	segments resize.Directory[segment[K, V]]

	count   striped.Counter // entries; shared with the tables before and after
	step    int64           // see resize.Step
	resizes int
}

// settings pass from each table to the next, across Clear too.
type settings[K comparable] struct {
	hasher      hashing.Hasher[K]
	plainValues bool // see unpack
	stringKeys  bool
	inline      bool
	direct      bool // inline, and hashed by hashing.Mix
	minBuckets  int
}

// An index finds the bucket for a hash. It is apart from the rest of the table
// because code without type parameters inlines to fewer instructions.
type index struct {
	mask uint64 // the number of buckets, less one

	// firsts has the first bucket of each segment, or nil if only the slow paths
	// can find it. It saves the fast paths one hop.
	firsts *atomic.Pointer[bucket]

	// only is firsts[0] if there is no other. It saves a small table another hop.
	only atomic.Pointer[bucket]
}

// A segment is a run of buckets. Their spill lists are kept to one side, so
// that the collector never scans inline buckets.
type segment[K comparable, V any] struct {
	first  *bucket
	spills []atomic.Pointer[spill[K, V]]
}

func newSettings[K comparable, V any](config lockfree.Config[K]) settings[K] {
	s := settings[K]{
		hasher:      hashing.New(config.Hash),
		inline:      fitsInline[K, V](),
		stringKeys:  reflect.TypeFor[K]().Kind() == reflect.String,
		plainValues: raw.IsPlainWord[V](),
	}
	s.direct = s.inline && s.hasher.Mixes()
	s.minBuckets = s.bucketsFor(resize.Capacity(config.Capacity, defaultCapacity))
	return s
}

// newEmptyTable returns a table of the least size, ready for use.
func newEmptyTable[K comparable, V any](s settings[K]) *table[K, V] {
	t := newTable[K, V](s, s.minBuckets, striped.New())
	t.segments.Init(segmentsFor(s.minBuckets), t.newSegment)
	for n := range uint64(t.segments.Size()) {
		t.addSegment(n, t.segments.Segment(n).first)
	}
	return t
}

// newTable returns a table whose directory is still to be set up.
func newTable[K comparable, V any](s settings[K], buckets int, count striped.Counter) *table[K, V] {
	return &table[K, V]{
		settings: s,
		index:    index{mask: uint64(buckets - 1), firsts: &make([]atomic.Pointer[bucket], segmentsFor(buckets))[0]},
		count:    count,
		step:     resize.Step(s.limit(buckets)),
	}
}

func segmentsFor(buckets int) int { return max(buckets/segmentSize, 1) }

func (t *table[K, V]) newSegment() *segment[K, V] {
	n := min(t.buckets(), segmentSize)
	return &segment[K, V]{t.newBuckets(n), make([]atomic.Pointer[spill[K, V]], n)}
}

func (x *index) buckets() int { return int(x.mask) + 1 }

// segmentOf and offsetOf split the number of the bucket for hash.
func (x *index) segmentOf(hash uint64) uint { return uint(hash & x.mask / segmentSize) }
func (x *index) offsetOf(hash uint64) uint  { return uint(hash & x.mask % segmentSize) }

func (x *index) first(segment uint) *atomic.Pointer[bucket] { return raw.Index(x.firsts, segment) }

// addSegment shows the fast paths segment n, which has been published.
func (x *index) addSegment(n uint64, first *bucket) {
	x.first(uint(n)).Store(first)
	if x.mask < segmentSize {
		x.only.Store(first)
	}
}

// segmentFor returns the segment for hash, or nil if it is not in use.
func (t *table[K, V]) segmentFor(hash uint64) *segment[K, V] {
	return t.segments.Segment(hash / segmentSize)
}
