package cachetrie

import (
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// A cache is an array of pointers to the nodes at one level of the trie: those
// that the low level bits of a hash lead to. It is only ever a hint. Its methods
// that take a level accept a nil cache, and follow the chain of parents.
type cache struct {
	level  uint
	mask   uint64
	slots  *slot  // the first of 1<<level
	parent *cache // one level up; nil at minCacheLevel

	requests atomic.Uint32 // to move deeper; see deepen
}

const (
	minCacheLevel = 8

	// firstCacheAt is the level of the write that creates the first cache.
	firstCacheAt = 12

	// largeCacheLevel is where a trie has outgrown the processor's nearer caches.
	largeCacheLevel = 16
)

func newCache(level uint, parent *cache) *cache {
	return &cache{level: level, mask: 1<<level - 1, slots: &make([]slot, 1<<level)[0], parent: parent}
}

func (c *cache) slotFor(hash uint64) *slot { return raw.Index(c.slots, uint(hash&c.mask)) }

// serves reports whether a leaf at the given level is in c, or in an array node that is.
func (c *cache) serves(leafLevel uint) bool { return leafLevel-c.level <= bitsPerLevel }

// at returns the cache for a level, or nil.
func (c *cache) at(level uint) *cache {
	for c != nil && c.level > level {
		c = c.parent
	}
	if c == nil || c.level != level {
		return nil
	}
	return c
}

// start returns the deepest cached array node on the path of hash, down to the
// given level, or else the root. A cached leaf is no use to a writer, which
// needs the leaf's slot.
func (t *core) start(top *cache, hash uint64, deepest uint) (array node, level uint) {
	if top != nil && top.level >= largeCacheLevel {
		// The array node above will be needed more often than not, so overlap the two misses.
		if n := top.parent.slotFor(hash).load(); n.isArray() {
			n.slotFor(hash, top.parent.level).load()
		}
	}
	for c := top; c != nil; c = c.parent {
		if c.level <= deepest {
			if n := c.slotFor(hash).load(); n.isArray() {
				return n, c.level
			}
		}
	}
	return t.root, 0
}

// reaches reports whether level is no deeper than c. Most writes are deeper, and
// this inlines where offer and replace do not.
func (c *cache) reaches(level uint) bool { return c != nil && level <= c.level }

// offer caches n, which is at the given level, if there is a cache for it.
func (c *cache) offer(level uint, hash uint64, n node) {
	if c = c.at(level); c != nil {
		c.inhabit(hash, n)
	}
}

// inhabit caches n, an array node or a leaf at c's level on the path of hash.
//
// A cached node must not keep deleted values alive. Whoever takes a node out of
// the trie marks it and then evicts it; inhabit caches it and then looks for the
// mark. One of the two sees the other.
func (c *cache) inhabit(hash uint64, n node) {
	s := c.slotFor(hash)
	// A leaf in a narrow node is on four paths, and is evicted from only its own.
	if s.load() == n || n.isLeaf() && c.slotFor(n.leaf().hash) != s {
		return
	}
	s.Store(n.Ref)
	if isDoomed(n) {
		s.compareAndSwap(n, node{})
	}
}

// isDoomed reports whether a leaf or an array node has left the trie, or is
// sure to. Freezing begins at slot 0.
func isDoomed(n node) bool {
	if n.isLeaf() {
		return !n.leaf().txn.load().IsNil()
	}
	first := n.slot(0).load()
	return first.isFrozen() || first.isLeaf() && first.leaf().txn.load() == frozen
}

// replace takes old, which has left the trie or is nil, out of the cache for its level.
// If next took its place and is a leaf or an array node, it takes it here too.
func (c *cache) replace(level uint, hash uint64, old, next node) {
	if c = c.at(level); c == nil {
		return
	}
	if next.isLeaf() || next.isArray() {
		c.inhabit(hash, next)
	} else if s := c.slotFor(hash); s.load() == old {
		s.compareAndSwap(old, node{})
	}
}

// evictTree evicts a frozen array node and all below it.
func (c *cache) evictTree(level uint, hash uint64, array node) {
	c.replace(level, hash, array, node{})
	if !c.reaches(level + bitsPerLevel) {
		return
	}
	for i := range array.size() {
		if n := array.slot(i).load(); n.isLeaf() {
			c.replace(level+bitsPerLevel, n.leaf().hash, n, node{})
		} else if n != frozen {
			c.evictTree(level+bitsPerLevel, withDigit(hash, level, i), n.array())
		}
	}
}
