// Package hashing turns keys into 64-bit hashes.
package hashing

import (
	"hash/maphash"
	"math/rand/v2"
	"reflect"

	"example.com/lockfree/internal/raw"
)

// A Hasher is the hash function of one map.
type Hasher[K comparable] struct {
	method  method
	secrets [6]uint64
	seed    maphash.Seed
	custom  func(K) uint64
	tagBits uint64 // see ForTable
}

type method uint8

const (
	byMaphash method = iota
	byCustom
	byWords // keys of up to two words that are equal when their bits are
	byBytes // larger ones
	byText
)

// New returns a Hasher that calls custom, or a randomly seeded one if custom
// is nil.
func New[K comparable](custom func(K) uint64) Hasher[K] {
	if custom != nil {
		return Hasher[K]{method: byCustom, custom: custom}
	}
	h := Hasher[K]{seed: maphash.MakeSeed()}
	for i := range h.secrets {
		h.secrets[i] = rand.Uint64()
	}
	switch t := reflect.TypeFor[K](); {
	case t.Kind() == reflect.String:
		h.method = byText
	case raw.EqualByBits(t) && t.Size() <= MaxMixed:
		h.method = byWords
	case raw.EqualByBits(t):
		h.method = byBytes
	}
	return h
}

// ForTable is New for a table that takes its tags from the top TagWidth bits. Its
// keys that meet share their hashes' low bits, and the high half of a good 32-bit hash
// is zero. So all of a custom hash is mixed into those, by Fibonacci hashing.
func ForTable[K comparable](custom func(K) uint64) Hasher[K] {
	h := New(custom)
	h.tagBits = (1<<TagWidth - 1) << (64 - TagWidth)
	return h
}

// TagWidth is the most bits that a tag can have.
const TagWidth = 12

// Hash returns the hash of key.
//
// Up to 32 bytes are read in pieces that overlap if need be, and multiplied in
// pairs, as in wyhash. Here every factor has a random secret: with fixed ones, some
// keys would collide under every seed. Longer keys are worth the calls to maphash.
func (h *Hasher[K]) Hash(key K) uint64 {
	var s string
	switch {
	case h.HashesText():
		s = raw.ToString(key)
	case h.method == byBytes:
		s = raw.Bytes(&key)
	case raw.Size[K]() <= MaxMixed && h.Mixes():
		return h.Mix(raw.ToWords(key))
	case h.method == byCustom:
		hash := h.custom(key)
		return hash&^h.tagBits | hash*0x9e3779b97f4a7c15&h.tagBits
	default:
		if faultyMaphash {
			return byReflection(h.seed, key)
		}
		return maphash.Comparable(h.seed, key)
	}
	var head, tail, middle uint64
	switch n := len(s); {
	case n > 32:
		return maphash.String(h.seed, s)
	case n > 16:
		head, tail = read64(s[:8]), read64(s[n-8:])
		middle = fold(read64(s[8:16])^h.secrets[4], read64(s[n-16:n-8])^h.secrets[5])
	case n >= 4: // with no branch on the length, which would often be mispredicted
		step := min(n/8*4, 4)
		head = read32(s[:4])<<32 | read32(s[step:step+4])
		tail = read32(s[n-4:])<<32 | read32(s[n-4-step:n-step])
	case n > 0:
		head = uint64(s[0])<<16 | uint64(s[n/2])<<8 | uint64(s[n-1])
	}
	return fold(fold(head^h.secrets[0], tail^h.secrets[1])^middle^h.secrets[2], uint64(len(s))^h.secrets[3])
}

// MaxMixed is the size of the largest key for which Mixes may be true.
const MaxMixed = 16

// Mixes reports whether Mix may stand in for Hash. Hash is too large for the
// compiler to inline, and for an integer the call costs more than the hash,
// so the hottest paths ask first.
func (h *Hasher[K]) Mixes() bool { return h.method == byWords }

// HashesText reports whether the keys are strings, and have the default hash.
func (h *Hasher[K]) HashesText() bool { return raw.MayBeString[K]() && h.method == byText }

// Mix returns the hash of the key that raw.ToWords turns into low and high.
func (h *Hasher[K]) Mix(low, high uint64) uint64 {
	return fold(fold(low^h.secrets[0], high^h.secrets[1]), secret1)
}

var anySeed = maphash.MakeSeed()

// MustBeHashable panics if key holds an interface value that cannot be hashed,
// as a lookup does even in a nil built-in map.
func MustBeHashable[K comparable](key K) {
	if faultyMaphash {
		byReflection(anySeed, key)
	} else {
		maphash.Comparable(anySeed, key)
	}
}
