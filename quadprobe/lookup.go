package quadprobe

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// hash returns the hash of key, which is the same in all of a map's tables.
func (m *Map[K, V]) hash(key K) uint64 {
	t := m.core.table.Load()
	if t == nil {
		t = m.current()
	}
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		return t.hasher.Mix(raw.ToWords(key))
	} else if raw.MayBeString[K]() && t.hasher.HashesText() {
		return t.hasher.Text(raw.ToString(key))
	}
	return hashing.Of(&t.hasher, key)
}

// toTheBound asks find for the whole of a home's probe sequence.
const toTheBound = ^uint32(0)

// find returns the cell that has key and is in the given state, and its value. It looks at one probe, or
// at all up to the bound. A copy may be torn, so none is used before the cell is known to be unchanged.
//
// It does not mind a segment that has been frozen and migrated. That shows its last
// contents, which were current at some moment of this call.
func find[K comparable, V any](s *segment, state word, hash uint64, key K, probe uint32) (position, V) {
	c, i, place := s.at(hash), uint32(0), hash
	if probe != toTheBound {
		c, i = s.probe(hash, probe), probe
	}
	w, last := c.load(), probe
	if probe == toTheBound {
		last = w.bound()
	}
	for ; ; w = c.load() {
		// Linearization point of a hit: the second read of the word. An overwrite
		// changes the word and leaves the key, so a changed cell is read again.
		if !w.is(state, hash) {
		} else if raw.Size[inlineCell[K, V]]() <= maxInline && s.inline {
			in := raw.Cast[inlineCell[K, V]](c)
			slot := raw.Erase(&in.slots[w.current().index()])
			if w.current() == noSlot {
				slot = s.proposed(c, w)
			}
			k := raw.View[K, struct{}](raw.Erase(&in.key), s.keyShape).Key
			if v := raw.View[V, struct{}](slot, s.slotShape).Key; !c.unchanged(w) {
				continue
			} else if k == key {
				return position{c, w, i}, v
			}
		} else if e := box.Open[K, V](box.Load(s.value(c, w))); !c.unchanged(w) {
			continue
		} else if e.Key == key {
			return position{c, w, i}, e.Value
		}
		// Linearization point of a miss: a key that is present throughout keeps its cell,
		// within the bound, so there was a moment of this call when the key was absent.
		if i == last {
			return position{}, *new(V)
		}
		i++
		place += uint64(i)
		c = s.at(place)
	}
}

// lookup is Load for a key whose hash is known.
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	s := m.core.table.Load().segmentFor(hash)
	if s == nil {
		_, s, _ = m.core.readable(hash)
	}
	at, value := find[K, V](s, member, hash, key, toTheBound)
	return value, at.present()
}

// Load returns the value stored for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (V, bool) {
	// This is a special case of hash and find, without the calls: the search of
	// inline cells that ends at the first member with the key's tag, or meets none.
	t := m.core.table.Load()
	if t == nil {
		hashing.MustBeHashable(key)
		return *new(V), false
	}
	var hash uint64
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else if raw.MayBeString[K]() && t.hasher.HashesText() {
		hash = t.hasher.Text(raw.ToString(key))
	} else {
		hash = hashing.Of(&t.hasher, key)
	}
	first := raw.Untagged[inlineCell[K, V]](t.segments.Shortcut(hash / segmentSize))
	if raw.Size[inlineCell[K, V]]() > maxInline || first == nil {
		return m.lookup(hash, key)
	}
	c := raw.Index(first, uint(hash&t.mask))
	w := c.cell.load()
	for i, place, bound := uint64(0), hash, uint64(w&boundBits>>boundShift); bound < exactBounds; w = c.cell.load() {
		if w.is(member, hash) {
			k := raw.View[K, struct{}](raw.Erase(&c.key), t.keyShape).Key
			v := raw.View[V, struct{}](raw.Erase(&c.slots[w.current().index()]), t.slotShape).Key
			if w&contended == 0 && c.cell.load() == w && k == key {
				return v, true
			}
			break
		}
		if i == bound {
			return *new(V), false
		}
		i++
		place += i
		c = raw.Index(first, uint(place&t.mask))
	}
	return m.lookup(hash, key)
}
