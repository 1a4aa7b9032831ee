package raw

import (
	"bytes"
	"reflect"
	"runtime"
	"unsafe"
)

// Size returns the bytes that a T takes. The compiler knows the answer, and drops
// the code that it rules out. A variable of type T would not do: one that is very large,
// or more aligned than the stack, is allocated even if only its size is used.
func Size[T any]() uintptr { return unsafe.Sizeof(*(*T)(nil)) }

// ToWords returns the bits of v, whose type must be one that [FitsWords]. It reads a number
// whole, and anything else in halves. Those are often its two fields, and a load that spans
// two recent stores has to wait for both.
func ToWords[T any](v T) (low, high uint64) {
	first := max(unsafe.Sizeof(v)/2, unsafe.Alignof(v))
	return load(unsafe.Pointer(&v), first),
		load(unsafe.Add(unsafe.Pointer(&v), unsafe.Sizeof(v)-first), unsafe.Sizeof(v)-first)
}

// FitsWords reports whether ToWords can read a value of type t.
func FitsWords(t reflect.Type) bool {
	const readsUnaligned = runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64" || runtime.GOARCH == "386"
	size := t.Size()
	return 0 < size && size <= 16 && size&(size-1) == 0 && (readsUnaligned || size <= 2*uintptr(t.Align()))
}

// Bits returns the number or pointer at p, which takes size bytes.
func Bits(p *Opaque, size uintptr) uint64 { return load(unsafe.Pointer(p), size) }

func load(p unsafe.Pointer, size uintptr) uint64 {
	switch size {
	case 8:
		return *(*uint64)(p)
	case 4:
		return uint64(*(*uint32)(p))
	case 2:
		return uint64(*(*uint16)(p))
	case 1:
		return uint64(*(*uint8)(p))
	}
	return 0
}

// Bytes returns the memory at p, without a copy. It must not change meanwhile.
func Bytes(p *Opaque, size uintptr) string { return unsafe.String((*byte)(unsafe.Pointer(p)), size) }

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
