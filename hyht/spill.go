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
	entries []hashed[K, V]
	flip    uint32 // the bits of the word that the thaw flips
	turn    bool   // the bucket's turn flag after the thaw
}

// A hashed entry has its key's hash beside it.
type hashed[K comparable, V any] struct {
	entry[K, V]
	hash uint64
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
			room [1]hashed[K, V]
		})
		s.entries = s.room[:0]
		return &s.spill
	case 2:
		s := new(struct {
			spill[K, V]
			room [2]hashed[K, V]
		})
		s.entries = s.room[:0]
		return &s.spill
	}
	return &spill[K, V]{entries: make([]hashed[K, V], 0, n)}
}

// all returns the entries of s, which may be nil.
func (s *spill[K, V]) all() []hashed[K, V] {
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
func (s *spill[K, V]) edited(drop int, add ...hashed[K, V]) *spill[K, V] {
	before, after := s.all(), []hashed[K, V](nil)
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

// filter returns the word's filter bits for the entries of s.
func (s *spill[K, V]) filter() (bits word) {
	for i := range s.entries {
		bits |= tagOf(s.entries[i].hash).filterBit()
	}
	return bits
}

// A site is a bucket together with the pointer to its spill list.
type site[K comparable, V any] struct {
	*bucket
	list *atomic.Pointer[spill[K, V]]
}

func (t *table[K, V]) siteIn(s *segment[K, V], hash uint64) site[K, V] {
	i := uint(hash) & uint(len(s.spills)-1)
	return site[K, V]{t.at(s.first, i), &s.spills[i]}
}

// helpAndRead thaws the bucket for any proposal that has won, and returns its word
// and list. The two belong together if the bucket is unchanged afterwards.
func (s site[K, V]) helpAndRead() (word, *spill[K, V]) {
	for {
		w := s.load()
		if w&(filterBits|frozen) == 0 {
			return w, nil
		}
		list := s.list.Load()
		if !list.awaitsThaw(w) {
			return w, list
		}
		// Linearization point of the write that proposed the list.
		s.commit(w, word(list.flip))
	}
}

// freeze tries to send every write through the list, until the next thaw.
func (s site[K, V]) freeze(w word) { s.compareAndSwap(w, w|frozen) }

// propose tries to take a frozen bucket from the word w and the list old to the list
// new, flipping some bits of the word on the way, and reports whether it did.
func (s site[K, V]) propose(w, flip word, old, new *spill[K, V]) bool {
	flip |= frozen | turn | (w&filterBits ^ new.filter())
	new.flip, new.turn = uint32(flip), w&turn == 0
	if !s.unchanged(w) || !s.list.CompareAndSwap(old, new) {
		return false
	}
	s.helpAndRead()
	return true
}
