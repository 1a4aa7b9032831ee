// Package hashing turns keys into 64-bit hashes.
package hashing

import (
	"hash/maphash"
	"math/rand/v2"
	"reflect"

	"example.com/lockfree/internal/raw"
)

// A Hasher is the hash function of one map, for the type of key that it was made for.
// It has no type parameter, so that most of its code is compiled only once.
type Hasher struct {
	secrets [2]uint64
	seed    maphash.Seed
	recipe  *recipe // for byFields and byCustom
	method  method

	hasMethods bool // of an interface
}

type method uint8

const (
	byWords     method = iota // keys of up to two words that are equal when their bits are
	byBytes                   // other such keys
	byText                    // strings
	byInterface               // interfaces
	byFields                  // all other keys
	byCustom
)

type recipe struct {
	fields []field

	custom      any    // a func(K) uint64
	tagBits     uint64 // see ForTable
	hasPointers bool
}

// New returns a Hasher that calls custom, or a randomly seeded one if custom is nil.
func New[K comparable](custom func(K) uint64) Hasher {
	if custom == nil {
		return newHasher(reflect.TypeFor[K]())
	}
	return newCustom(reflect.TypeFor[K](), custom)
}

func newHasher(key reflect.Type) Hasher {
	h := Hasher{secrets: [2]uint64{rand.Uint64(), rand.Uint64()}, seed: maphash.MakeSeed()}
	switch {
	case key.Kind() == reflect.String:
		h.method = byText
	case key.Kind() == reflect.Interface:
		h.method, h.hasMethods = byInterface, key.NumMethod() > 0
	case !raw.EqualByBits(key):
		h.method, h.recipe = byFields, &recipe{fields: appendFields(nil, key, 0)}
	case !raw.FitsWords(key):
		h.method = byBytes
	}
	return h
}

// Of returns the hash of key. What key points to may stay on the caller's stack, though not what
// that points to in turn.
func Of[K comparable](h *Hasher, key K) uint64 {
	switch {
	case raw.MayBeString[K]() && h.method == byText:
		return h.Text(raw.ToString(key))
	case raw.Size[K]() <= MaxMixed && h.method == byWords:
		return h.Mix(raw.ToWords(key))
	case raw.MayBeString[K]() && h.method == byInterface:
		return h.Held(raw.ToInterface(key))
	case h.method == byCustom:
		return callCustom(h.recipe, key)
	}
	return h.byParts(raw.Erase(&key), raw.Size[K]())
}

// MaxMixed is the size of the largest key for which Mixes may be true.
const MaxMixed = 16

// Mixes reports whether Mix may stand in for Of. That is too large for the compiler to inline,
// and for an integer the call costs more than the hash, so the hottest paths ask first.
func (h *Hasher) Mixes() bool { return h.method == byWords }

// Mix returns the hash of the key that raw.ToWords turns into low and high. It takes two
// multiplications: after one, keys at some strides crowd into few buckets.
func (h *Hasher) Mix(low, high uint64) uint64 { return fold(h.pair(low, high), secret1) }

// pair mixes two words. Both factors have a random secret: with a fixed one, as
// in wyhash, some keys would collide under every seed.
func (h *Hasher) pair(a, b uint64) uint64 { return fold(a^h.secrets[0], b^h.secrets[1]) }
