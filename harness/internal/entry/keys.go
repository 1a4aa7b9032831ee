// Package entry makes the keys and values that the harness stores, of each type
// that it measures, and the hashes that it can impose.
package entry

import (
	"encoding/binary"

	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/workload"
)

// Key is a type of key that the harness measures.
type Key interface{ uint64 | string | [16]byte }

// The kinds of key.
const (
	Int    = "int"
	String = "string"
	Short  = "short"
	URL    = "url"
	UUID   = "uuid"
)

// KeyKinds lists the kinds of key.
var KeyKinds = []string{Int, String, Short, URL, UUID}

// Digits is the number of hexadecimal digits that end a String or URL key.
const Digits = 16

const (
	shortest, longestShort  = 6, 16
	shortestURL, longestURL = 40, 100
	urlPrefix               = "https://example.com/v1/"
)

// Keys says how a cell turns key numbers into keys, one to one.
type Keys struct {
	Kind     string
	Length   int // of a String key
	Seed     uint64
	Workload *workload.Workload
}

// MakeKeys returns the keys that have the given numbers, laid out in order, so
// that a worker reads them sequentially and never misses the cache for one.
// K must be the type of the kind.
func MakeKeys[K Key](k Keys, arena *offheap.Arena, numbers []uint32) []K {
	made := offheap.Make[K](arena, len(numbers))
	switch keys := any(made).(type) {
	case []uint64:
		integer := k.integers()
		for i, number := range numbers {
			keys[i] = integer(number)
		}
	case [][16]byte:
		for i, number := range numbers {
			binary.BigEndian.PutUint64(keys[i][:], scramble(^k.integer(number)))
			binary.BigEndian.PutUint64(keys[i][8:], k.integer(number))
		}
	case []string:
		total := 0
		for _, number := range numbers {
			total += k.length(number)
		}
		text := offheap.Make[byte](arena, total)
		for i, number := range numbers {
			n := k.length(number)
			k.spell(text[:n], number)
			keys[i], text = offheap.String(text[:n]), text[n:]
		}
	}
	return made
}

// Bytes returns about what one key takes, its text included.
func (k Keys) Bytes() uint64 {
	const header = 16
	switch t := k.Workload.Trace; {
	case k.Kind == Int:
		return 8
	case k.Kind == UUID:
		return 16
	case k.Kind == Short:
		return header + (shortest+longestShort)/2
	case k.Kind == URL:
		return header + (shortestURL+longestURL)/2
	case t != nil:
		var text uint64
		for _, number := range t.Accesses {
			text += uint64(len(t.Keys[number]))
		}
		return header + 1 + text/uint64(len(t.Accesses))
	}
	return header + uint64(k.Length)
}

// integers is integer, but for a trace of integers, which keeps its own.
func (k Keys) integers() func(uint32) uint64 {
	if t := k.Workload.Trace; t != nil {
		if own, ok := t.Integers(); ok {
			return func(number uint32) uint64 { return own[number] }
		}
	}
	return k.integer
}

// integer scrambles a key's number, since consecutive keys would flatter a map
// whose hash keeps them together.
func (k Keys) integer(number uint32) uint64 {
	if k.Workload.Ordered {
		return uint64(number)
	}
	return scramble(uint64(number) + (k.Seed+1)*0x9e3779b97f4a7c15)
}

// scramble is the finalizer of Steele, Lea and Flood's SplitMix64. It is one to one.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (k Keys) length(number uint32) int {
	between := func(least, most uint64) int { return int(least + scramble(^k.integer(number))%(most-least+1)) }
	switch {
	case k.Kind == Short:
		return between(shortest, longestShort)
	case k.Kind == URL:
		return between(shortestURL, longestURL)
	case k.Workload.Trace != nil:
		return len(k.Workload.Trace.Keys[number])
	}
	return k.Length
}

func (k Keys) spell(text []byte, number uint32) {
	const hex, letters = "0123456789abcdef", "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	switch n, digits := k.integer(number), max(len(text)-Digits, 0); {
	case k.Kind == Short:
		// The last six letters hold 36 bits, which an odd factor keeps one to one.
		unique := uint64(number)
		if !k.Workload.Ordered {
			unique = (unique + k.Seed) * 0x9e3779b97f4a7c15
		}
		spellNumber(text[:len(text)-shortest], letters, n)
		spellNumber(text[len(text)-shortest:], letters, unique)
	case k.Kind == URL:
		for i := copy(text, urlPrefix); i < digits; i++ {
			text[i] = letters[scramble(n+uint64(i))%26]
		}
		spellNumber(text[digits:], hex, n)
	case k.Workload.Trace != nil:
		copy(text, k.Workload.Trace.Keys[number])
	default:
		spellNumber(text, hex, n)
		copy(text[:digits], "user")
	}
}

// spellNumber fills text with the low digits of n.
func spellNumber(text []byte, digits string, n uint64) {
	base := uint64(len(digits))
	for i := len(text) - 1; i >= 0; i-- {
		text[i], n = digits[n%base], n/base
	}
}
