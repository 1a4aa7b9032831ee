package hashing

import (
	"hash/maphash"
	"math/rand/v2"

	"example.com/lockfree/internal/raw"
)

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
func (h *Hasher) longText(s string) uint64 {
	if faultyMaphash { // its Comparable would also make every key escape
		return maphash.String(h.seed, s)
	}
	return maphash.Comparable(h.seed, s)
}

// lane mixes 16 bytes of s. Each lane has a secret of its own, so that no two can trade their bytes.
func (h *Hasher) lane(lane int, s string, at int) uint64 {
	return fold(raw.Read64(s, at)^h.secrets[0], raw.Read64(s, at+8)^laneSecrets[lane])
}

var laneSecrets = [4]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64()}
