package raw

import (
	"reflect"
	"strings"
	"unsafe"
)

// HidesKeys reports whether Hide works in this build.
const HidesKeys = knowsStack

// Hide returns v by a way that the compiler's escape analysis cannot follow, so what v points
// to may stay on the caller's stack. Whoever gets the result must not keep it, unless v has
// been through [Detach]. In a build that cannot tell where the stack is, Hide hides nothing.
func Hide[T any](v T) T {
	if knowsStack {
		return *(*T)(unsafe.Add(nil, uintptr(unsafe.Pointer(&v))))
	}
	return v
}

// OnStack reports whether the pointer at p leads into the stack of this goroutine, where
// only Hide can have let it stay.
func OnStack(p *Opaque) bool { return knowsStack && onStack(*(*unsafe.Pointer)(unsafe.Pointer(p))) }

// Detach returns a value that is equal to v, and has nothing on the stack. It returns false if
// there is none, since v has a pointer to a local variable or cannot be compared.
func Detach[T comparable](v T) (detached T, ok bool) {
	to := new(T)
	ok = detach(reflect.ValueOf(to).Elem(), reflect.ValueOf(Hide(&v)).Elem())
	return *to, ok
}

func detach(to, from reflect.Value) bool {
	to = reflect.NewAt(to.Type(), to.Addr().UnsafePointer()).Elem() // so that an unexported field can be set
	switch kind := from.Kind(); {
	case kind == reflect.Struct:
		for i := range from.NumField() {
			if from.Type().Field(i).Name != "_" && !detach(to.Field(i), from.Field(i)) {
				return false
			}
		}
	case kind == reflect.Array:
		for i := range from.Len() {
			if !detach(to.Index(i), from.Index(i)) {
				return false
			}
		}
	case kind == reflect.Interface && from.IsNil():
	case kind == reflect.Interface:
		held := reflect.New(from.Elem().Type()).Elem()
		if !detach(held, from.Elem()) {
			return false
		}
		to.Set(held)
	case kind == reflect.String:
		to.SetString(strings.Clone(from.String()))
	case kind == reflect.Bool:
		to.SetBool(from.Bool())
	case from.CanInt():
		to.SetInt(from.Int())
	case from.CanUint():
		to.SetUint(from.Uint())
	case from.CanFloat():
		to.SetFloat(from.Float())
	case from.CanComplex():
		to.SetComplex(from.Complex())
	case !from.Type().Comparable() || onStack(from.UnsafePointer()):
		return false
	default: // a pointer or a channel
		*(*unsafe.Pointer)(to.Addr().UnsafePointer()) = from.UnsafePointer()
	}
	return true
}
