package cachetrie

import (
	"sync/atomic"

	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/striped"
)

// A trie is all that Clear replaces: the root and the cache go together.
type trie[K comparable, V any] struct {
	hasher hashing.Hasher
	core
}

// core is the part of a trie that does not depend on the types of its entries.
type core struct {
	root     node                  // always the same wide node
	cache    atomic.Pointer[cache] // the deepest cache, or nil
	uncached bool

	// samplesLeft is how many more samplings lookups and overwrites may set off.
	samplesLeft atomic.Int32
	moves       atomic.Int64 // of the cache's level

	// The root's slots also keep the counters, which change, away from the cache lines that every operation reads.
	rootSlots [wideSize]slot
	_         [40]byte        // and this keeps them off the line of the last slots
	count     striped.Counter // entries
	misses    striped.Counter // operations that ended away from the cache
}

func newTrie[K comparable, V any](hasher hashing.Hasher, uncached bool) *trie[K, V] {
	t := &trie[K, V]{hasher: hasher}
	t.root, t.uncached = node{raw.NewRef(&t.rootSlots, kindWide)}, uncached
	return t
}
