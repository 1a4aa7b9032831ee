package raw

import (
	"encoding/binary"
	"unsafe"
)

// MayBeString reports whether a T is laid out like a string, or an interface. The compiler
// knows the answer, and drops the code that it rules out.
func MayBeString[T any]() bool {
	return unsafe.Sizeof(*(*T)(nil)) == unsafe.Sizeof("") && unsafe.Alignof(*(*T)(nil)) == unsafe.Alignof("")
}

// ToString replaces string(v), for a T whose underlying type is string.
func ToString[T any](v T) string { return *(*string)(unsafe.Pointer(&v)) }

// The functions below read a string in pieces that overlap if need be. So one run of
// instructions serves a whole range of lengths, where a loop would often be mispredicted.
// They are terse because they must stay within the compiler's budget for inlining.

const (
	LeastShort = 4  // bytes in a short string
	MostShort  = 16 // a longer string is a medium one
	MostMedium = 64
)

// Ends returns all the bytes of a short string.
func Ends(s string) (head, tail uint64) {
	p, step := unsafe.Pointer(unsafe.StringData(s)), (len(s)-1)>>3<<2
	last := unsafe.Add(p, len(s)-4)
	return read32(p)<<32 | read32(unsafe.Add(p, step)), read32(last)<<32 | read32(unsafe.Add(last, -step))
}

func read32(p unsafe.Pointer) uint64 { return uint64(binary.LittleEndian.Uint32((*[4]byte)(p)[:])) }

// Read64 replaces binary.LittleEndian.Uint64(s[i:]), without the checks of bounds.
func Read64(s string, i int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(s)), i))[:])
}

// SameShort replaces a == b, for a short b.
func SameShort(a, b string) bool {
	type piece = [4]byte
	p, q, last, step := unsafe.Pointer(unsafe.StringData(a)), unsafe.Pointer(unsafe.StringData(b)),
		len(b)-4, (len(b)-1)>>3<<2
	return len(a) == len(b) && *(*piece)(p) == *(*piece)(q) &&
		*(*piece)(unsafe.Add(p, step)) == *(*piece)(unsafe.Add(q, step)) &&
		*(*piece)(unsafe.Add(p, last)) == *(*piece)(unsafe.Add(q, last)) &&
		*(*piece)(unsafe.Add(p, last-step)) == *(*piece)(unsafe.Add(q, last-step))
}

// SameMedium replaces a == b, for a medium b.
func SameMedium(a, b string) bool {
	type piece = [16]byte
	p, q, last, step := unsafe.Pointer(unsafe.StringData(a)), unsafe.Pointer(unsafe.StringData(b)),
		len(b)-16, (len(b)-1)>>5<<4
	return len(a) == len(b) && (p == q || *(*piece)(p) == *(*piece)(q) &&
		*(*piece)(unsafe.Add(p, step)) == *(*piece)(unsafe.Add(q, step)) &&
		*(*piece)(unsafe.Add(p, last)) == *(*piece)(unsafe.Add(q, last)) &&
		*(*piece)(unsafe.Add(p, last-step)) == *(*piece)(unsafe.Add(q, last-step)))
}
