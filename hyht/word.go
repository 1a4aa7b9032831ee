package hyht

import "math/bits"

// A word governs a bucket. Byte i has the bits of slot i, so that they line up with its tag:
//
//	bytes 0 to 6:  [ valid  | claimed | filter | five bits of the version        ]
//	byte 7:        [ frozen | sealed  | filter | turn | four bits of the version ]
type word uint64

const slotsPerBucket = 7

const (
	eachSlot = 0x01_01_01_01_01_01_01

	// A valid slot holds an entry, and no one writes it. Commits change these bits.
	validBits word = eachSlot << 7

	// A claimed slot has one owner, who fills or clears it and alone ends the claim.
	// No one else looks at it, so everyone else ignores these bits.
	claimedBits word = validBits >> 1

	// The filter has a bit for each tag, modulo 8, in the spill list. Looking there
	// costs two cache misses, and most who would look seek a key that is absent.
	filterBits word = (eachSlot<<8 | 1) << 5

	// frozen is set by a writer that must change the spill list. Until the
	// bucket thaws, every writer must commit through the list.
	frozen word = 1 << 63

	// sealed is set by a resize, for good. Writers must go to the next table.
	sealed word = 1 << 62

	// turn flips at each thaw. It tells a list that waits for its thaw from
	// one that has had it.
	turn word = 1 << 60

	// Each commit advances the version.
	versionBits = ^(validBits | claimedBits | filterBits | frozen | sealed | turn)
)

// advanced returns w with the next version. While the other bits are set, a carry passes over them.
func (w word) advanced() word { return ((w|^versionBits)+1)&versionBits | w&^versionBits }

// isMilestone reports whether the version is one less than a multiple of 64.
func (w word) isMilestone() bool {
	const lowest = 0x01_1f
	return w&lowest == lowest
}

// sameAs reports whether two words differ only in their claims. Everything else
// in a word only moves forward, so no commit, freeze or seal came between them.
func (w word) sameAs(other word) bool { return (w^other)&^claimedBits == 0 }

func (w word) valid() slotSet { return slotSet(w & validBits) }
func (w word) empty() slotSet { return slotSet(^(w | w<<1) & validBits) }

// A slotSet has the valid bit of each slot in the set. Where one slot is meant, the
// set has only that one, or is noSlot.
type slotSet uint64

const noSlot slotSet = 0

func (s slotSet) first() slotSet { return s & -s }
func (s slotSet) rest() slotSet  { return s & (s - 1) }
func (s slotSet) count() int     { return bits.OnesCount64(uint64(s)) }

// index returns the number of the first slot, of which there must be one.
func (s slotSet) index() place { return place(bits.TrailingZeros64(uint64(s)) >> 3) }

func (s slotSet) asValid() word   { return word(s) }
func (s slotSet) asClaimed() word { return word(s) >> 1 }

// A place is the number of a slot. From slotsPerBucket on, it counts along the spill list.
type place int

const nowhere place = -1

func (p place) listed() bool { return p >= slotsPerBucket }

// slot returns noSlot for a place that is not a slot.
func (p place) slot() slotSet {
	if uint(p) >= slotsPerBucket {
		return noSlot
	}
	return 0x80 << (8 * p)
}

// A tag is the top seven bits of a key's hash.
type tag uint64

func tagOf(hash uint64) tag { return tag(hash >> 57) }

func (t tag) filterBit() word { return 1 << 5 << (t % 8 * 8) }

// mayList reports whether the bucket's spill list may have a key with that tag.
func (w word) mayList(t tag) bool { return w&t.filterBit() != 0 }
