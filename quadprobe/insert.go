package quadprobe

// An outcome is how an attempt to write ended.
type outcome int

const (
	done     outcome = iota
	conflict         // another write, or a resize, got in first
	ranOut           // no cell is empty
)

// insert tries to make e the only member for its key. In the paper the owner's steps
// are stores. Here they are CASes, or they would undo a freeze.
func (s *segment[K, V]) insert(e entry[K, V]) outcome {
	at, result := s.reserve(e.hash)
	if result != done {
		return result
	}
	s.setKey(at.cell, e.key)
	s.fill(at.cell, firstSlot, e)

	// Linearization point: the home's bound is in this very word. While it is 0, the
	// key has no other member, and any rival has yet to look at this cell.
	if at.probe == 0 && at.word&boundBits == 0 && at.compareAndSwap(at.word, at.word.in(member)) {
		return done
	}
	return s.compete(at, e.hash, e.key)
}

// reserve tries to make the first empty cell of a probe sequence busy. It passes over
// one in which a late overwrite still has a slot.
func (s *cells) reserve(hash uint64) (position, outcome) {
	for i := uint32(0); uint64(i) <= s.mask; {
		c := s.probe(hash, i)
		switch w := c.load(); {
		case w&frozen != 0:
			return position{}, conflict
		case w&(stateBits|takenBits) != empty:
			i++
		default:
			mine := w.in(busy) | tagOf(hash) | firstSlot.asCurrent() | firstSlot.asTaken()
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
func (s *segment[K, V]) compete(at position, hash uint64, key K) outcome {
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
		noMember := s.assist(at, hash, key)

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
func (s *segment[K, V]) assist(own position, hash uint64, key K) (noMember bool) {
	for j := range s.bound(hash) + 1 {
		if j == own.probe {
			continue
		}
		if rival, _ := s.match(inserting, hash, key, j); rival.present() && rival.word&frozen == 0 {
			if j < own.probe {
				own.advance(own.word, own.word.in(collided))
				return s.assist(rival, hash, key)
			}
			if own.unchanged(own.word) {
				rival.advance(rival.word, rival.word.in(collided))
			}
		}
		if other, _ := s.match(member, hash, key, j); other.present() {
			own.advance(own.word, own.word.in(collided))
			return false
		}
	}
	// Linearization point: every rival has collided, or will see this cell.
	own.advance(own.word, own.word.in(member))
	return true
}
