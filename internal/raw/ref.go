// Package raw holds all of the maps' uses of package unsafe: pointers that
// carry a tag, arrays without a stored length, values seen as bits, and slots
// that are read while they are written.
//
// Each shortcut names the safe code that it replaces. The checks that -race turns
// on cover all but the plain accesses to a [Pair], which that build does not make.
// Package stress tests those.
package raw

import "unsafe"

// A Ref is a pointer with a three-bit tag. The zero Ref is nil, with tag 0.
//
// It replaces an interface value and a type switch. An interface is two words,
// so it cannot be swapped by one CAS; and a kind stored in the node is known
// only after a cache miss, where a tag is known before it.
//
// The tag is an offset into the object, so a Ref is an ordinary interior
// pointer. The object must have an allocation of its own, of 8 bytes or more,
// which makes it 8-aligned on 32-bit machines too (see sync/atomic).
type Ref struct{ p unsafe.Pointer }

// A Tag is a number from 0 to 7.
type Tag uint

// NewRef returns p, which must not be nil, with a tag.
func NewRef[T any](p *T, tag Tag) Ref { return Ref{unsafe.Add(unsafe.Pointer(p), tag)} }

// IsNil reports whether r is the zero Ref.
func (r Ref) IsNil() bool { return r.p == nil }

// Tag returns r's tag.
func (r Ref) Tag() Tag { return Tag(uintptr(r.p) & 7) }

// WithTag returns r, which must not be nil, with another tag.
func (r Ref) WithTag(tag Tag) Ref { return Ref{unsafe.Add(r.p, int(tag)-int(r.Tag()))} }

// As returns the object that r points to. It replaces r.(*T), and the object
// must begin with a T.
func As[T any](r Ref) *T { return (*T)(unsafe.Add(r.p, -int(r.Tag()))) }

// Untagged is [As] for a Ref whose tag is known to be 0.
func Untagged[T any](r Ref) *T { return (*T)(r.p) }

// Cast returns the Outer whose first field is *p.
func Cast[Outer, First any](p *First) *Outer { return (*Outer)(unsafe.Pointer(p)) }

// Opaque is the first byte of a value whose type the code at hand does not know. A *Opaque
// replaces a type parameter, so that the code is compiled once and not for each map's types.
type Opaque struct{ _ byte }

// Erase forgets the type of *p. [Cast] brings it back.
func Erase[T any](p *T) *Opaque { return (*Opaque)(unsafe.Pointer(p)) }

// At returns the field that lies offset bytes into p.
func (p *Opaque) At(offset uintptr) *Opaque { return (*Opaque)(unsafe.Add(unsafe.Pointer(p), offset)) }

// Index returns element i of the array that begins at first. It replaces
// &array[i], without a stored length or a bounds check.
func Index[T any](first *T, i uint) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(first), uintptr(i)*unsafe.Sizeof(*first)))
}

// Modulo replaces &s[i%len(s)], for a slice whose length is a power of two.
func Modulo[T any](s []T, i uint64) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)&uintptr(len(s)-1)*unsafe.Sizeof(s[0])))
}

// Advance is [Index] for an array whose elements begin with a T, and take size bytes.
func Advance[T any](first *T, i uint, size uintptr) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(first), uintptr(i)*size))
}

// Distance returns how many bytes p lies after first, in one array.
func Distance[T any](first, p *T) uintptr {
	return uintptr(unsafe.Pointer(p)) - uintptr(unsafe.Pointer(first))
}

// StackAddress returns an address in the calling goroutine's stack, as a hint
// of which goroutine is running.
func StackAddress() uintptr {
	var local byte
	return uintptr(unsafe.Pointer(&local))
}

// One replaces []T{*p}, without the copy.
func One[T any](p *T) []T { return unsafe.Slice(p, 1) }

// Overlap reports whether two slices share any memory. It replaces comparing the
// address of each element of one with that of each element of the other.
func Overlap[A, B any](a []A, b []B) bool {
	sizeA, sizeB := uintptr(len(a))*unsafe.Sizeof(a[0]), uintptr(len(b))*unsafe.Sizeof(b[0])
	// One expression, since a call could move the stack. The difference wraps.
	ahead := uintptr(unsafe.Pointer(unsafe.SliceData(b))) - uintptr(unsafe.Pointer(unsafe.SliceData(a)))
	return sizeA > 0 && sizeB > 0 && (ahead < sizeA || -ahead < sizeB)
}

// Aligned reports whether element i of a is the memory of element i of b, for each i.
func Aligned[A, B any](a []A, b []B) bool {
	return unsafe.Sizeof(a[0]) == unsafe.Sizeof(b[0]) && unsafe.Pointer(unsafe.SliceData(a)) == unsafe.Pointer(unsafe.SliceData(b))
}
