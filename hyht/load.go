package hyht

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// Load returns the value stored for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	// This is a special case of hash and find: the search that ends at its first candidate, or has
	// none. Nearly all do, and in a small map each call that it saves is worth a tenth of its time.
	// Whatever depends on a size is decided by the compiler.
	t := m.core.table.Load()
	if t == nil {
		hashing.MustBeHashable(key)
		return value, false
	}

	var text string
	if raw.MayBeString[K]() && t.hasher.HashesText() {
		text = raw.ToString(key)
	}
	var hash uint64
	switch {
	case raw.LeastShort <= len(text) && len(text) <= raw.MostShort:
		head, tail := raw.Ends(text)
		hash = t.hasher.Short(len(text), head, tail)
	case raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes():
		hash = t.hasher.Mix(raw.ToWords(key))
	case len(text) > 0:
		hash = t.hasher.Text(text)
	case raw.MayBeString[K]() && t.hasher.HashesInterfaces():
		hash = t.hasher.Held(raw.ToInterface(key))
	default:
		hash = hashing.Of(&t.hasher, key)
	}

	size := raw.Size[raw.Pair[K, V]]()
	inline := surelyInline(size, raw.Size[V]())
	b := raw.Untagged[bucket](t.segments.Flat())
	if b != nil && (inline || !fits(size)) {
		b = geometry{t.mask, bucketSizeFor(size)}.at(b, hash)
	} else if b != nil {
		b = t.at(b, hash)
	} else if b = t.shortcut(hash); b == nil {
		return m.lookup(hash, key)
	} else if b = t.at(b, hash); fits(size) && bucketSizeFor(size) > 2*cacheLine {
		raw.Touch(t.secondLine(b)) // in a large table, so that the slot's cache miss overlaps the word's
	}

	w := b.word.Load()
	slots := b.candidates(word(w), tagOf(hash))
	if slots == noSlot {
		if !word(w).mayList(tagOf(hash)) && b.word.Load() == w {
			return value, false
		}
	} else if inline || fits(size) && t.inline {
		p := raw.View[K, V](b.slot(slots.index(), size), t.shape)
		k := p.Key
		value = p.Value
		switch {
		case b.word.Load() != w:
		case raw.LeastShort <= len(text) && len(text) <= raw.MostShort:
			if raw.SameShort(raw.ToString(k), text) {
				return value, true
			}
		case raw.MostShort < len(text) && len(text) <= raw.MostMedium:
			if raw.SameMedium(raw.ToString(k), text) {
				return value, true
			}
		case k == key:
			return value, true
		}
	} else if e := box.Open[K, V](box.Load(b.slot(slots.index(), pointerSize))); b.word.Load() == w && e.Key == key {
		return e.Value, true
	}
	return m.lookup(hash, key)
}

// lookup is Load for a key whose hash is known.
//
//go:noinline
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	ok = m.find(hash, key, &value).present()
	return value, ok
}
