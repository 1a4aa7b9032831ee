package raw

import "reflect"

// PointerFree reports whether a value of type t holds nothing that the
// collector follows.
func PointerFree(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() == 0 || PointerFree(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if !PointerFree(f.Type) {
				return false
			}
		}
		return true
	}
	return reflect.Bool <= t.Kind() && t.Kind() <= reflect.Complex128
}

// EqualByBits reports whether two values of type t are == exactly when their bits are
// the same. That is not so for floats (+0, -0, NaN), strings and interfaces, nor for
// structs with padding or blank fields.
func EqualByBits(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return EqualByBits(t.Elem())
	case reflect.Struct:
		var size uintptr
		for f := range t.Fields() {
			if f.Name == "_" || !EqualByBits(f.Type) {
				return false
			}
			size += f.Type.Size()
		}
		return size == t.Size()
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		return true
	}
	return reflect.Bool <= t.Kind() && t.Kind() <= reflect.Uintptr
}
