package hyht

import (
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// load is Load. It tries the first slot that has the key's tag, and leaves the rest
// to lookup. It makes no call but to hash, and spares every instruction: in a large map, the
// processor overlaps one load's cache miss with the next only if few lie between.
//
// Linearization points: the second reads of the word, as in locate.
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
	b := raw.Untagged[bucket](t.First(hash / segmentSize))
	if b == nil {
		return m.lookup(hash, key)
	}
	b = raw.Advance(b, t.Offset(hash), bucketSizeFor(raw.Size[raw.Pair[K, V]]()))
	w, tag := b.word.Load(), tagOf(hash)
	if slots := b.candidates(word(w), tag); slots == noSlot {
		if !word(w).mayList(tag) && b.word.Load() == w {
			return value, false
		}
	} else if raw.Size[raw.Pair[K, V]]() <= maxInline {
		if k, v := raw.PairAt[K, V](&b.word, headSize, slots.index()).Load(t.pointers); b.word.Load() == w && k == key {
			return v, true
		}
	} else if e, _ := boxOf[K, V](b, slots).Load(t.pointers); b.word.Load() == w && e.key == key {
		return e.value, true
	}
	return m.lookup(hash, key)
}

// search is load for a caller that may go on to write. If it had to look further than
// the slots of a migrated bucket, the cursor is zero.
//
// Storing says that the caller is sure to write. Any other would take the bucket's
// cache lines from its readers for nothing.
func (m *Map[K, V]) search(key K, storing bool) (at cursor[K, V], value V, ok bool) {
	t := m.table.Load()
	if t == nil {
		t = m.current()
	}
	var hash uint64
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else {
		hash = t.hasher.Hash(key)
	}
	if b := raw.Untagged[bucket](t.First(hash / segmentSize)); b != nil {
		if b = raw.Advance(b, t.Offset(hash), bucketSizeFor(raw.Size[raw.Pair[K, V]]())); storing {
			raw.PrefetchForWrite(&b.word, t.secondLine(b))
		}
		w, tag := b.load(), tagOf(hash)
		slots := b.candidates(w, tag)
		at := cursor[K, V]{t, b, w, match{slots.first(), tag}}
		if slots == noSlot {
			if !w.mayList(tag) && b.load() == w {
				return at, value, false
			}
		} else if raw.Size[raw.Pair[K, V]]() <= maxInline {
			if k, v := raw.PairAt[K, V](&b.word, headSize, slots.index()).Load(t.pointers); b.load() == w && k == key {
				return at, v, true
			}
		} else if e, _ := boxOf[K, V](b, slots).Load(t.pointers); b.load() == w && e.key == key {
			return at, e.value, true
		}
	}
	value, ok = m.lookup(hash, key)
	return at, value, ok
}

// usable reports whether a write may go on from a search's cursor. During a
// resize none may, since each must do its share.
func (m *Map[K, V]) usable(at cursor[K, V]) bool {
	return at.table != nil && at.word&(frozen|sealed) == 0 && !at.table.segments.Migrating()
}
