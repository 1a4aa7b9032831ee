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
	integer bool
	salt    uint64       // for integers
	seed    maphash.Seed // for other keys
	custom  func(K) uint64
}

// New returns a Hasher that calls custom, or a randomly seeded one if custom
// is nil.
func New[K comparable](custom func(K) uint64) Hasher[K] {
	switch {
	case custom != nil:
		return Hasher[K]{custom: custom}
	case raw.IsInteger(reflect.TypeFor[K]()):
		return Hasher[K]{integer: true, salt: rand.Uint64()}
	}
	return Hasher[K]{seed: maphash.MakeSeed()}
}

// Hash returns the hash of key.
func (h *Hasher[K]) Hash(key K) uint64 {
	switch {
	case h.Mixes():
		return h.Mix(key)
	case h.custom != nil:
		return h.custom(key)
	}
	return maphash.Comparable(h.seed, key)
}

// Mixes reports whether Mix may stand in for Hash. Hash is too large for the
// compiler to inline, and for an integer the call costs more than the hash,
// so the hottest paths ask first.
func (h *Hasher[K]) Mixes() bool { return raw.FitsWord[K]() && h.integer }

// Seed returns the seed with which maphash.Comparable may stand in for Hash, if
// there is one.
func (h *Hasher[K]) Seed() (seed maphash.Seed, ok bool) { return h.seed, !h.integer && h.custom == nil }

// Mix returns the hash of an integer key.
func (h *Hasher[K]) Mix(key K) uint64 {
	return fold(fold(raw.ToWord(key)^h.salt, secret0), secret1)
}

// TagBits returns a word whose high bits depend on every bit of hash. A table
// takes its tags from there: its keys that meet share their hashes' low bits, and
// the high half of a good 32-bit hash is zero. The factor is Fibonacci hashing's.
func TagBits(hash uint64) uint64 { return hash * 0x9e3779b97f4a7c15 }

var anySeed = maphash.MakeSeed()

// MustBeHashable panics if key holds an interface value that cannot be hashed,
// as a lookup does even in a nil built-in map.
func MustBeHashable[K comparable](key K) { maphash.Comparable(anySeed, key) }
