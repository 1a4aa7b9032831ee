package hyht

import "example.com/lockfree/internal/raw"

type entry[K comparable, V any] struct {
	value V
	key   K
}

// A slot holds an entry if that takes at most maxInline bytes, and otherwise
// points to one that never changes. Empty slots would waste more than a larger
// entry's allocation costs.
const maxInline = 48

// A box is a slot that points to its entry.
type box[K comparable, V any] = raw.Pair[*hashed[K, V], struct{}]

func pairOf[K comparable, V any](b *bucket, slot slotSet) *raw.Pair[K, V] {
	return raw.PairAt[K, V](&b.word, headSize, slot.index())
}

func boxOf[K comparable, V any](b *bucket, slot slotSet) *box[K, V] {
	return raw.PairAt[*hashed[K, V], struct{}](&b.word, headSize, slot.index())
}

// find searches the slots that are valid in w. A slot may be reused meanwhile, so
// it uses no copy, not even to compare the key, before it knows the copy to be whole.
// A miss counts only if the bucket is unchanged afterwards.
func (t *table[K, V]) find(b *bucket, w word, tag tag, key K) (slot slotSet, value V) {
	for slots := b.candidates(w, tag); slots != noSlot; slots = slots.rest() {
		if t.inline {
			if k, v := pairOf[K, V](b, slots).Load(t.pointers); b.unchanged(w) && k == key {
				return slots.first(), v
			}
		} else if e, _ := boxOf[K, V](b, slots).Load(t.pointers); b.unchanged(w) && e.key == key {
			return slots.first(), e.value
		}
	}
	return noSlot, value
}

// read copies out a slot that is valid in w, or any slot of a quiet map. If the bucket
// has changed since w, it returns the zero entry, so that a torn copy goes no further.
func (t *table[K, V]) read(b *bucket, w word, slot slotSet) (e hashed[K, V]) {
	if t.inline {
		if e.key, e.value = pairOf[K, V](b, slot).Load(t.pointers); !b.unchanged(w) {
			return hashed[K, V]{}
		}
	} else if p, _ := boxOf[K, V](b, slot).Load(t.pointers); b.unchanged(w) && p != nil {
		e = *p
	}
	return e
}

// fill writes a claimed slot.
func (t *table[K, V]) fill(b *bucket, slot slotSet, e hashed[K, V]) {
	b.tags.StoreByte(slot.index(), uint8(tagOf(e.hash)))
	if t.inline {
		pairOf[K, V](b, slot).Store(e.key, e.value, t.pointers)
	} else {
		boxOf[K, V](b, slot).Store(new(e), struct{}{}, t.pointers)
	}
}

// exchange returns the bits that a commit flips to make one slot valid in place of
// another. Either may be noSlot. A slot with pointers passes to the committer, to
// be cleared: once empty, it could have another owner.
func (l *layout) exchange(old, new slotSet) word {
	flip := (old | new).asValid() | new.asClaimed()
	if l.pointers != 0 {
		flip |= old.asClaimed()
	}
	return flip
}

// release clears a claimed slot, so that it keeps nothing alive, and makes it empty.
func (t *table[K, V]) release(b *bucket, slot slotSet) {
	if t.inline {
		pairOf[K, V](b, slot).Store(*new(K), *new(V), t.pointers)
	} else {
		boxOf[K, V](b, slot).Store(nil, struct{}{}, t.pointers)
	}
	b.unclaim(slot)
}
