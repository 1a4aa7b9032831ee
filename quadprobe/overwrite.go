package quadprobe

import (
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// overwrite tries to give a member the value of e. A CAS of the value itself would not
// do: by then the cell may hold another key with an equal value. So the writer takes
// the spare slot, fills it in private, and makes it current.
func (s *segment[K, V]) overwrite(at position, e entry[K, V]) outcome {
	old, mine := at.word.current(), at.word.spare()
	next := at.word&^currentBits + oneVersion
	if s.slotPointers == 0 { // nothing to wipe, so the same step frees the old slot
		next, old = next&^old.asTaken(), noSlot
	}
	switch {
	case mine == noSlot && at.word&contended == 0:
		at.compareAndSwap(at.word, at.word|contended)
		return conflict
	case mine == noSlot:
		if !s.propose(at, next, e) {
			return conflict
		}
	case !at.compareAndSwap(at.word, at.word|mine.asTaken()):
		return conflict
	default:
		at.word |= mine.asTaken()
		s.fill(at.cell, mine, e)
		// Linearization point.
		if !s.change(at, next&^contended|mine.asTaken()|mine.asCurrent()) {
			s.free(at.cell, mine)
			return conflict
		}
	}
	if old != noSlot {
		s.free(at.cell, old)
	}
	return done
}

// free gives up a slot, whatever is happening to its cell.
func (s *segment[K, V]) free(c *cell, mine slot) {
	s.wipe(c, mine)
	c.word.And(uint64(^mine.asTaken()))
}

// change tries to take a member to the word next.
func (s *segment[K, V]) change(at position, next word) bool {
	if at.word&contended != 0 {
		return s.propose(at, next, entry[K, V]{})
	}
	return at.advance(at.word, next)
}

// A proposal is the next change of a contended member. The goroutine that has the spare
// slot may have stopped, so a rival cannot wait for it. The rival marks the member
// contended, and its proposal brings the value along. The first proposal for a word wins,
// and anyone may carry it out. The next overwrite that finds a slot ends all this.
type proposal[K comparable, V any] struct {
	from, to word
	entry    entry[K, V] // if no slot is current in to
}

// propose tries to take a contended member to the word next.
func (s *segment[K, V]) propose(at position, next word, e entry[K, V]) (won bool) {
	latest := s.proposalFor(at.cell)
	old := latest.Load()
	if old != nil && old.from.sameAs(at.word) {
		at.advance(old.from, old.to)
		return false
	}
	// No pointer recurs, so the CAS fails if the word has moved on since the test.
	if !at.unchanged(at.word) || !latest.CompareAndSwap(old, &proposal[K, V]{at.word, next, e}) {
		return false
	}
	// Linearization point: this, or a helper's like it.
	at.advance(at.word, next)
	return true
}

// readProposed is read for a member that has no current slot.
func (s *segment[K, V]) readProposed(c *cell, w word) (e entry[K, V], ok bool) {
	p := s.proposalFor(c).Load()
	if p.from.sameAs(w) {
		c.advance(p.from, p.to)
	}
	return p.entry, c.unchanged(w)
}

// proposalFor returns where a cell's latest proposal is kept. Few segments need any.
func (s *segment[K, V]) proposalFor(c *cell) *atomic.Pointer[proposal[K, V]] {
	if s.proposals.Load() == nil {
		s.proposals.CompareAndSwap(nil, new(make([]atomic.Pointer[proposal[K, V]], s.mask+1)))
	}
	return &(*s.proposals.Load())[raw.Distance(s.first, c)/s.stride]
}
