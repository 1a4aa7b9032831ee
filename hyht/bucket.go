package hyht

import "example.com/lockfree/internal/raw"

// A bucket is the head of a bucketOf some type of slot. It is all that the
// protocol needs; slot.go sees the slots behind it.
type bucket struct {
	word raw.Word
	tags raw.Word // byte i belongs to slot i
}

func (b *bucket) load() word { return word(b.word.Load()) }

func (b *bucket) compareAndSwap(old, new word) bool {
	return b.word.CompareAndSwap(uint64(old), uint64(new))
}

// unchanged reports whether the bucket is still as it was when its word was w. If
// so, whatever was read meanwhile from the slots that are valid in w is true.
func (b *bucket) unchanged(w word) bool { return word(b.word.Load()).sameAs(w) }

// candidates returns the slots that are valid in w and have the tag. The XOR makes
// those bytes zero, so they alone keep the high bit that they are subtracted from, and
// the product gathers the high bits in one byte.
func (b *bucket) candidates(w word, t tag) slotSet {
	const eachByte, highBits, gather = 0x01010101010101, 0x80808080808080, 0x02040810204081
	matches := (highBits - (b.tags.LoadBytes() ^ uint64(t)*eachByte)) & highBits
	return slotSet(matches*gather>>56) & slotSet(w)
}

// claim tries to take a slot that is empty in w.
func (b *bucket) claim(w word, slot slotSet) bool {
	return slot != noSlot && b.compareAndSwap(w, w|slot.asClaimed())
}

// commit flips some bits of the word and advances the version, unless the bucket
// has changed since w. It tries again if only the claims have: otherwise two writers
// could spoil each other's commits for ever.
func (b *bucket) commit(w, flip word) bool {
	for now := w; now.sameAs(w); now = b.load() {
		if b.compareAndSwap(now, now^flip+oneVersion) {
			return true
		}
	}
	return false
}

// unclaim makes a claimed slot empty, whatever is happening to the others.
func (b *bucket) unclaim(slot slotSet) { b.word.And(uint64(^slot.asClaimed())) }
