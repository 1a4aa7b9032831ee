package raw

import (
	"bytes"
	"reflect"
	"unsafe"
)

// Size returns the bytes that a T takes. The compiler knows the answer, and drops
// the code that it rules out. A variable of type T would not do: one that is very large,
// or more aligned than the stack, is allocated even if only its size is used.
func Size[T any]() uintptr { return unsafe.Sizeof(*(*T)(nil)) }

// ToWords returns the bits of v, which must take at most 16 bytes and hold no pointer.
func ToWords[T any](v T) (low, high uint64) {
	var w struct{ low, high uint64 }
	if unsafe.Sizeof(v) <= unsafe.Sizeof(w) {
		*(*T)(unsafe.Pointer(&w)) = v
	}
	return w.low, w.high
}

// ToString replaces string(v), for a T whose underlying type is string.
func ToString[T any](v T) string { return *(*string)(unsafe.Pointer(&v)) }

// MayBeString reports whether a T is the size of a string. The compiler knows
// the answer, and drops the code that it rules out.
func MayBeString[T any]() bool { return unsafe.Sizeof(*(*T)(nil)) == unsafe.Sizeof("") }

// Bytes returns the memory of *p, without a copy. It must not change meanwhile.
func Bytes[T any](p *T) string { return unsafe.String((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// Identical reports whether a and b are copies of each other, bit for bit,
// padding aside. Unlike ==, it works on every type, follows no pointer, and
// finds a NaN identical to itself.
func Identical[T any](a, b T) bool {
	p, q := unsafe.Pointer(&a), unsafe.Pointer(&b)
	return sameBytes(p, q, unsafe.Sizeof(a)) || sameFields(reflect.TypeFor[T](), p, q)
}

func sameBytes(p, q unsafe.Pointer, size uintptr) bool {
	return bytes.Equal(unsafe.Slice((*byte)(p), size), unsafe.Slice((*byte)(q), size))
}

func sameFields(t reflect.Type, p, q unsafe.Pointer) bool {
	switch t.Kind() {
	case reflect.Struct:
		for i := range t.NumField() {
			f := t.Field(i)
			if f.Name != "_" && !sameFields(f.Type, unsafe.Add(p, f.Offset), unsafe.Add(q, f.Offset)) {
				return false
			}
		}
		return true
	case reflect.Array:
		for at := uintptr(0); at < t.Size(); at += t.Elem().Size() {
			if !sameFields(t.Elem(), unsafe.Add(p, at), unsafe.Add(q, at)) {
				return false
			}
		}
		return true
	}
	return sameBytes(p, q, t.Size())
}
