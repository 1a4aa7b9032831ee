package quadprobe

import (
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

func (m *Map[K, V]) load(key K) (value V, ok bool) {
	t := m.table.Load()
	if t == nil {
		hashing.MustBeHashable(key)
		return value, false
	}
	var hash uint64
	if t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else {
		hash = t.hasher.Hash(key)
	}
	s := t.segments.Segment(hash / segmentSize)
	if s == nil {
		_, s, _ = m.readable(hash)
	}
	if _, found, _ := s.find(hash, key); found != nil {
		return *found, true
	}
	return value, false
}

// find returns the live member for key, its value and its probe, or nil.
//
// It does not mind a segment that has been frozen and migrated: that happened
// during this call, and the nodes are shared with the next table.
func (s *segment[K, V]) find(hash uint64, key K) (n *node[K, V], value *V, i uint32) {
	// Most keys are at probe 0, and finding them needs no bound.
	for bound := uint32(0); i <= bound; i++ {
		c := s.cell(hash, i)
		if w := c.load(); w.is(member, hash) { // liveMember, without the call
			if n = c.nodeAt(w); n != nil && n.key == key {
				// Linearization point, if the value is not nil.
				if value = n.value.Load(); value != nil {
					return n, value, i
				}
			}
		}
		if i == 0 {
			bound = s.bound(hash)
		}
	}
	// Linearization point: a key that is present throughout keeps its cell, within
	// the bound, so there was a moment of this call when the key was absent.
	return nil, nil, 0
}

// liveMember returns the node and value of c, if it is a live member for key.
func (s *segment[K, V]) liveMember(c *cell[K, V], hash uint64, key K) (*node[K, V], *V) {
	if w := c.load(); w.is(member, hash) {
		if n := c.nodeAt(w); n != nil && n.key == key {
			return n, n.value.Load()
		}
	}
	return nil, nil
}
