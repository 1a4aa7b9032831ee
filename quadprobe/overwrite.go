package quadprobe

import (
	"cmp"
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// overwrite tries to give a member the value of e. A CAS of the value itself would not
// do: by then the cell may hold another key with an equal value. So the writer takes
// the spare slot, fills it in private, and makes it current.
func (s *segment) overwrite(at position, e entry) outcome {
	old, mine := at.word.current(), at.word.spare()
	next := at.word&^currentBits + oneVersion
	if !s.slotShape.HasPointers() { // nothing to wipe, so the same step frees the old slot
		next, old = next&^old.asTaken(), noSlot
	}
	switch {
	case mine == noSlot && at.word&contended == 0:
		at.compareAndSwap(at.word, at.word|contended)
		return conflict
	case mine == noSlot:
		if !s.propose(at, next, s.copied(e.value)) {
			return conflict
		}
	case !at.compareAndSwap(at.word, at.word|mine.asTaken()):
		return conflict
	default:
		at.word |= mine.asTaken()
		s.slotShape.Store(s.slot(at.cell, mine), e.value)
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
func (s *segment) free(c *cell, mine slot) {
	s.slotShape.Wipe(s.slot(c, mine))
	c.word.And(uint64(^mine.asTaken()))
}

// change tries to take a member to the word next.
func (s *segment) change(at position, next word) bool {
	if at.word&contended != 0 {
		return s.propose(at, next, nil)
	}
	return at.advance(at.word, next)
}

// A proposal is the next change of a contended member. The goroutine that has the spare
// slot may have stopped, so a rival cannot wait for it. The rival marks the member
// contended, and its proposal brings the value along. The first proposal for a word wins,
// and anyone may carry it out. The next overwrite that finds a slot ends all this.
type proposal struct {
	from, to word
	value    *raw.Opaque // what a slot would hold, if none is current in to
}

// copied returns a copy of a slot that no one is writing, for a proposal.
func (l *layout) copied(value *raw.Opaque) *raw.Opaque {
	slot := l.slot(l.kind.newCells(1), firstSlot)
	l.slotShape.Init(slot, value)
	return slot
}

// propose tries to take a contended member to the word next.
func (s *segment) propose(at position, next word, value *raw.Opaque) (won bool) {
	latest := s.proposalFor(at.cell)
	old := latest.Load()
	if old != nil && old.from.sameAs(at.word) {
		at.advance(old.from, old.to)
		return false
	}
	// No pointer recurs, so the CAS fails if the word has moved on since the test.
	if !at.unchanged(at.word) || !latest.CompareAndSwap(old, &proposal{at.word, next, value}) {
		return false
	}
	// Linearization point: this, or a helper's like it.
	at.advance(at.word, next)
	return true
}

// value returns where the value of a cell is, provided that its word is still w afterwards.
func (s *segment) value(c *cell, w word) *raw.Opaque {
	if w.current() == noSlot {
		return s.proposed(c, w)
	}
	return s.slot(c, w.current())
}

// proposed is value for a member that has no current slot.
func (s *segment) proposed(c *cell, w word) *raw.Opaque {
	p := s.proposalFor(c).Load()
	if p.from.sameAs(w) {
		c.advance(p.from, p.to)
	}
	return cmp.Or(p.value, s.slot(c, firstSlot)) // a proposal with no value is later than w
}

// proposalFor returns where a cell's latest proposal is kept. Few segments need any.
func (s *segment) proposalFor(c *cell) *atomic.Pointer[proposal] {
	if s.proposals.Load() == nil {
		s.proposals.CompareAndSwap(nil, new(make([]atomic.Pointer[proposal], s.mask+1)))
	}
	return &(*s.proposals.Load())[raw.Distance(s.first, c)/s.stride]
}
