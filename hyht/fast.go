package hyht

import (
	"hash/maphash"

	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// The fast paths, here and in fastwrite.go, make one try at a migrated bucket, and
// leave spill lists, resizes and conflicts to lookup and updateLoop.
// The protocol is the same. They are written out because an operation takes only
// as long as a few calls: each is worth about a tenth of the throughput.

// load is Load.
//
// Linearization points: the second reads of the word, as in lookup. A hit that
// fails that test must not go on to the test for a miss: claims come and go, so
// the word could be the same again by then.
func (m *Map[K, V]) load(key K) (value V, ok bool) {
	t := m.table.Load()
	if t == nil {
		hashing.MustBeHashable(key)
		return value, false
	}

	if raw.FitsWord[K]() && raw.FitsWord[V]() && t.direct {
		hash := t.hasher.Mix(key)
		b := t.only.Load()
		if b != nil {
			b = b.inlineAt(uint(hash & t.mask))
		} else if b = t.first(t.segmentOf(hash)).Load(); b != nil {
			b = b.inlineAt(t.offsetOf(hash))
			b.lastWord().Load() // so that both cache lines are on their way
		} else {
			return m.lookup(hash, key)
		}
		w := b.load()
		for tagged := w.candidates(hash); tagged != 0; tagged = tagged.rest() {
			if p := b.firstPair(tagged); p.key.Load() == raw.ToWord(key) {
				found := p.value.Load()
				if b.load() == w {
					return raw.FromWord[V](found), true
				}
				return m.lookup(hash, key)
			}
		}
		if !b.mayList(w, hash) && b.load() == w {
			return value, false
		}
		return m.lookup(hash, key)
	}

	var hash uint64
	if seed, standard := t.hasher.Seed(); standard {
		hash = maphash.Comparable(seed, key)
	} else {
		hash = t.hasher.Hash(key)
	}
	b := t.first(t.segmentOf(hash)).Load()
	if b == nil || raw.FitsWord[K]() && t.inline {
		return m.lookup(hash, key)
	}
	b = b.pointerAt(t.offsetOf(hash))
	w := b.load()
	for tagged := w.candidates(hash); tagged != 0; tagged = tagged.rest() {
		ref := b.pointer(tagged.first()).Load()
		if !mayHave(ref, hash) {
			continue
		}
		if raw.MayBeString[K]() && ref.Tag()&isText != 0 { // hasKey, without the call
			if e := raw.As[textEntry[V, byte]](ref); raw.String(&e.text, e.length) != raw.ToString(key) {
				continue
			}
		} else if raw.As[entry[K, V]](ref).key != key {
			continue
		}
		if b.load() == w {
			return raw.As[head[V]](ref).value, true
		}
		return m.lookup(hash, key)
	}
	if w&spilled == 0 && b.load() == w {
		return value, false
	}
	return m.lookup(hash, key)
}
