package quadprobe

// An outcome is how an attempt to write ended.
type outcome int

const (
	done     outcome = iota
	conflict         // another write, or a resize, got in first
	ranOut           // no cell is empty
)

// A finder returns probe i of an entry's home, if that has the entry's key and is in the given state.
type finder func(state word, i uint32) position

// insert tries to make e the only member for its key. In the paper the owner's steps
// are stores. Here they are CASes, or they would undo a freeze.
func (s *segment) insert(e entry, find finder, patient bool) outcome {
	at, result := s.reserve(e.hash, patient)
	if result != done {
		return result
	}
	s.keyShape.Store(s.key(at.cell), e.key)
	s.slotShape.Store(s.slot(at.cell, firstSlot), e.value)

	// Linearization point: the home's bound is in this very word. While it is 0, the
	// key has no other member, and any rival has yet to look at this cell.
	if at.probe == 0 && at.word&boundBits == 0 && at.compareAndSwap(at.word, at.word.in(member)) {
		return done
	}
	return s.compete(at, e.hash, find)
}

// reserve tries to make the first empty cell of a probe sequence busy. It passes over
// one in which a late overwrite still has a slot.
//
// Each rival for a key takes a cell and must read all the others, so a crowd of them is slow.
// A patient insert therefore gives way to an unfinished write that has its tag.
func (s *cells) reserve(hash uint64, patient bool) (position, outcome) {
	for i := uint32(0); uint64(i) <= s.mask; {
		c := s.probe(hash, i)
		switch w := c.load(); {
		case w&frozen != 0, patient && w.state() != empty && w.state() != member && w&tagBits == tagOf(hash):
			return position{}, conflict
		case w&(stateBits|takenBits) != empty:
			i++
		default:
			mine := w.in(busy).holding(hash, i)
			if !c.compareAndSwap(w, mine) {
				return position{}, conflict // perhaps with an insert of this very key
			}
			return position{c, mine, i}, done
		}
	}
	return position{}, ranOut
}

// compete takes a busy cell through the paper's states, until it or another is the
// member for key.
func (s *segment) compete(at position, hash uint64, find finder) outcome {
	for mine := at.word; ; mine += oneVersion {
		// No bound excludes probe 0, so that one needs no visible state.
		if at.probe > 0 {
			if !at.advance(at.word, mine.in(visible)) {
				return conflict
			}
			at.word = mine.in(visible)
			s.at(hash).raiseBound(at.probe)
		}
		if !at.advance(at.word, mine.in(inserting)) {
			return conflict
		}
		at.word = mine.in(inserting)
		noMember := s.assist(at, hash, find)

		at.word = mine.in(collided)
		switch w := at.load(); {
		case w.sameAs(mine.in(collided) | frozen), w.sameAs(mine.in(inserting) | frozen):
			return conflict
		case !w.sameAs(at.word): // it became a member, and may be gone already
			return done
		case !noMember:
			s.release(at, hash)
			return conflict
		}
	}
}

// assist decides the insert of key at a position. Of the inserts of one key, the
// earliest in the probe sequence wins, and the others help it to. It reports whether
// it saw no member.
func (s *segment) assist(own position, hash uint64, find finder) (noMember bool) {
	for j := range s.bound(hash) + 1 {
		if j == own.probe {
			continue
		}
		if rival := find(inserting, j); rival.present() && rival.word&frozen == 0 {
			if j < own.probe {
				own.advance(own.word, own.word.in(collided))
				return s.assist(rival, hash, find)
			}
			if own.unchanged(own.word) {
				rival.advance(rival.word, rival.word.in(collided))
			}
		}
		if find(member, j).present() {
			own.advance(own.word, own.word.in(collided))
			return false
		}
	}
	// Linearization point: every rival has collided, or will see this cell.
	own.advance(own.word, own.word.in(member))
	return true
}
