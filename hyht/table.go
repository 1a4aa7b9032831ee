package hyht

import (
	"reflect"
	"sync/atomic"

	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
	"example.com/lockfree/internal/striped"
)

// segmentSize is the number of buckets that are allocated, and migrated, at
// once. It bounds the work that a resize adds to one write, and the memory that
// an overtaken helper wastes. With fewer, Go would put a header before the buckets.
const segmentSize = 512

// A core is a Map without its types.
type core struct {
	table atomic.Pointer[table]
}

// A table is a power of two of buckets, in segments.
type table struct {
	settings
	segments resize.Directory
	geometry

	// entries is shared with the tables before and after. It is nil in a placeholder, which stands
	// for an empty map until the next write, and never gets a segment.
	entries     *striped.Padded
	least, most int64 // entries, without a resize
	resizes     int
}

// settings pass from each table to the next, across Clear too.
type settings struct {
	hasher hashing.Hasher
	layout
	minBuckets int32
}

// A geometry says where the buckets of a segment are.
type geometry struct {
	mask, stride uintptr // their number less one, and the bytes from each to the next
}

// at returns the bucket for hash, in the segment that begins at first.
func (g geometry) at(first *bucket, hash uint64) *bucket {
	return raw.Advance(first, uint(uintptr(hash)&g.mask), g.stride)
}

// secondLine returns an address in the cache line after that of the word, or else
// near the end of a smaller bucket.
func (g geometry) secondLine(b *bucket) *raw.Word {
	return raw.Advance(&b.word, 1, min(cacheLine, g.stride-8))
}

// A segment is a run of buckets. Their spill lists are kept to one side, so
// that the collector need not scan buckets whose entries have no pointers.
type segment struct {
	first *bucket
	geometry
	spills raw.Slot // an array with a pointer for each bucket, once any has a list
}

// blank stands for a segment that is still to be built from nothing. It is sealed, so no one writes it.
var blank = func() raw.Ref {
	b := new(bucket)
	b.word.Init(uint64(sealed))
	return raw.NewRef(&segment{first: b}, 0)
}()

func newSettings(h hashing.Hasher, capacity int, inline kind, pair reflect.Type) settings {
	s := settings{hasher: h.ForTable(), layout: layoutFor(inline, pair, &h), minBuckets: 1}
	for s.limit(int(s.minBuckets)) < int64(resize.Capacity(capacity)) {
		s.minBuckets *= 2
	}
	return s
}

// newTable returns a table that is yet to be filled from source, or from nothing if that is nil.
func newTable(s *settings, buckets int, entries *striped.Padded, source *resize.Directory) *table {
	t := &table{settings: *s, entries: entries, most: s.limit(buckets)}
	t.geometry = geometry{uintptr(min(buckets, segmentSize) - 1), s.strideFor(buckets)}
	if t.least = -1 << 63; buckets > int(s.minBuckets) {
		t.least = t.most/8 + 1
	}
	t.segments.Init(max(buckets/segmentSize, 1), source)
	return t
}

// start gives a map an empty table of the least size in place of old, unless someone else has replaced that.
func (m *core) start(old *table, s *settings) {
	m.table.CompareAndSwap(old, newTable(s, int(s.minBuckets), new(striped.Padded), nil))
}

func (t *table) buckets() int { return t.segments.Size() * int(t.mask+1) }

// newSegment writes to each page: fresh memory that is read first takes two page faults.
func (t *table) newSegment() *segment {
	const pageSize = 4096
	s := &segment{first: t.kind.newBuckets(int(t.mask+1), t.stride), geometry: t.geometry}
	for i := uintptr(0); i <= t.mask; i += pageSize / t.stride {
		s.at(s.first, uint64(i)).word.Init(0)
	}
	s.at(s.first, uint64(s.mask)).word.Init(0)
	return s
}

// shortcut returns the start of the segment for hash, or nil if the caller must ask readable.
func (t *table) shortcut(hash uint64) *bucket {
	return raw.Untagged[bucket](t.segments.Shortcut(hash / segmentSize))
}

// segmentFor returns the segment for hash, or nil if it is not in use.
func (t *table) segmentFor(hash uint64) *segment {
	return raw.Untagged[segment](t.segments.Segment(hash / segmentSize))
}

// shortcutTo returns the shortcut for a new segment.
func (t *table) shortcutTo(s *segment) raw.Ref {
	if t.unexpected {
		return raw.Ref{}
	}
	return raw.NewRef(s.first, 0)
}

// readable returns the current table, the bucket that holds the keys of hash, and
// the number of buckets in that bucket's table. Readers never help a resize:
// until a segment is migrated, they read its source.
//
// The bucket may be sealed by the time it is read. It then shows its last
// contents, which were current at some moment of this call.
func (m *core) readable(hash uint64) (t *table, at site, buckets uint64) {
	for {
		t = m.table.Load()
		if found, segments := t.segments.Readable(hash/segmentSize, blank); !found.IsNil() {
			s := raw.Untagged[segment](found)
			return t, s.site(hash), uint64(segments) * uint64(s.mask+1)
		}
	}
}
