package cachetrie

import (
	"example.com/lockfree/internal/collision"
	"example.com/lockfree/internal/raw"
)

// A leaf is the head of a single or a list. Only its txn ever changes.
type leaf struct {
	// txn is nil while the leaf is idle. It is set once: to what the leaf's
	// slot will hold next, to removed, or to frozen. Once the leaf has left its
	// slot, it becomes removed.
	txn  slot
	hash uint64
}

type pair[K comparable, V any] = collision.Pair[K, V]

// A single holds one entry.
type single[K comparable, V any] struct {
	leaf
	pair pair[K, V]
}

// A list holds two or more entries whose hashes are equal in every bit.
type list[K comparable, V any] struct {
	leaf
	pairs []pair[K, V]
}

func (n node) leaf() *leaf { return raw.As[leaf](n.Ref) }

func newSingle[K comparable, V any](hash uint64, p pair[K, V]) node {
	return node{raw.NewRef(&single[K, V]{leaf{hash: hash}, p}, kindSingle)}
}

// newLeaf returns an idle leaf that holds pairs, of which there is at least one.
func newLeaf[K comparable, V any](hash uint64, pairs []pair[K, V]) node {
	if len(pairs) == 1 {
		return newSingle(hash, pairs[0])
	}
	return node{raw.NewRef(&list[K, V]{leaf{hash: hash}, pairs}, kindList)}
}

// pairsOf returns a leaf's entries, which the caller must not change.
func pairsOf[K comparable, V any](n node) []pair[K, V] {
	if n.Tag() == kindList {
		return raw.As[list[K, V]](n.Ref).pairs
	}
	return raw.One(&raw.As[single[K, V]](n.Ref).pair)
}

// copyLeaf returns an idle copy of a leaf. A leaf that moves is always copied,
// since the original's txn is spent.
func copyLeaf[K comparable, V any](n node) node { return newLeaf(n.leaf().hash, pairsOf[K, V](n)) }

// search returns key's place in a leaf and its value, or collision.Absent. The
// leaf may be nil.
func search[K comparable, V any](n node, hash uint64, key K) (place int, value V) {
	if n.IsNil() || n.leaf().hash != hash {
		return collision.Absent, value
	}
	return collision.Find(pairsOf[K, V](n), key)
}

// branch returns a new array node at the given level, and as many below it as
// it takes to part two leaves whose hashes differ.
func branch(a, b node, level uint) node {
	hashA, hashB := a.leaf().hash, b.leaf().hash
	var array node
	switch differ := (hashA ^ hashB) >> level; {
	case differ%narrowSize != 0:
		array = newNarrow()
	case differ%wideSize != 0:
		array = newWide()
	default:
		array = newWide()
		array.slotFor(hashA, level).Init(branch(a, b, level+bitsPerLevel).Ref)
		return array
	}
	array.slotFor(hashA, level).Init(a.Ref)
	array.slotFor(hashB, level).Init(b.Ref)
	return array
}
