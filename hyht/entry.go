package hyht

import (
	"strings"

	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// A head begins both kinds of entry. Neither changes once it is published.
type head[V any] struct {
	hash  uint64 // kept because a NaN key never hashes alike twice
	value V
}

// An entry is what a pointer slot points to, and what a spill list holds.
type entry[K comparable, V any] struct {
	head[V]
	key K
}

// A textEntry stands in for an entry whose key is a short string. It holds the
// key's bytes itself, which saves a lookup one cache miss in three.
type textEntry[V, Text any] struct {
	head[V]
	length uint8
	text   Text // an array of bytes
}

// The tag of a pointer to an entry has a bit for its kind, and two more bits of
// its hash, which spare most useless visits.
const (
	isText   raw.Tag = 1
	hashBits raw.Tag = 6
)

// mayHave reports whether ref may point to an entry for hash.
func mayHave(ref raw.Ref, hash uint64) bool {
	return (ref.Tag()^raw.Tag(hashing.TagBits(hash)>>52))&hashBits == 0 && !ref.IsNil()
}

func hasKey[K comparable, V any](ref raw.Ref, key K) bool {
	if raw.MayBeString[K]() && ref.Tag()&isText != 0 {
		e := raw.As[textEntry[V, byte]](ref)
		return raw.String(&e.text, e.length) == raw.ToString(key)
	}
	return raw.As[entry[K, V]](ref).key == key
}

// pack allocates an entry. With a value of one word, each size of text fills
// one of the allocator's classes.
func (t *table[K, V]) pack(hash uint64, key K, value V) raw.Ref {
	h, tag := head[V]{hash, value}, raw.Tag(hashing.TagBits(hash)>>52)&hashBits
	if t.stringKeys {
		switch text := raw.ToString(key); {
		case len(text) <= 15:
			e := &textEntry[V, [15]byte]{head: h}
			e.length = uint8(copy(e.text[:], text))
			return raw.NewRef(e, tag|isText)
		case len(text) <= 31:
			e := &textEntry[V, [31]byte]{head: h}
			e.length = uint8(copy(e.text[:], text))
			return raw.NewRef(e, tag|isText)
		case len(text) <= 47:
			e := &textEntry[V, [47]byte]{head: h}
			e.length = uint8(copy(e.text[:], text))
			return raw.NewRef(e, tag|isText)
		}
	}
	return raw.NewRef(&entry[K, V]{h, key}, tag)
}

// unpack undoes pack. A key that points into a textEntry keeps the value alive
// too, so it is cloned unless the value is a plain word.
func (t *table[K, V]) unpack(ref raw.Ref) entry[K, V] {
	if ref.Tag()&isText == 0 {
		return *raw.As[entry[K, V]](ref)
	}
	e := raw.As[textEntry[V, byte]](ref)
	text := raw.String(&e.text, e.length)
	if !t.plainValues {
		text = strings.Clone(text)
	}
	return entry[K, V]{e.head, raw.FromString[K](text)}
}
