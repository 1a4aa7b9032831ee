package hyht

import "example.com/lockfree/internal/raw"

// A bucket is the head that comes before some slots. It is all that the protocol needs.
type bucket struct {
	word raw.Word
	tags raw.Word // byte i belongs to slot i
}

const headSize = 16 // of a bucket, before its slots

// slot returns slot i, given the size of a slot.
func (b *bucket) slot(i place, size uintptr) *raw.Opaque {
	return raw.Erase(b).At(headSize + uintptr(i)*size)
}

func (b *bucket) load() word { return word(b.word.Load()) }

func (b *bucket) compareAndSwap(old, new word) bool {
	return b.word.CompareAndSwap(uint64(old), uint64(new))
}

// unchanged reports whether the bucket is still as it was when its word was w. If
// so, whatever was read meanwhile from the slots that are valid in w is true.
func (b *bucket) unchanged(w word) bool { return word(b.word.Load()).sameAs(w) }

// candidates returns the slots that are valid in w and have the tag. The XOR makes those bytes zero, so they
// borrow when one is subtracted. A borrow can add the next slot too, which only costs a comparison of keys.
func (b *bucket) candidates(w word, t tag) slotSet {
	return slotSet(word((b.tags.LoadBytes()^uint64(t)*eachSlot)-eachSlot) & validBits & w)
}

// claim tries to take a slot that is empty in w.
func (b *bucket) claim(w word, slot slotSet) bool { return b.compareAndSwap(w, w|slot.asClaimed()) }

// setTag is for the owner of a slot.
func (b *bucket) setTag(slot slotSet, hash uint64) {
	b.tags.StoreByte(uint(slot.index()), uint8(tagOf(hash)))
}

// commit flips some bits of the word and advances the version, unless the bucket
// has changed since w. It tries again if only the claims have: otherwise two writers
// could spoil each other's commits for ever.
func (b *bucket) commit(w, flip word) bool {
	for now := w; now.sameAs(w); now = b.load() {
		if b.compareAndSwap(now, now.advanced()^flip) {
			return true
		}
	}
	return false
}

// unclaim makes a claimed slot empty, whatever is happening to the others.
func (b *bucket) unclaim(slot slotSet) { b.word.And(uint64(^slot.asClaimed())) }
