package quadprobe

import (
	"reflect"

	"example.com/lockfree/internal/raw"
)

type entry[K comparable, V any] struct {
	value V
	key   K
	hash  uint64 // not kept in an inline cell; see hashOf
}

// A field may be read while its owner writes it. The cell's word is its guard.
type field[T any] = raw.Pair[T, struct{}]

// An inlineCell holds its key, as in the paper, and has two slots for values.
type inlineCell[K comparable, V any] struct {
	cell
	slots [2]field[V]
	key   field[K]
}

// The slots of a boxedCell point to entries that never change.
type boxedCell[K comparable, V any] struct {
	cell
	slots [2]field[*entry[K, V]]
}

// maxInline is the size of the largest inlineCell. Most cells are empty, and larger
// ones would waste more than an entry's allocation costs.
const maxInline = 48

// A layout is what a table must know of its type of cell.
type layout struct {
	inline                    bool
	cellSize                  uintptr
	keyPointers, slotPointers raw.Pointers
	allocate                  func(cells int) (first *cell)
}

// layoutFor chooses inline cells for keys that can be hashed again. Floats and interfaces
// cannot, since a NaN never hashes alike twice; nor can whatever a pointer leads to.
func layoutFor[K comparable, V any]() layout {
	key, size := reflect.TypeFor[K](), raw.Size[inlineCell[K, V]]()
	if size <= maxInline && (key.Kind() == reflect.String || raw.EqualByBits(key)) {
		allocate := func(n int) *cell { return &make([]inlineCell[K, V], n)[0].cell }
		return layout{true, size, raw.PointersOf[K, struct{}](), raw.PointersOf[V, struct{}](), allocate}
	}
	allocate := func(n int) *cell { return &make([]boxedCell[K, V], n)[0].cell }
	return layout{false, raw.Size[boxedCell[K, V]](), 0, raw.PointersOf[*entry[K, V], struct{}](), allocate}
}

// read copies the entry that a cell held when its word was w, unless the cell has
// changed since. A copy may be torn, so none is followed or returned before that is known.
func (s *segment[K, V]) read(c *cell, w word) (e entry[K, V], ok bool) {
	switch i := w.current().index(); {
	case w.current() == noSlot:
		return s.readProposed(c, w)
	case s.inline:
		in := raw.Cast[inlineCell[K, V]](c)
		key, _ := in.key.Load(s.keyPointers)
		if value, _ := in.slots[i].Load(s.slotPointers); c.unchanged(w) {
			return entry[K, V]{value: value, key: key}, true
		}
	default:
		if p, _ := raw.Cast[boxedCell[K, V]](c).slots[i].Load(s.slotPointers); c.unchanged(w) {
			return *p, true
		}
	}
	return e, false
}

// hashOf returns the hash of an entry from read.
func (s *segment[K, V]) hashOf(e *entry[K, V]) uint64 {
	if s.inline {
		return s.hasher.Hash(e.key)
	}
	return e.hash
}

// setKey is for the owner of a cell.
func (s *segment[K, V]) setKey(c *cell, key K) {
	if s.inline {
		raw.Cast[inlineCell[K, V]](c).key.Store(key, struct{}{}, s.keyPointers)
	}
}

// fill is for the owner of a slot.
func (s *segment[K, V]) fill(c *cell, mine slot, e entry[K, V]) {
	if s.inline {
		raw.Cast[inlineCell[K, V]](c).slots[mine.index()].Store(e.value, struct{}{}, s.slotPointers)
	} else {
		raw.Cast[boxedCell[K, V]](c).slots[mine.index()].Store(new(e), struct{}{}, s.slotPointers)
	}
}

// wipe is for the owner of a slot, which then keeps nothing alive.
func (s *segment[K, V]) wipe(c *cell, mine slot) {
	if s.inline {
		raw.Cast[inlineCell[K, V]](c).slots[mine.index()].Store(*new(V), struct{}{}, s.slotPointers)
	} else {
		raw.Cast[boxedCell[K, V]](c).slots[mine.index()].Store(nil, struct{}{}, s.slotPointers)
	}
}
