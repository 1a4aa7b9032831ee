package hyht

import "sync/atomic"

// A spill is the immutable list of a bucket's entries that have no slot.
//
// The list and the word are two memory locations, and a write may have to
// change both at once. It freezes the word, proposes a new list together with
// its change to the word, and thaws. Whoever finds the bucket frozen proposes
// its own write or thaws for the winner, so no one waits.
//
// Once a bucket has had a list, it never goes back to nil. A proposal
// therefore succeeds only in the freeze that it was made for.
type spill[K comparable, V any] struct {
	entries []entry[K, V]
	flip    uint32 // the codes and flags that the thaw flips
	turn    bool   // the bucket's turn flag after the thaw
}

// newSpill returns an empty list with room for n entries. Nearly all lists are
// short, and those take one allocation and one cache miss.
func newSpill[K comparable, V any](n int) *spill[K, V] {
	switch n {
	case 0:
		return new(spill[K, V])
	case 1:
		s := new(struct {
			spill[K, V]
			room [1]entry[K, V]
		})
		s.entries = s.room[:0]
		return &s.spill
	case 2:
		s := new(struct {
			spill[K, V]
			room [2]entry[K, V]
		})
		s.entries = s.room[:0]
		return &s.spill
	}
	return &spill[K, V]{entries: make([]entry[K, V], 0, n)}
}

// all returns the entries of s, which may be nil.
func (s *spill[K, V]) all() []entry[K, V] {
	if s == nil {
		return nil
	}
	return s.entries
}

// notListed is the place of a key that is not in a list.
const notListed = -1

// find returns key's place in the list and its value, or notListed.
func (s *spill[K, V]) find(hash uint64, key K) (place int, value V) {
	entries := s.all()
	for i := range entries {
		if e := &entries[i]; e.hash == hash && e.key == key {
			return i, e.value
		}
	}
	return notListed, value
}

// edited returns a copy of s without the entry at place drop, unless that is
// notListed, and with the entries in add.
func (s *spill[K, V]) edited(drop int, add ...entry[K, V]) *spill[K, V] {
	before, after := s.all(), []entry[K, V](nil)
	if drop != notListed {
		before, after = before[:drop], before[drop+1:]
	}
	c := newSpill[K, V](len(before) + len(after) + len(add))
	c.entries = append(append(append(c.entries, before...), after...), add...)
	return c
}

// awaitsThaw reports whether s is the winning proposal for the freeze in w.
func (s *spill[K, V]) awaitsThaw(w word) bool {
	return w&frozen != 0 && s != nil && s.turn != (w&turn != 0)
}

// A site is a bucket together with the pointer to its spill list.
type site[K comparable, V any] struct {
	*bucket
	list   *atomic.Pointer[spill[K, V]]
	inline bool
}

func (t *table[K, V]) siteIn(s *segment[K, V], hash uint64) site[K, V] {
	i := uint(hash) & uint(len(s.spills)-1)
	if t.inline {
		return site[K, V]{s.first.inlineAt(i), &s.spills[i], true}
	}
	return site[K, V]{s.first.pointerAt(i), &s.spills[i], false}
}

// view returns the bucket's word and list, after thawing for any write that
// has committed. The two belong together if the word is the same when next read.
func (s site[K, V]) view() (word, *spill[K, V]) {
	for {
		w := s.load()
		if w&(spilled|frozen) == 0 {
			return w, nil
		}
		list := s.list.Load()
		if !list.awaitsThaw(w) {
			return w, list
		}
		if s.inline {
			s.setFilter(w, list.filter())
		}
		// Linearization point of the write that proposed the list.
		s.compareAndSwap(w, (w^word(list.flip))+oneVersion)
	}
}

// propose tries to take a frozen bucket from the view (w, old) to the codes of
// next and the list new, and reports whether it did.
func (s site[K, V]) propose(w, next word, old, new *spill[K, V]) bool {
	next = next&^(frozen|spilled) ^ turn
	if len(new.entries) > 0 {
		next |= spilled
	}
	new.flip, new.turn = uint32(w^next), next&turn != 0

	if s.load() != w || !s.list.CompareAndSwap(old, new) {
		return false
	}
	s.view() // which thaws, unless someone else has
	return true
}
