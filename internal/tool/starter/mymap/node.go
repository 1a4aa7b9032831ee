package mymap

import "slices"

const (
	bitsPerLevel = 3
	fanOut       = 1 << bitsPerLevel
)

// A node is a branch, which has children, or a leaf, which has the entries of
// one hash. Nil is the empty trie. A node never changes once it is published.
type node[K comparable, V any] struct {
	children *[fanOut]*node[K, V]

	hash    uint64
	entries []entry[K, V]
}

type entry[K comparable, V any] struct {
	key   K
	value V
}

func indexOf[K comparable, V any](entries []entry[K, V], key K) int {
	return slices.IndexFunc(entries, func(e entry[K, V]) bool { return e.key == key })
}

// get returns the entries that have the hash.
func (n *node[K, V]) get(hash uint64) []entry[K, V] {
	for rest := hash; n != nil && n.children != nil; rest /= fanOut {
		n = n.children[rest%fanOut]
	}
	if n == nil || n.hash != hash {
		return nil
	}
	return n.entries
}

// with returns a trie like n in which the hash has the given entries. The
// branches above n have used up shift bits of the hash.
func (n *node[K, V]) with(hash uint64, shift int, entries []entry[K, V]) *node[K, V] {
	var children [fanOut]*node[K, V]
	switch {
	case n != nil && n.children != nil:
		children = *n.children
	case n != nil && n.hash != hash:
		children[n.hash>>shift%fanOut] = n // another hash's leaf is in the way, and moves down
	case len(entries) > 0:
		return &node[K, V]{hash: hash, entries: entries}
	default:
		return nil
	}
	i := hash >> shift % fanOut
	children[i] = children[i].with(hash, shift+bitsPerLevel, entries)
	if children == [fanOut]*node[K, V]{} {
		return nil
	}
	return &node[K, V]{children: new(children)}
}
