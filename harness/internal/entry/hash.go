package entry

import (
	"encoding/binary"

	"example.com/lockfree"
)

// The hashes that a run can impose.
const (
	DefaultHash = "default"
	Wyhash      = "wyhash"
	Identity    = "identity"
	Weak        = "weak"
)

// HashNames lists the hashes.
var HashNames = []string{DefaultHash, Wyhash, Identity, Weak}

// weakHashes is the number of distinct values of the weak hash.
const weakHashes = 1 << 10

// NewHash returns the named hash, or nil for the default.
func NewHash[K Key](name string, seed uint64) func(K) uint64 {
	ints, strings := lockfree.WyhashInt[uint64](seed), lockfree.WyhashString(seed)
	switch name {
	case Wyhash:
		return pick[K](ints, strings, func(key [16]byte) uint64 {
			return ints(ints(binary.BigEndian.Uint64(key[:])) ^ binary.BigEndian.Uint64(key[8:]))
		})
	case Identity:
		return pick[K](func(key uint64) uint64 { return key }, lastBytes, func(key [16]byte) uint64 { return binary.BigEndian.Uint64(key[8:]) })
	case Weak:
		// The few values are spread over all 64 bits, since maps differ in which they use.
		strong := NewHash[K](Wyhash, seed)
		return func(key K) uint64 { return scramble(strong(key) % weakHashes) }
	}
	return nil
}

// pick returns the one of three functions that takes a K.
func pick[K Key](ints func(uint64) uint64, strings func(string) uint64, uuids func([16]byte) uint64) (hash func(K) uint64) {
	switch p := any(&hash).(type) {
	case *func(uint64) uint64:
		*p = ints
	case *func(string) uint64:
		*p = strings
	case *func([16]byte) uint64:
		*p = uuids
	}
	return hash
}

func lastBytes(key string) (hash uint64) {
	for i := max(len(key)-8, 0); i < len(key); i++ {
		hash = hash<<8 | uint64(key[i])
	}
	return hash
}
