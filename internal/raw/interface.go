package raw

import (
	"reflect"
	"unsafe"
)

// An Interface is a value of any interface type. It replaces a type parameter.
type Interface struct {
	Type unsafe.Pointer // its type, or else a table of methods that leads to the type

	// Data is the value itself if that is a pointer into Go's memory, and otherwise points to it.
	Data *Opaque
}

// ToInterface is for a T that is an interface type.
func ToInterface[T any](v T) Interface { return *(*Interface)(unsafe.Pointer(&v)) }

// Any replaces any(v), given whether the type of v has methods. All such types are laid out alike.
func (v Interface) Any(hasMethods bool) any {
	if hasMethods {
		return *(*error)(unsafe.Pointer(&v))
	}
	return *(*any)(unsafe.Pointer(&v))
}

// Copy gives v a copy of its value, on the heap. It fails if Data is the value itself.
func (v *Interface) Copy(hasMethods bool) bool {
	held := reflect.ValueOf(Hide(v.Any(hasMethods)))
	if ToInterface(reflect.Zero(held.Type()).Interface()).Data == nil {
		return false
	}
	copied := reflect.New(held.Type())
	copied.Elem().Set(held)
	v.Data = (*Opaque)(copied.UnsafePointer())
	return true
}
