package hashing

import (
	"hash/maphash"
	"math/bits"
	"reflect"

	"example.com/lockfree/internal/raw"
)

// HashesInterfaces reports whether Held may stand in for Of.
func (h *Hasher) HashesInterfaces() bool { return h.method == byInterface }

// Held returns the hash of a key that is an interface.
func (h *Hasher) Held(key raw.Interface) uint64 { return h.held(key, h.hasMethods) }

// held returns the hash of what an interface holds. The commonest kinds are spared the calls to maphash.
func (h *Hasher) held(key raw.Interface, hasMethods bool) uint64 {
	held := key.Any(hasMethods)
	switch v := reflect.ValueOf(held); v.Kind() {
	case reflect.Int, reflect.Uint, reflect.Uintptr:
		return h.Mix(raw.Bits(key.Data, bits.UintSize/8), 0)
	case reflect.Int64, reflect.Uint64:
		return h.Mix(raw.Bits(key.Data, 8), 0)
	case reflect.Int32, reflect.Uint32:
		return h.Mix(raw.Bits(key.Data, 4), 0)
	case reflect.Pointer:
		return h.Mix(raw.ToWords(v.UnsafePointer()))
	case reflect.String:
		return h.Text(*raw.Cast[string](key.Data))
	}
	if faultyMaphash {
		return byReflection(h.seed, held)
	}
	return maphash.Comparable(h.seed, raw.Hide(held))
}

var anySeed = maphash.MakeSeed()

// MustBeHashable panics if key holds an interface value that cannot be hashed,
// as a lookup does even in a nil built-in map.
func MustBeHashable[K comparable](key K) {
	if faultyMaphash {
		byReflection(anySeed, raw.Hide(key))
	} else {
		maphash.Comparable(anySeed, raw.Hide(key))
	}
}
