package quadprobe

// An outcome is how an attempt to insert ended.
type outcome int

const (
	inserted  outcome = iota
	metMember         // another insert of the key got in first
	metFrozen         // a resize has begun
	ranOut            // no cell is empty
)

// insert tries to make n the only live member for its key. In the paper the
// owner's steps are stores. Here they are CASes, or they would undo a freeze.
func (s *segment[K, V]) insert(n *node[K, V]) outcome {
	i, w, failure := s.reserve(n.hash)
	if w.state() != busy {
		return failure
	}
	c := s.cell(n.hash, i)
	c.node.Store(n.ref())
	for mine := w; ; mine += oneVersion {
		// No bound excludes probe 0, so that one needs no visible state.
		if i > 0 {
			if !c.compareAndSwap(w, mine.in(visible)) {
				return metFrozen
			}
			w = mine.in(visible)
			s.raiseBound(n.hash, i)
		}
		if !c.compareAndSwap(w, mine.in(inserting)) {
			return metFrozen
		}
		noMember := s.assist(n, i, mine.in(inserting))

		switch w = c.load(); {
		case w == mine.in(collided)|frozen, w == mine.in(inserting)|frozen:
			return metFrozen
		case w != mine.in(collided): // it became a member, and may be gone already
			return inserted
		case !noMember:
			s.release(n.hash, i, w)
			return metMember
		}
	}
}

// reserve makes the first empty cell of a probe sequence busy, and returns its
// probe and word. Otherwise it returns a zero word, and the reason.
func (s *segment[K, V]) reserve(hash uint64) (i uint32, w word, failure outcome) {
	for ; uint64(i) <= s.mask; i++ {
		c := s.cell(hash, i)
		old := c.load()
		if old&frozen != 0 {
			return 0, 0, metFrozen
		}
		if w = old.in(busy) | tagOf(hash); old.state() == empty && c.compareAndSwap(old, w) {
			return i, w, inserted
		}
	}
	return 0, 0, ranOut
}

// assist decides the insert of n's key at probe i, whose word is w. Of the
// inserts of one key, the earliest in the probe sequence wins, and the others
// help it to. It reports whether it saw no live member.
func (s *segment[K, V]) assist(n *node[K, V], i uint32, w word) (noMember bool) {
	own := s.cell(n.hash, i)
	for j := range s.bound(n.hash) + 1 {
		if j == i {
			continue
		}
		c := s.cell(n.hash, j)
		if rival := c.load(); rival.is(inserting, n.hash) && rival&frozen == 0 && c.loadNode().has(n.key) {
			if j < i {
				if c.load() == rival {
					own.compareAndSwap(w, w.in(collided))
					return s.assist(n, j, rival)
				}
			} else if own.load() == w {
				c.compareAndSwap(rival, rival.in(collided))
			}
		}
		if _, value := s.liveMember(c, n.hash, n.key); value != nil {
			own.compareAndSwap(w, w.in(collided))
			return false
		}
	}
	// Linearization point: every rival has collided, or will see this cell.
	own.compareAndSwap(w, w.in(member))
	return true
}
