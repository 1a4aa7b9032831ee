package hyht

import (
	"math/bits"

	"example.com/lockfree/internal/raw"
)

// A word governs a bucket. From the low bits up it holds the set of valid slots,
// the set of claimed slots, a filter of the spill list, three flags, and a version.
type word uint64

const slotsPerBucket = 7

const (
	// A valid slot holds an entry, and no one writes it. Commits change these bits.
	validBits word = 1<<slotsPerBucket - 1

	// A claimed slot has one owner, who fills or clears it and alone ends the claim.
	// No one else looks at it, so everyone else ignores these bits.
	claimedBits word = validBits << slotsPerBucket

	// The filter has a bit for each tag, modulo 8, in the spill list. Looking there
	// costs two cache misses, and most who would look seek a key that is absent.
	filterShift      = 2 * slotsPerBucket
	filterBits  word = 0xff << filterShift

	// frozen is set by a writer that must change the spill list. Until the
	// bucket thaws, every writer must commit through the list.
	frozen word = 1 << (filterShift + 8)

	// turn flips at each thaw. It tells a list that waits for its thaw from
	// one that has had it.
	turn = frozen << 1

	// sealed is set by a resize, for good. Writers must go to the next table.
	sealed = turn << 1

	// oneVersion is added by each commit.
	oneVersion = sealed << 1
)

// A slotSet has bit i set for each slot i in the set. Where one slot is meant, the
// set has only that one, or is noSlot.
type slotSet uint32

const noSlot slotSet = 0

func (s slotSet) first() slotSet { return s & -s }
func (s slotSet) rest() slotSet  { return s & (s - 1) }
func (s slotSet) count() int     { return bits.OnesCount32(uint32(s)) }

// index returns the number of the first slot. Counting zeros is one instruction, but
// AMD's processors before Zen 4 take seven steps over it.
func (s slotSet) index() uint { return uint(*raw.Index(&firstIndex[0], uint(s))) }

var firstIndex = func() (table [1 << slotsPerBucket]uint8) {
	for s := range table {
		table[s] = uint8(bits.TrailingZeros8(uint8(s)))
	}
	return table
}()

func (s slotSet) asValid() word   { return word(s) }
func (s slotSet) asClaimed() word { return word(s) << slotsPerBucket }

func (w word) valid() slotSet { return slotSet(w & validBits) }
func (w word) empty() slotSet { return slotSet(^(w | w>>slotsPerBucket) & validBits) }

// sameAs reports whether two words differ only in their claims. Everything else
// in a word only moves forward, so no commit, freeze or seal came between them.
func (w word) sameAs(other word) bool { return (w^other)&^claimedBits == 0 }

// A tag is the top seven bits of a key's hash.
type tag uint8

func tagOf(hash uint64) tag { return tag(hash >> 57) }

func (t tag) filterBit() word { return 1 << filterShift << (t % 8) }

// mayList reports whether the bucket's spill list may have a key with that tag.
func (w word) mayList(t tag) bool { return w&t.filterBit() != 0 }
