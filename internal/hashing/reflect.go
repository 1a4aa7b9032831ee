package hashing

import (
	"hash/maphash"
	"reflect"
)

// byReflection stands in for maphash.Comparable where that is faulty.
func byReflection(seed maphash.Seed, key any) uint64 {
	var h maphash.Hash
	h.SetSeed(seed)
	writeDynamic(&h, reflect.ValueOf(key))
	return h.Sum64()
}

// writeDynamic writes what an interface holds, which may be nothing.
func writeDynamic(h *maphash.Hash, v reflect.Value) {
	switch {
	case !v.IsValid():
		h.WriteByte(0)
	case !v.Type().Comparable():
		panic("lockfree: hash of unhashable type " + v.Type().String())
	default:
		h.WriteString(v.Type().String())
		write(h, v)
	}
}

// write writes the parts of v that == compares.
func write(h *maphash.Hash, v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Interface:
		writeDynamic(h, v.Elem())
	case kind == reflect.Struct:
		for f, field := range v.Fields() {
			if f.Name != "_" {
				write(h, field)
			}
		}
	case kind == reflect.Array:
		for i := range v.Len() {
			write(h, v.Index(i))
		}
	case kind == reflect.String:
		maphash.WriteComparable(h, v.Len())
		h.WriteString(v.String())
	case kind == reflect.Bool:
		maphash.WriteComparable(h, v.Bool())
	case v.CanInt():
		maphash.WriteComparable(h, v.Int())
	case v.CanUint():
		maphash.WriteComparable(h, v.Uint())
	case v.CanFloat():
		maphash.WriteComparable(h, v.Float())
	case v.CanComplex():
		maphash.WriteComparable(h, v.Complex())
	default: // a pointer or a channel
		maphash.WriteComparable(h, v.UnsafePointer())
	}
}
