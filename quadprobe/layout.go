package quadprobe

import (
	"reflect"

	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// A field may be read while its owner writes it. The cell's word is its guard.
type field[T any] = raw.Pair[T, struct{}]

// An inlineCell holds its key, as in the paper, and has two slots for values.
type inlineCell[K comparable, V any] struct {
	cell  cell
	slots [2]field[V]
	key   field[K]
}

// maxInline is the size of the largest inlineCell. Most cells are empty, and larger
// ones would waste more than an entry's allocation costs.
const maxInline = 48

// The slots of a boxedCell point to boxes.
type boxedCell struct {
	cell cell
	_    [2]field[*box.Head] // reached through layout.slot
}

// A layout is what a table must know of its keys and values. It lets everything but
// the search and the walk be compiled once, and not for each program's types.
type layout struct {
	kind                kind
	keyShape, slotShape raw.Shape // a boxed cell's key takes no room
	cellSize            uint32
	inline              bool
}

// A kind does the few things that take the type of a cell.
type kind interface {
	newCells(n int) *cell

	// hash returns the hash of the key that a cell held when its word was w, unless the cell has changed since.
	hash(s *segment, c *cell, w word) (hash uint64, ok bool)
}

// layoutFor chooses inline cells for keys that can be hashed again. Floats and interfaces cannot, since
// a NaN never hashes alike twice; nor can whatever a custom hash may find behind a pointer.
func layoutFor(inline kind, cell reflect.Type, h *hashing.Hasher) layout {
	if cell.Size() <= maxInline && h.Repeats() {
		slot, slotSharable := raw.ShapeOf(cell.Field(1).Type.Elem())
		if key, sharable := raw.ShapeOf(cell.Field(2).Type); sharable && slotSharable {
			return layout{inline, key, slot, uint32(cell.Size()), true}
		}
	}
	return layout{kind: boxedCells{}, slotShape: raw.PointerShape, cellSize: uint32(raw.Size[boxedCell]())}
}

// slot returns one of a cell's slots.
func (l *layout) slot(c *cell, which slot) *raw.Opaque {
	return raw.Erase(c).At(cellHeadSize + uintptr(which.index())*l.slotShape.Size())
}

// key returns the key of an inline cell. For a boxed cell, it is a place of no size.
func (l *layout) key(c *cell) *raw.Opaque {
	if !l.inline {
		return raw.Erase(c)
	}
	return raw.Erase(c).At(cellHeadSize + 2*l.slotShape.Size())
}

type inlineCells[K comparable, V any] struct{}

func (inlineCells[K, V]) newCells(n int) *cell { return &make([]inlineCell[K, V], n)[0].cell }

func (inlineCells[K, V]) hash(s *segment, c *cell, w word) (hash uint64, ok bool) {
	switch key := raw.View[K, struct{}](s.key(c), s.keyShape).Key; {
	case !c.unchanged(w):
		return 0, false
	case raw.Size[K]() <= hashing.MaxMixed && s.hasher.Mixes():
		return s.hasher.Mix(raw.ToWords(key)), true
	default:
		return hashing.Of(&s.hasher, key), true
	}
}

type boxedCells struct{}

func (boxedCells) newCells(n int) *cell { return &make([]boxedCell, n)[0].cell }

func (boxedCells) hash(s *segment, c *cell, w word) (hash uint64, ok bool) {
	if head := box.Load(s.value(c, w)); c.unchanged(w) {
		return head.Hash, true
	}
	return 0, false
}
