package hyht

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// A position is where a key was, or would be, in one version of its bucket.
type position struct {
	table  *table
	bucket *bucket
	word   word
	place  place
}

func (at position) present() bool { return at.place != nowhere }

// hash returns the hash of key, which is the same in all of a map's tables. Storing says that the caller is sure to
// write, and so wants the bucket's cache lines. Any other would take them from their readers for nothing.
func (m *Map[K, V]) hash(key K, storing bool) (hash uint64) {
	t := m.core.table.Load()
	if t == nil {
		t = m.current()
	}
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else if raw.MayBeString[K]() && t.hasher.HashesText() {
		hash = t.hasher.Text(raw.ToString(key))
	} else {
		hash = hashing.Of(&t.hasher, key)
	}
	if !storing {
		return hash
	}
	if first := t.shortcut(hash); first != nil {
		b := t.at(first, hash)
		raw.PrefetchForWrite(&b.word, t.secondLine(b))
	}
	return hash
}

// find searches the slots of a key's bucket, and then its list. If it finds the key it sets *value,
// unless that is nil. A slot may be reused meanwhile, so it uses no copy, not even to compare the
// key, before it knows the copy to be whole.
//
// Linearization point: the last read of the word. The bucket has not changed, so the slots and
// the list were read in one version. A miss needs that too, because an overwrite moves its key.
func (m *Map[K, V]) find(hash uint64, key K, value *V) position {
	for {
		t := m.core.table.Load()
		b := t.shortcut(hash)
		if b != nil {
			b = t.at(b, hash)
		} else {
			t, b = m.core.bucketFor(hash)
		}
		w := b.load()
		for slots := b.candidates(w, tagOf(hash)); slots != noSlot; slots = slots.rest() {
			if size := raw.Size[raw.Pair[K, V]](); fits(size) && t.inline {
				p := raw.View[K, V](b.slot(slots.index(), size), t.shape)
				if k, v := p.Key, p.Value; b.unchanged(w) && k == key {
					if value != nil {
						*value = v
					}
					return position{t, b, w, slots.index()}
				}
			} else if e := box.Open[K, V](box.Load(b.slot(slots.index(), pointerSize))); b.unchanged(w) && e.Key == key {
				if value != nil {
					*value = e.Value
				}
				return position{t, b, w, slots.index()}
			}
		}
		if w.mayList(tagOf(hash)) {
			if i, ok := m.findListed(position{t, b, w, nowhere}, hash, key, value); ok {
				return position{t, b, w, i}
			}
		} else if b.unchanged(w) {
			return position{t, b, w, nowhere}
		}
	}
}

// findListed is the rest of find. It fails if the bucket has changed.
func (m *Map[K, V]) findListed(at position, hash uint64, key K, value *V) (_ place, ok bool) {
	t, list := at.table, m.core.listAt(at, hash)
	for i := range list.len() {
		e := t.element(list, i)
		if e.hash != hash {
			continue
		}
		var k *K
		var v *V
		if fits(raw.Size[raw.Pair[K, V]]()) && t.inline {
			p := raw.Cast[raw.Pair[K, V]](e.slot())
			k, v = &p.Key, &p.Value
		} else {
			boxed := *raw.Cast[*box.Box[K, V]](e.slot())
			k, v = &boxed.Key, &boxed.Value
		}
		if *k == key {
			if value != nil {
				*value = *v
			}
			return place(slotsPerBucket + i), true
		}
	}
	return nowhere, list != nil
}

// bucketFor is for a caller that found no shortcut.
func (m *core) bucketFor(hash uint64) (*table, *bucket) {
	t, s, _ := m.readable(hash)
	return t, s.bucket
}

// listAt returns the list that a bucket had at a position, or nil if the bucket has changed.
func (m *core) listAt(at position, hash uint64) (list *spill) {
	if s := at.table.segmentFor(hash); s != nil && at.word&frozen == 0 && s.at(s.first, hash) == at.bucket {
		list = s.site(hash).list()
	} else if t, s, _ := m.readable(hash); s.bucket == at.bucket {
		_, list = t.helpAndRead(s)
	}
	if !at.bucket.unchanged(at.word) {
		return nil
	}
	return list
}
