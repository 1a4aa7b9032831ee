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
}

type method uint8

const (
	byWords     method = iota // keys of up to two words that are equal when their bits are
	byBytes                   // other such keys
	byText                    // strings
	byInterface               // interfaces without methods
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
	case key.Kind() == reflect.Interface && key.NumMethod() == 0:
		h.method = byInterface
	case !raw.EqualByBits(key):
		h.method, h.recipe = byFields, &recipe{fields: appendFields(nil, key, 0)}
	case !raw.FitsWords(key):
		h.method = byBytes
	}
	return h
}

// Of returns the hash of key. Nothing that key points to escapes to the heap on this account.
func Of[K comparable](h *Hasher, key K) uint64 {
	switch {
	case raw.MayBeString[K]() && h.method == byText:
		return h.Text(raw.ToString(key))
	case raw.Size[K]() <= MaxMixed && h.method == byWords:
		return h.Mix(raw.ToWords(key))
	case raw.MayBeString[K]() && h.method == byInterface:
		switch held := *raw.Cast[any](&key); x := held.(type) {
		case int:
			return h.Mix(uint64(x), 0)
		case string:
			return h.Text(x)
		default:
			if faultyMaphash {
				return byReflection(h.seed, held)
			}
			return maphash.Comparable(h.seed, raw.Hide(held))
		}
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

// lane mixes 16 bytes of s. Each lane has a secret of its own, so that no two can trade their bytes.
func (h *Hasher) lane(lane int, s string, at int) uint64 {
	return fold(raw.Read64(s, at)^h.secrets[0], raw.Read64(s, at+8)^laneSecrets[lane])
}

var laneSecrets = [4]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64()}

// HashesText reports whether Text may stand in for Of.
func (h *Hasher) HashesText() bool { return h.method == byText }

// Text returns the hash of s. It reads s in pieces that overlap if need be, and takes one branch
// for a whole range of lengths, since a loop would often be mispredicted.
func (h *Hasher) Text(s string) uint64 {
	var state uint64
	switch n := len(s); {
	case raw.LeastShort <= n && n <= raw.MostShort:
		state = h.pair(raw.Ends(s))
	case n > raw.MostMedium:
		state = h.longText(s)
	case n > 32:
		state = h.lane(2, s, 16) + h.lane(3, s, n-32)
		fallthrough
	case n > raw.MostShort:
		state += h.lane(0, s, 0) + h.lane(1, s, n-16)
	case n > 0:
		state = h.pair(uint64(s[0])<<16|uint64(s[n/2])<<8|uint64(s[n-1]), 0)
	default:
		state = h.pair(0, 0)
	}
	return fold(state, secret1^uint64(len(s)))
}

// Short is Text for a short string, given its length and its raw.Ends.
func (h *Hasher) Short(length int, head, tail uint64) uint64 {
	return fold(h.pair(head, tail), secret1^uint64(length))
}

// longText is worth the calls to maphash, which has the processor's AES instructions.
// maphash.String would take its text 128 bytes at a time, which is far slower.
//
//go:noinline
func (h *Hasher) longText(s string) uint64 { return maphash.Comparable(h.seed, s) }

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
