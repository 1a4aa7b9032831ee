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
// smaller table's size. No entry leaves its chunk.
package resize

import (
	"math/bits"
	"sync/atomic"
)

// A Directory lists the segments of one table. Its methods take a segment's
// number modulo the size.
type Directory[S any] struct {
	slots     []atomic.Pointer[S]          // each is nil, then in use, then retired
	migration atomic.Pointer[migration[S]] // nil once no slot is

	// retired marks a segment whose entries are all in the next table. Were the
	// slot to go back to nil, a late helper could bring old contents back.
	retired *S
}

// A migration is a resize in progress. It points only to the older table, so
// a goroutine that stops in a table keeps no later one alive.
type migration[S any] struct {
	source []atomic.Pointer[S]
	chunks int
	work   *work
}

// Init gives a new directory size empty segments.
func (d *Directory[S]) Init(size int, newSegment func() *S) {
	d.slots, d.retired = make([]atomic.Pointer[S], size), new(S)
	for i := range d.slots {
		d.slots[i].Store(newSegment())
	}
}

// InitFrom makes a new directory the target of a migration from source, which
// must not be migrating itself.
func (d *Directory[S]) InitFrom(source *Directory[S], size int) {
	d.slots, d.retired = make([]atomic.Pointer[S], size), source.retired
	chunks := min(size, source.Size())
	d.migration.Store(&migration[S]{source.slots, chunks, newWork(chunks)})
}

// Size returns the number of segments.
func (d *Directory[S]) Size() int { return len(d.slots) }

// Migrating reports whether some entries may still be in the table before.
func (d *Directory[S]) Migrating() bool { return d.migration.Load() != nil }

// Segment returns segment n if it is in use, or else nil.
func (d *Directory[S]) Segment(n uint64) *S {
	if s := d.slots[n&uint64(len(d.slots)-1)].Load(); s != d.retired {
		return s
	}
	return nil
}

// Readable returns segment n or, until that is migrated, its source; and the
// size of the directory that lists it. It returns nil if the caller has been
// overtaken, and must read the map's table again.
func (d *Directory[S]) Readable(n uint64) (s *S, size int) {
	slots := d.slots
	if s = slots[n&uint64(len(slots)-1)].Load(); s == nil {
		if from := d.migration.Load(); from != nil {
			slots = from.source
			s = slots[n&uint64(len(slots)-1)].Load()
		}
	}
	if s == d.retired {
		s = nil
	}
	return s, len(slots)
}

// A Chunk is one share of a migration.
type Chunk[S any] struct {
	Sources []*S
	Targets int // how many segments they become

	// Start is where in a source to begin sealing, modulo its size. Helpers that began
	// at one place would go along together, and fight over every cache line.
	Start uint64

	first     int  // the number of the first target
	shift     uint // the others follow at intervals of 1<<shift
	directory *Directory[S]
}

// Target returns the place among the chunk's targets of segment n.
func (f *Chunk[S]) Target(n uint64) int {
	return int(n >> (f.shift % 64) & uint64(f.Targets-1))
}

// Number undoes Target.
func (f *Chunk[S]) Number(target int) uint64 { return uint64(f.first + target<<f.shift) }

// Done reports whether someone has published all the targets.
func (f *Chunk[S]) Done() bool { return f.directory.slots[f.Number(f.Targets-1)].Load() != nil }

// Publish puts a target in use, unless someone else has, and reports whether it
// did. The sources must be sealed against writes. Everyone who copies them then
// copies the same entries, so it does not matter whose copy is published.
func (f *Chunk[S]) Publish(target int, s *S) bool {
	return f.directory.slots[f.Number(target)].CompareAndSwap(nil, s)
}

// Help has migrate do one chunk: that of segment n if it is still to do, or
// else any that is. Migrate must publish every target, in order, unless it sees
// that the chunk is Done. Help reports whether it saw the migration end.
func (d *Directory[S]) Help(n uint64, migrate func(*Chunk[S])) (ended bool) {
	from := d.migration.Load()
	if from == nil {
		return false
	}
	chunk, ok := int(n&uint64(from.chunks-1)), true
	if d.slots[n&uint64(len(d.slots)-1)].Load() != nil {
		chunk, ok = from.work.next()
	}
	if ok {
		d.migrate(from, chunk, n, migrate)
		from.work.finish(chunk)
	}
	if ended = from.work.finished(); ended {
		d.migration.Store(nil)
	}
	return ended
}

func (d *Directory[S]) migrate(from *migration[S], chunk int, n uint64, migrate func(*Chunk[S])) {
	f := &Chunk[S]{Targets: d.Size() / from.chunks, first: chunk, shift: uint(bits.TrailingZeros(uint(from.chunks))), directory: d}
	f.Start = n * 0x9e3779b97f4a7c15 >> 32 // the rest of the helper's hash, scattered
	for i := chunk; i < len(from.source); i += from.chunks {
		f.Sources = append(f.Sources, from.source[i].Load())
	}
	if !f.Done() { // so none of the sources had been retired
		migrate(f)
	}
	for i := chunk; i < len(from.source); i += from.chunks {
		from.source[i].Store(d.retired)
	}
}
