package shallowctrie

import "example.com/lockfree/internal/hashing"

// A trie is all that Clear replaces.
type trie[K comparable, V any] struct {
	hasher hashing.Hasher
	root
}

func newTrie[K comparable, V any](hasher hashing.Hasher, top node, gen uint64) *trie[K, V] {
	t := &trie[K, V]{hasher: hasher}
	t.child.Init(top.Ref)
	t.gen.Store(gen)
	return t
}

// emptyTop spares Clear an allocation. A trie of a later generation shares it as it would a snapshot's.
var emptyTop = newCNode(0, 0).node()
