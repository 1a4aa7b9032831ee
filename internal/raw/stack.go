package raw

import "unsafe"

// HidesKeys reports whether Hide works in this build.
const HidesKeys = knowsStack

// Hide returns v by a way that the compiler's escape analysis cannot follow, so what v points to may
// stay on the caller's stack. Whoever gets the result must not keep a part that is [OnStack]. In a
// build that cannot tell where the stack is, Hide hides nothing.
//
// What lies two pointers away does escape. Go puts a large value in an interface on the heap even
// if it does not escape, and its pointers must not then lead to a stack.
func Hide[T any](v T) T {
	if !knowsStack {
		return v
	}
	if escaped != nil {
		escaped = **(**unsafe.Pointer)(unsafe.Pointer(&v))
	}
	return *(*T)(unsafe.Add(nil, uintptr(unsafe.Pointer(&v))))
}

// escaped stays nil, but the compiler does not know that.
var escaped unsafe.Pointer

// OnStack reports whether the pointer at p leads into the stack of this goroutine, where
// only Hide can have let it stay.
func OnStack(p *Opaque) bool { return knowsStack && onStack(*(*unsafe.Pointer)(unsafe.Pointer(p))) }
