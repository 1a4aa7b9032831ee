// Package resize holds what the two tables share when they change size.
//
// A table is a power of two of segments, which a [Directory] lists. A resize
// publishes a table whose directory is empty, and writers then migrate the
// entries a few segments at a time. So no call moves, or allocates, more than a
// few segments, however large the table is and however many goroutines arrive.
//
//	source:  [ 0: retired | 1: in use  ]           chunk 0 is migrated,
//	target:  [ 0: in use  | 1: nil | 2: in use | 3: nil ]   chunk 1 is not
//
// A chunk is the segments, of both tables, whose numbers are equal modulo the
// smaller table's size. No entry leaves its chunk. A map's first table is filled
// in the same way, from no source, and each of its segments is a chunk.
package resize

import (
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// A Directory lists the segments of one table. Its methods take a segment's number modulo the size.
type Directory struct {
	only    [1]listing // is the list, if one segment is all
	listing []listing

	// source is nil once the migration is over. It leads only to the older table,
	// so a goroutine that stops in a table keeps no later one alive.
	source atomic.Pointer[Directory]
	cursor atomic.Int64 // the next chunk to hand out

	helpers atomic.Int32  // that have a chunk
	asked   atomic.Uint32 // see admits
}

type listing struct {
	segment raw.Slot // nil, then in use, then retired

	// first is a shortcut to the segment's first bucket or cell, which saves the
	// fast paths one hop. It may be nil at any time.
	first raw.Slot
}

var (
	// retired marks a segment whose entries are all in the next table. Were its
	// listing to go back to nil, a late helper could bring old contents back.
	retired = raw.NewRef(new(uint64), 0)

	nothing Directory // the source of a first table
)

// Init makes a new directory of size segments the target of a migration. The source must not
// be migrating itself, and must have at most MaxSources times as many. It is nil for a first table.
func (d *Directory) Init(size int, source *Directory) {
	if d.listing = d.only[:]; size > 1 {
		d.listing = make([]listing, size)
	}
	if source == nil {
		source = &nothing
	}
	d.source.Store(source)
}

// Size returns the number of segments.
func (d *Directory) Size() int { return len(d.listing) }

func (d *Directory) at(n uint64) *listing { return raw.Modulo(d.listing, n) }

// Migrating reports whether some segments may be yet to build.
func (d *Directory) Migrating() bool { return d.source.Load() != nil }

// Shortcut returns the start of segment n, or nil if the caller must ask Readable.
func (d *Directory) Shortcut(n uint64) raw.Ref { return d.at(n).first.Load() }

// Flat is a quicker Shortcut, which works only if there is one segment.
func (d *Directory) Flat() raw.Ref { return d.only[0].first.Load() }

// Segment returns segment n if it is in use, or else nil.
func (d *Directory) Segment(n uint64) raw.Ref {
	if s := d.at(n).segment.Load(); s != retired {
		return s
	}
	return raw.Ref{}
}

// Readable returns segment n or, until that is migrated, its source; and the size of the directory
// that lists it. For a segment that is still to be built from nothing, it returns blank and 1. It
// returns nil if the caller has been overtaken, and must read the map's table again.
func (d *Directory) Readable(n uint64, blank raw.Ref) (s raw.Ref, size int) {
	if s = d.at(n).segment.Load(); s.IsNil() {
		switch d = d.source.Load(); d {
		case nil:
			return raw.Ref{}, 0
		case &nothing:
			return blank, 1
		}
		s = d.at(n).segment.Load()
	}
	if s == retired {
		return raw.Ref{}, 0
	}
	return s, d.Size()
}
