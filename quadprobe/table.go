package quadprobe

import (
	"reflect"
	"sync/atomic"

	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
	"example.com/lockfree/internal/striped"
)

// segmentSize is the number of cells that are allocated, and migrated, at
// once. It bounds the work that a resize adds to one write.
const segmentSize = 2048

// A core is a Map without its types.
type core struct {
	table atomic.Pointer[table]
}

// A table is a power of two of cells, in segments. The low bits of a hash choose
// a home in a segment, and the next bits the segment.
type table struct {
	settings
	segments resize.Directory
	mask     uint64 // the cells in a segment, less one; a crowded segment has more

	// A table of the same size as the one before is made for a segment that ran out. If that
	// happens twice with no insert between, no segment shrinks, or two could take turns for ever.
	sameSize, keepsSizes bool
	inserted             atomic.Bool // set only if sameSize

	// count is shared with the tables before and after. It is nil in a placeholder, which stands
	// for an empty map until the next write, and never gets a segment.
	count       *striped.Padded
	least, most int64 // entries, without a resize
	resizes     int
}

// settings pass from each table to the next, across Clear too.
type settings struct {
	hasher hashing.Hasher
	layout
	minCells int
}

func newSettings(h hashing.Hasher, capacity int, inline kind, cell reflect.Type) settings {
	if capacity <= 0 {
		capacity = 2
	}
	return settings{h.ForTable(), layoutFor(inline, cell, &h), cellsFor(resize.Capacity(capacity))}
}

// newTable returns a table that is yet to be filled from source, or from nothing if that is nil.
func newTable(s *settings, cells int, count *striped.Padded, source *resize.Directory) *table {
	t := &table{settings: *s, mask: uint64(min(cells, segmentSize) - 1), count: count, most: int64(limitOf(cells))}
	if t.least = -1 << 63; cells > s.minCells {
		t.least = t.most/8 + 1
	}
	t.segments.Init(max(cells/segmentSize, 1), source)
	return t
}

// start gives a map an empty table of the least size in place of old, unless someone else has replaced that.
func (m *core) start(old *table, s *settings) {
	m.table.CompareAndSwap(old, newTable(s, s.minCells, new(striped.Padded), nil))
}

func (t *table) cells() int { return t.segments.Size() * int(t.mask+1) }

// readable returns the current table, the segment that holds the keys of hash,
// and the number of segments in that one's table. Until a segment is migrated,
// every operation uses its source.
func (m *core) readable(hash uint64) (t *table, s *segment, segments int) {
	for {
		t = m.table.Load()
		if found, segments := t.segments.Readable(hash/segmentSize, blank); !found.IsNil() {
			return t, raw.Untagged[segment](found), segments
		}
	}
}

// segmentFor returns the segment for hash, or nil if the caller must ask readable.
func (t *table) segmentFor(hash uint64) *segment {
	return raw.Untagged[segment](t.segments.Segment(hash / segmentSize))
}

// A segment is one table of the paper: a power of two of cells. A probe sequence never
// leaves its segment.
type segment struct {
	cells
	settings // a copy, since a pointer into the table would keep its other segments alive

	proposals atomic.Pointer[[]atomic.Pointer[proposal]] // one for each cell
}

// blank stands for a segment that is still to be built from nothing. It is frozen, so no one writes it.
var blank = func() raw.Ref {
	c := new(cell)
	c.word.Init(uint64(frozen))
	return raw.NewRef(&segment{cells: cells{first: c}}, 0)
}()

// newSegment returns an empty segment, with room for at least so many entries. It writes
// to each page: fresh memory that is read first takes two page faults.
func (t *table) newSegment(entries int) *segment {
	const pageSize = 4096
	n := max(int(t.mask+1), cellsFor(entries))
	s := &segment{cells: cells{t.kind.newCells(n), uint64(n - 1), uintptr(t.cellSize)}, settings: t.settings}
	for i := uint64(0); i <= s.mask; i += uint64(pageSize / t.cellSize) {
		s.at(i).word.Init(0)
	}
	s.at(s.mask).word.Init(0)
	return s
}

// shortcutTo returns what Load may use of a segment: its cells, if they are inline and of the usual number.
func (t *table) shortcutTo(s *segment) raw.Ref {
	if t.inline && s.mask == t.mask {
		return raw.NewRef(s.first, 0)
	}
	return raw.Ref{}
}
