package cachetrie

import (
	"sync/atomic"

	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/striped"
)

// A trie is all that Clear replaces: the root and the cache go together.
type trie[K comparable, V any] struct {
	hasher hashing.Hasher[K]
	core
}

// core is the part of a trie that does not depend on the types of its entries.
type core struct {
	root     node                  // always the same wide node
	cache    atomic.Pointer[cache] // the deepest cache, or nil
	uncached bool

	count  striped.Counter // entries
	misses striped.Counter // operations that ended away from the cache

	// samplesLeft is how many more samplings lookups and overwrites may set off. It changes,
	// so it is a cache line away from the root, which every operation may read.
	samplesLeft atomic.Int32
	moves       atomic.Int64 // of the cache's level
}

func newTrie[K comparable, V any](hasher hashing.Hasher[K], uncached bool) *trie[K, V] {
	return &trie[K, V]{hasher, core{root: newWide(), uncached: uncached, count: striped.New(), misses: striped.New()}}
}
