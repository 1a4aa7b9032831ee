package quadprobe

import (
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// load is Load. Most keys are at home, and most homes have no other key, so it tries
// that one cell without a call.
func (m *Map[K, V]) load(key K) (value V, ok bool) {
	t := m.table.Load()
	if t == nil {
		hashing.MustBeHashable(key)
		return value, false
	}
	var hash uint64
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else {
		hash = t.hasher.Hash(key)
	}
	if first := t.First(hash / segmentSize); raw.Size[inlineCell[K, V]]() <= maxInline && !first.IsNil() {
		c := raw.Index(raw.Untagged[inlineCell[K, V]](first), t.Offset(hash))
		if w := word(c.word.Load()); w&(stateBits|tagBits|contended) == member|tagOf(hash) {
			k, _ := c.key.Load(t.keyPointers)
			v, _ := c.slots[w.current().index()].Load(t.slotPointers)
			if word(c.word.Load()) == w && k == key { // Linearization point: as in match.
				return v, true
			}
		} else if w&(boundBits|contended) == 0 { // Linearization point: as in find.
			return value, false
		}
	}
	return m.lookup(hash, key)
}

// lookup is Load in any cell, for a key whose hash is known.
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	s := m.table.Load().segments.Segment(hash / segmentSize)
	if s == nil {
		_, s, _ = m.readable(hash)
	}
	at, value := s.find(hash, key)
	return value, at.present()
}

// find returns the member for key, and its value.
//
// It does not mind a segment that has been frozen and migrated. That shows its last
// contents, which were current at some moment of this call.
func (s *segment[K, V]) find(hash uint64, key K) (at position, value V) {
	c := s.at(hash)
	w := c.load()
	for i, place, bound := uint32(0), hash, w.bound(); ; w = c.load() {
		if w.is(member, hash) {
			if raw.Size[inlineCell[K, V]]() <= maxInline && s.inline && w&contended == 0 { // match, without the calls
				in := raw.Cast[inlineCell[K, V]](c)
				k, _ := in.key.Load(s.keyPointers)
				v, _ := in.slots[w.current().index()].Load(s.slotPointers)
				if c.load() == w && k == key {
					return position{c, w, i}, v
				}
			}
			if at, value = s.match(member, hash, key, i); at.present() {
				return at, value
			}
		}
		// Linearization point of a miss: a key that is present throughout keeps its cell,
		// within the bound, so there was a moment of this call when the key was absent.
		if i == bound {
			return at, value
		}
		i++
		place += uint64(i)
		c = s.at(place)
	}
}

// match returns probe i and its value, if it has key and is in the given state. An
// overwrite changes the word and leaves the key, so it reads a changed cell again.
func (s *segment[K, V]) match(state word, hash uint64, key K, i uint32) (at position, value V) {
	c := s.probe(hash, i)
	for w := c.load(); w.is(state, hash); w = c.load() {
		// Linearization point of a hit: read's second look at the word.
		if e, ok := s.read(c, w); ok && e.key == key {
			return position{c, w, i}, e.value
		} else if ok {
			break
		}
	}
	return at, value
}
