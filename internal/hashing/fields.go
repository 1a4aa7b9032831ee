package hashing

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"example.com/lockfree/internal/raw"
)

// A field is a part of a key that == compares in one way. Padding and blank fields are in none.
type field struct {
	kind         reflect.Kind // Array means plain bytes
	hasMethods   bool         // of an interface
	offset, size uintptr
}

// appendFields lists the parts of a value of type t, which lies at an offset in the key.
func appendFields(fields []field, t reflect.Type, offset uintptr) []field {
	switch kind := t.Kind(); {
	case t.Size() == 0:
	case kind == reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); f.Name != "_" {
				fields = appendFields(fields, f.Type, offset+f.Offset)
			}
		}
	case kind == reflect.Array && !(raw.EqualByBits(t) && raw.PointerFree(t)):
		for at := uintptr(0); at < t.Size(); at += t.Elem().Size() {
			fields = appendFields(fields, t.Elem(), offset+at)
		}
	case kind == reflect.Complex64:
		return appendFields(fields, reflect.TypeFor[[2]float32](), offset)
	case kind == reflect.Complex128:
		return appendFields(fields, reflect.TypeFor[[2]float64](), offset)
	default:
		return append(fields, field{kind, kind == reflect.Interface && t.NumMethod() > 0, offset, t.Size()})
	}
	return fields
}

// byParts returns the hash of a key whose method is byBytes or byFields.
func (h *Hasher) byParts(key *raw.Opaque, size uintptr) uint64 {
	if h.method == byBytes {
		return h.Text(raw.Bytes(key, size))
	}
	var state uint64
	for _, f := range h.recipe.fields {
		var bits uint64
		switch p := key.At(f.offset); f.kind {
		case reflect.String:
			if s := *raw.Cast[string](p); raw.LeastShort <= len(s) && len(s) <= raw.MostShort {
				bits = h.pair(raw.Ends(s)) + uint64(len(s)) // the rounds that follow stand in for Text's last
			} else {
				bits = h.Text(s)
			}
		case reflect.Array:
			bits = h.Text(raw.Bytes(p, f.size))
		case reflect.Float32:
			bits = floatBits(float64(*raw.Cast[float32](p)))
		case reflect.Float64:
			bits = floatBits(*raw.Cast[float64](p))
		case reflect.Interface:
			bits = h.held(*raw.Cast[raw.Interface](p), f.hasMethods)
		default:
			bits = raw.Bits(p, f.size)
		}
		state = h.pair(bits, state)
	}
	return fold(state, secret1)
}

// floatBits makes -0 like +0, and each NaN unlike any other, as == does.
func floatBits(x float64) uint64 {
	if x != x {
		return rand.Uint64()
	}
	return math.Float64bits(x + 0)
}

// Repeats reports whether every key that is stored can be hashed again, with the same result.
func (h *Hasher) Repeats() bool {
	mayBeNaN := h.method == byInterface || h.recipe != nil && slices.ContainsFunc(h.recipe.fields, field.mayBeNaN)
	return !mayBeNaN && !h.MayFollowPointers()
}

// reachesVariables is true of pointers, channels and interfaces.
func (f field) reachesVariables() bool { return f.kind > reflect.Array && f.kind != reflect.String }

func (f field) mayBeNaN() bool {
	return f.kind == reflect.Float32 || f.kind == reflect.Float64 || f.kind == reflect.Interface
}
