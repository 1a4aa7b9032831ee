package hyht

import (
	"math/bits"
	"reflect"

	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// A slot is a raw.Pair of the key and the value, if that takes at most maxInline bytes. Otherwise
// it points to a box. Empty slots would waste more than a larger entry's allocation costs.
const maxInline = 40

// fits reports whether a pair of so many bytes may be inline. The compiler knows the answer, and
// drops the code that it rules out. A pair of no bytes would have no address of its own.
func fits(pairSize uintptr) bool { return pairSize-1 < maxInline }

// surelyInline reports whether Load may take a pair to be inline, without asking. With a
// value of one word, only a rare key keeps out a pair that fits.
func surelyInline(pairSize, valueSize uintptr) bool { return fits(pairSize) && valueSize <= 8 }

// A layout is what a table must know of its keys and values. It lets everything but
// the search and the walk be compiled once, and not for each program's types.
type layout struct {
	kind      kind
	slots     slotSet   // that a bucket has
	shape     raw.Shape // of a slot
	keyOffset uint8     // in an inline slot
	inline    bool

	// unexpected says that Load would take these boxes for inline slots, and so must get no shortcut.
	unexpected bool
}

// A kind does the few things that take the type of a slot.
type kind interface {
	// The arrays have real Go types, so that the collector sees the slots' pointers.
	newBuckets(n int, size uintptr) *bucket
	newList(n int) *spill

	// copySlots copies the slots of a sealed bucket to the next table.
	copySlots(from *bucket, slots slotSet, to builder)
}

// layoutFor boxes the entries that are too large, or may not be copied while they change. It also
// boxes those whose keys may not be hashed again, since a box keeps its hash for the next resize.
func layoutFor(inline kind, pair reflect.Type, h *hashing.Hasher) layout {
	l := layout{kind: boxes{}, slots: slotSet(validBits), shape: raw.PointerShape}
	if fits(pair.Size()) && !h.MayFollowPointers() {
		if shape, sharable := raw.ShapeOf(pair); sharable {
			l.kind, l.shape, l.keyOffset, l.inline = inline, shape, uint8(pair.Field(2).Offset), true
		}
	}
	l.unexpected = !l.inline && surelyInline(pair.Size(), pair.Field(1).Type.Size())
	if l.bucketSize() == cacheLine {
		l.slots >>= 8
	}
	return l
}

const (
	cacheLine   = 64
	pointerSize = bits.UintSize / 8
)

// bucketSizeFor returns the bytes in a bucket for pairs of a size. The compiler reduces a call to a
// constant. Slots of eight bytes come in sixes, which with the head are one cache line.
func bucketSizeFor(pairSize uintptr) uintptr {
	if !fits(pairSize) {
		pairSize = pointerSize
	}
	if pairSize == 8 {
		return cacheLine
	}
	return (headSize + slotsPerBucket*pairSize + 7) &^ 7
}

func (l *layout) bucketSize() uintptr { return bucketSizeFor(l.shape.Size()) }

// strideFor returns the bytes from one bucket to the next, in a table of so many. A word of padding makes those for
// a string and a pointer three whole cache lines. One segment goes without, since the allocator would round it up.
func (l *layout) strideFor(buckets int) uintptr {
	if padded := l.bucketSize() + 8; buckets > segmentSize && padded%cacheLine == 0 {
		return padded
	}
	return l.bucketSize()
}

// pairs is the kind of the slots that hold a K and a V.
type pairs[K comparable, V any] struct{}

// A headed is a head, and then whatever follows it in an array of buckets or in a list.
type headed[Head, Rest any] struct {
	head Head
	_    Rest
}

func (pairs[K, V]) newBuckets(n int, size uintptr) *bucket {
	switch {
	case raw.Size[raw.Pair[K, V]]() == 8:
		return &make([]headed[bucket, [slotsPerBucket - 1]raw.Pair[K, V]], n)[0].head
	case size == bucketSizeFor(raw.Size[raw.Pair[K, V]]()):
		return &make([]headed[bucket, [slotsPerBucket]raw.Pair[K, V]], n)[0].head
	}
	return &make([]headed[bucket, headed[[slotsPerBucket]raw.Pair[K, V], uint64]], n)[0].head
}

func (pairs[K, V]) newList(n int) *spill { return &make([]headed[spill, raw.Pair[K, V]], n)[0].head }

func (pairs[K, V]) copySlots(from *bucket, slots slotSet, to builder) {
	for h := &to.table.hasher; slots != noSlot; slots = slots.rest() {
		p := raw.Cast[raw.Pair[K, V]](from.slot(slots.index(), raw.Size[raw.Pair[K, V]]()))
		var hash uint64
		if raw.Size[K]() <= hashing.MaxMixed && h.Mixes() {
			hash = h.Mix(raw.ToWords(p.Key))
		} else if raw.MayBeString[K]() && h.HashesText() {
			hash = h.Text(raw.ToString(p.Key))
		} else {
			hash = hashing.Of(h, p.Key)
		}
		if slot := to.reserve(hash); slot != nil {
			*raw.Cast[raw.Pair[K, V]](slot) = *p
		} else {
			to.list(entry{slot: raw.Erase(p), hash: hash})
		}
	}
}

// boxes is the kind of the slots that point to a box.
type boxes struct{ pairs[*box.Head, struct{}] }

func (boxes) copySlots(from *bucket, slots slotSet, to builder) {
	for ; slots != noSlot; slots = slots.rest() {
		slot := from.slot(slots.index(), pointerSize)
		to.add(entry{slot: slot, hash: (*raw.Cast[*box.Head](slot)).Hash})
	}
}
