package hyht

import (
	"math/bits"

	"example.com/lockfree/internal/hashing"
)

// A word governs a bucket. From the low bits up it holds a four-bit code for
// each of the seven slots, four flags, and a 32-bit version.
type word uint64

const slotsPerBucket = 7

// A code says what a slot holds. Any code other than these two is a tag: the
// slot is valid, and the hash of its key has that tag.
type code uint32

const (
	empty   code = 0
	claimed code = 1 // one writer owns the slot, and no one else looks at it

	firstTag = 2
	tagCount = 14
)

const (
	// spilled says that the bucket's spill list has entries.
	spilled word = 1 << (4*slotsPerBucket + iota)

	// frozen is set by a writer that must change the spill list. Until the
	// bucket thaws, every write commits through the list.
	frozen

	// turn flips at each thaw. It tells a list that waits for its thaw from
	// one that has had it.
	turn

	// sealed is set by a resize, for good. Writers go to the next table.
	sealed

	// oneVersion is added by each commit.
	oneVersion
)

func tagOf(hash uint64) code { return code(tagsEverywhere[hashing.TagBits(hash)>>56] & 15) }

// tagsEverywhere has the tag for each value of a byte, in all seven slots.
var tagsEverywhere = func() (tags [256]uint32) {
	for i := range tags {
		tags[i] = uint32(firstTag+i*tagCount/len(tags)) * eachSlot
	}
	return tags
}()

// A slotSet has bit 4i+3 set for each slot i in the set.
type slotSet uint32

const (
	eachSlot = 0x1111111 // times a code: that code in all seven slots
	allSlots = 8 * eachSlot
)

func (s slotSet) first() uint   { return uint(bits.TrailingZeros32(uint32(s))) / 4 }
func (s slotSet) rest() slotSet { return s & (s - 1) }

// match returns the slots whose code is c, testing all of them at once. After
// the XOR those are the zero codes, and adding 7 to the low three bits of any
// other code carries into its fourth.
func (w word) match(c code) slotSet {
	const low = 7 * eachSlot
	x := uint32(w) ^ uint32(c)*eachSlot
	return slotSet(^(x&low + low | x) & allSlots)
}

// candidates is match for the tag of hash, in fewer instructions. A borrow can
// add a slot whose tag differs in the lowest bit, but that too is valid.
func (w word) candidates(hash uint64) slotSet {
	x := uint32(w) ^ tagsEverywhere[hashing.TagBits(hash)>>56]
	return slotSet((x - eachSlot) &^ x & allSlots)
}

// valid returns the slots that hold entries.
func (w word) valid() slotSet { return (w &^ eachSlot).match(empty) ^ allSlots }

// with returns w with the code of slot set to c.
func (w word) with(slot uint, c code) word {
	shift := 4 * (slot & 7)
	return w&^(15<<shift) | word(c)<<shift
}

func (w word) version() uint32 { return uint32(w / oneVersion) }
