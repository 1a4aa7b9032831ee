package quadprobe

// A home's bound is the last probe that may hold one of its keys. Searches stop
// there, not at an empty cell, which is why there are no tombstones.

func (s *cells) bound(hash uint64) uint32 { return s.at(hash).load().bound() }

// raiseBound makes the bound of a home at least i.
func (home *cell) raiseBound(i uint32) {
	for {
		w := home.load()
		if raised := w.withBound(max(w.bound(), i)); raised == w || home.compareAndSwap(w, raised) {
			return
		}
	}
}

// swapBound is a CAS of a home's bound and scanning bit alone.
func (home *cell) swapBound(old, new word) bool {
	for w := home.load(); w&(scanning|boundBits) == old; w = home.load() {
		if home.compareAndSwap(w, w^old^new) {
			return true
		}
	}
	return false
}

// lowerBound is called by the owner of probe i, above 0, once that cell has stopped
// counting. If the bound is i, it falls to the last probe that still counts.
// Only that owner sets the scanning bit at i, so the bit has no ABA. A rounded
// bound has no one owner, and stays until the next resize.
func (s *segment) lowerBound(hash uint64, i uint32) {
	home := s.at(hash)
	if old := home.load() & (scanning | boundBits); old&scanning != 0 {
		home.swapBound(old, old&^scanning)
	}
	for mine := empty.withBound(i); i < exactBounds && home.swapBound(mine, mine|scanning); {
		last := i - 1
		for last > 0 && !s.counts(hash, last) {
			last--
		}
		home.swapBound(mine|scanning, empty.withBound(last))
	}
}

// counts reports whether probe i holds a key of the home of hash, or may be
// about to. It is the paper's DoesBucketContainCollision.
func (s *segment) counts(hash uint64, i uint32) bool {
	for c := s.probe(hash, i); ; {
		w := c.load()
		if state := w.state(); state != visible && state != inserting && state != member {
			return false
		}
		if belongs, ok := s.belongs(c, w, hash, i); ok {
			return belongs
		}
	}
}

// belongs reports whether the key of a cell, which is probe i of hash, has the same
// home. It may fail if the cell has changed since its word was w.
func (s *segment) belongs(c *cell, w word, hash uint64, i uint32) (belongs, ok bool) {
	if i == 0 || w&atHome != 0 {
		return i == 0 && w&atHome != 0, true
	}
	its, ok := s.kind.hash(s, c, w)
	return (its^hash)&s.mask == 0, ok
}
