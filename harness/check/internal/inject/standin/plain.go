package standin

import (
	"reflect"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

// The functions here are put round ordinary accesses, and pass their operand on. The
// site is as in [sched.Touch]. Whatever they are given moves to the heap, so no address
// that the scheduler has seen is on a stack, where it could be used again.

// Reads turns a read of x into *Reads(&x).
func Reads[T any](p *T, site string) *T {
	if sched.Watching {
		sched.Plain(unsafe.Pointer(p), unsafe.Sizeof(*p), false, site)
	}
	return p
}

// Writes does so for a write.
func Writes[T any](p *T, site string) *T {
	if sched.Watching {
		sched.Plain(unsafe.Pointer(p), unsafe.Sizeof(*p), true, site)
	}
	return p
}

// header returns the word that a map or a channel is. All of a built-in map is taken to be
// the first byte there, as it is by Go's race detector.
func header[T any](v T) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&v)) }

func ReadsMap[M any](m M, site string) M {
	if sched.Watching && header(m) != nil {
		sched.Plain(header(m), 1, false, site)
	}
	return m
}

func WritesMap[M any](m M, site string) M {
	if sched.Watching && header(m) != nil {
		sched.Plain(header(m), 1, true, site)
	}
	return m
}

// ReadsObject and WritesObject take a pointer, or an interface that holds one, to an object of the
// standard library. It too is taken to be its first byte.
func ReadsObject[P any](p P, site string) P  { return object(p, false, site) }
func WritesObject[P any](p P, site string) P { return object(p, true, site) }

func object[P any](p P, write bool, site string) P {
	if sched.Watching {
		if v := reflect.ValueOf(p); v.Kind() == reflect.Pointer && !v.IsNil() {
			sched.Plain(v.UnsafePointer(), min(1, v.Type().Elem().Size()), write, site)
		}
	}
	return p
}

func elements[E any](s []E, write bool, site string) {
	if sched.Watching && len(s) > 0 {
		sched.Plain(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]), write, site)
	}
}

func ReadsSlice[S ~[]E, E any](s S, site string) S {
	elements(s, false, site)
	return s
}

func WritesSlice[S ~[]E, E any](s S, site string) S {
	elements(s, true, site)
	return s
}

// Extends precedes the append of n elements.
func Extends[S ~[]E, E any](s S, n int, site string) S {
	if len(s)+n > cap(s) {
		elements(s, false, site)
	} else {
		elements(s[len(s):len(s)+n], true, site)
	}
	return s
}

// Append is append(s, more...).
func Append[S ~[]E, E any](s S, more []E, site string) S {
	return append(Extends(s, len(more), site), ReadsSlice(more, site)...)
}

// Copy is copy.
func Copy[E any](to, from []E, site string) int {
	n := min(len(to), len(from))
	return copy(WritesSlice(to[:n], site), ReadsSlice(from[:n], site))
}
