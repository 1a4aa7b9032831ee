package raw

import (
	"reflect"
	"unsafe"
)

// A Shape is all that it takes to copy one type of [Pair], one word at a time.
type Shape struct {
	size     uint16
	pointers uint16 // a bit for each word that holds one
}

const wordSize = unsafe.Sizeof(uintptr(0))

// These are the Shapes of a Pair of one pointer, or one string, and nothing else.
var PointerShape, StringShape = Shape{uint16(wordSize), 1}, Shape{uint16(2 * wordSize), 1}

// ShapeOf describes a type of Pair of at most 16 words. It also reports whether one may be read while it
// is written, which is not so if an ordinary copy might take a pointer through a vector register.
func ShapeOf(pair reflect.Type) (s Shape, sharable bool) {
	s.size, sharable = uint16(pair.Size()), true
	for i := 1; i <= 2; i++ { // the value and the key
		f := pair.Field(i)
		pointers := pointerWords(f.Type)
		s.pointers |= pointers << (f.Offset / wordSize)
		sharable = sharable && (pointers == 0 || copiedByField(f.Type))
	}
	return s, sharable
}

// Size returns the bytes in a pair.
func (s Shape) Size() uintptr { return uintptr(s.size) }

// HasPointers reports whether a pair can keep anything alive.
func (s Shape) HasPointers() bool { return s.pointers != 0 }

func pointerWords(t reflect.Type) (p uint16) {
	switch kind := t.Kind(); {
	case t.Size() == 0 || reflect.Bool <= kind && kind <= reflect.Complex128:
	case kind == reflect.Array:
		for at := uintptr(0); at < t.Size(); at += t.Elem().Size() {
			p |= pointerWords(t.Elem()) << (at / wordSize)
		}
	case kind == reflect.Struct:
		for f := range t.Fields() {
			p |= pointerWords(f.Type) << (f.Offset / wordSize)
		}
	case kind == reflect.Interface:
		return 0b11
	default: // a string or a slice begins with its pointer
		return 1
	}
	return p
}

// copiedByField reports whether the compiler copies a t one field at a time, each pointer in
// a general register. It copies any other type as a block, 16 bytes at a time. The limits
// are those of CanSSA, in cmd/compile/internal/ssa.
func copiedByField(t reflect.Type) bool {
	const maxWords, maxFields = 4, 4
	switch {
	case t.Size() > maxWords*wordSize:
		return false
	case t.Kind() == reflect.Array:
		return t.Len() <= 1 && copiedByField(t.Elem())
	case t.Kind() == reflect.Struct:
		for f := range t.Fields() {
			if !copiedByField(f.Type) {
				return false
			}
		}
		return t.NumField() <= maxFields
	}
	return true
}
