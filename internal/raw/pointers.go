package raw

import (
	"reflect"
	"unsafe"
)

// Pointers describes a type of [Pair], and is zero if that has no pointers. It has a bit
// for each word that holds one, and perhaps inBlock.
type Pointers uint32

// inBlock says that an ordinary copy of the key or the value may take a pointer
// through a vector register.
const inBlock Pointers = 1 << 31

const wordSize = unsafe.Sizeof(uintptr(0))

// PointersOf describes a Pair of at most 31 words.
func PointersOf[K, V any]() Pointers {
	pointers := pointerWords(reflect.TypeFor[Pair[K, V]]())
	if pointers != 0 && (hidesPointers(reflect.TypeFor[K]()) || hidesPointers(reflect.TypeFor[V]())) {
		pointers |= inBlock
	}
	return pointers
}

func pointerWords(t reflect.Type) (p Pointers) {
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

func hidesPointers(t reflect.Type) bool { return !copiedByField(t) && !PointerFree(t) }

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
