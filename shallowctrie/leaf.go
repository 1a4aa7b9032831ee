package shallowctrie

import (
	"example.com/lockfree/internal/collision"
	"example.com/lockfree/internal/raw"
)

// Leaves are immutable and have no status. Each begins with its hash.

type pair[K comparable, V any] = collision.Pair[K, V]

// An snode holds one entry.
type snode[K comparable, V any] struct {
	hash uint64
	pair pair[K, V]
}

// An lnode holds two or more entries whose hashes are equal in every bit.
type lnode[K comparable, V any] struct {
	hash  uint64
	pairs []pair[K, V]
}

// hash returns the hash of a leaf.
func (n node) hash() uint64 { return *raw.As[uint64](n.Ref) }

func newSNode[K comparable, V any](hash uint64, p pair[K, V]) node {
	return node{raw.NewRef(&snode[K, V]{hash, p}, kindSNode)}
}

// newLeaf returns a leaf that holds pairs, of which there is at least one.
func newLeaf[K comparable, V any](hash uint64, pairs []pair[K, V]) node {
	if len(pairs) == 1 {
		return newSNode(hash, pairs[0])
	}
	return node{raw.NewRef(&lnode[K, V]{hash, pairs}, kindLNode)}
}

// pairsOf returns a leaf's entries, which the caller must not change.
func pairsOf[K comparable, V any](n node) []pair[K, V] {
	if n.Tag() == kindLNode {
		return raw.As[lnode[K, V]](n.Ref).pairs
	}
	return raw.One(&raw.As[snode[K, V]](n.Ref).pair)
}

// copyLeaf returns a copy of a leaf that moves up. The original may have been
// in that slot before, and a late helper of the Mutate that moved it down would
// take it for the old child and move it down again (rule R7).
func copyLeaf[K comparable, V any](n node) node { return newLeaf(n.hash(), pairsOf[K, V](n)) }

// search returns key's place in a leaf and its value, or collision.Absent. The
// leaf may be a vacancy.
func search[K comparable, V any](n node, hash uint64, key K) (place int, value V) {
	if n.isVacant() || n.hash() != hash {
		return collision.Absent, value
	}
	return collision.Find(pairsOf[K, V](n), key)
}
