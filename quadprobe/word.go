package quadprobe

import "math/bits"

// A word governs a cell. From the low bits up it holds the cell's state, two flags,
// the current slot, a tag of the key's hash, the taken slots, the bound of the cell
// as a home, one more flag, and a version.
type word uint64

// The states of a cell. The goroutine that makes a cell busy owns it, and alone
// moves it on, except that anyone may decide an inserting cell or change a member.
const (
	empty     word = iota
	busy           // its entry is being written, or it is being erased
	visible        // its entry is written, and its home's bound is being raised
	inserting      // it competes with other cells that have the same key
	collided       // it lost; the owner tries again or gives up
	member

	stateBits word = 7
)

const (
	// frozen is set by a resize, for good. The cell's state and its member never change again,
	// so an insert that it catches short of member has not happened.
	frozen word = 1 << 3

	// contended is set by an overwrite that finds both slots taken. While it is set,
	// everyone changes the member by a proposal.
	contended word = 1 << 4

	// The current slot has the value. If neither is current, the last proposal has it.
	currentShift      = 5
	currentBits  word = bothSlots << currentShift

	tagShift      = 7
	tagBits  word = 0x7f << tagShift

	// A taken slot is current, or has one owner, who fills or clears it and alone frees it.
	takenShift      = 14
	takenBits  word = bothSlots << takenShift

	// scanning is set by a goroutine that is looking for a lower bound. Anyone who
	// adds or removes a key of the home clears it, and so spoils that search.
	scanning word = 1 << 16

	boundShift      = 17
	boundBits  word = 0x7f << boundShift

	// atHome comes and goes with the tag. It says that the cell is its key's home,
	// which could otherwise be learnt only by hashing the key.
	atHome word = 1 << 24

	oneVersion word = 1 << 25
)

// sameAs reports whether two words of a cell show the same entry in the same state. The
// bits that it ignores change on other keys' account. The rest recur only in a busy word,
// which no one but its owner acts on.
func (w word) sameAs(other word) bool { return (w^other)&^(takenBits|scanning|boundBits) == 0 }

func (w word) state() word        { return w & stateBits }
func (w word) in(state word) word { return w&^stateBits | state }

// is reports whether w is in the given state with the tag of hash, frozen or not.
func (w word) is(state word, hash uint64) bool { return w&(stateBits|tagBits) == state|tagOf(hash) }

func tagOf(hash uint64) word { return word(hash>>57) << tagShift }

// holding returns an empty word once its cell, which is probe i, has an entry with that hash.
func (w word) holding(hash uint64, i uint32) word {
	if w |= tagOf(hash) | firstSlot.asCurrent() | firstSlot.asTaken(); i == 0 {
		return w | atHome
	}
	return w
}

// emptied returns the word of a cell once its entry has gone.
func (w word) emptied() word {
	return w.in(empty)&^(contended|currentBits|tagBits|atHome|w.current().asTaken()) + oneVersion
}

// A slot is one of a cell's two places for a value.
type slot word

const (
	noSlot slot = iota
	firstSlot
	secondSlot

	bothSlots = 3
)

func (s slot) index() uint     { return uint(s >> 1 & 1) }
func (s slot) asCurrent() word { return word(s) << currentShift }
func (s slot) asTaken() word   { return word(s) << takenShift }

func (w word) current() slot { return slot(w >> currentShift & bothSlots) }

// spare returns a slot that is not taken, or noSlot.
func (w word) spare() slot {
	free := slot(^w >> takenShift & bothSlots)
	return free & -free
}

// exactBounds is the number of bounds that a word holds exactly. Higher ones are rounded
// up to a power of two, less one, and never fall. In the fullest table, a good hash
// needs one in some 10^13 inserts.
const exactBounds = 1 << 6

// bound returns the last probe that may hold a key of this home.
func (w word) bound() uint32 {
	code := uint32(w & boundBits >> boundShift)
	if code < exactBounds {
		return code
	}
	return 2<<(code-exactBounds) - 1
}

// withBound returns w with a bound of at least i, and not scanning.
func (w word) withBound(i uint32) word {
	if i >= exactBounds {
		i = exactBounds + uint32(bits.Len32(i)) - 1
	}
	return w&^(scanning|boundBits) | word(i)<<boundShift
}
