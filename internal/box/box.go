// Package box holds the entries that the two tables do not keep in their
// slots. The slot then points to a box, which never changes.
package box

import "example.com/lockfree/internal/raw"

// A Box is one entry.
type Box[K comparable, V any] struct {
	Head
	Key   K
	Value V
}

// A Head is the part of a Box that does not depend on its types.
type Head struct {
	_    [0]func() // spares each program a function to compare two boxes
	Hash uint64
}

// Open returns the Box that begins with head.
func Open[K comparable, V any](head *Head) *Box[K, V] { return raw.Cast[Box[K, V]](head) }

// Load reads a slot that points to a box, which may be followed once the slot is validated.
func Load(slot *raw.Opaque) *Head { return raw.View[*Head, struct{}](slot, raw.PointerShape).Key }
