package cachetrie

import (
	"example.com/lockfree/internal/collision"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

func (m *Map[K, V]) load(key K) (value V, ok bool) {
	t := m.trie.Load()
	if t == nil {
		hashing.MustBeHashable(key)
		return value, false
	}
	var hash uint64
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else if raw.MayBeString[K]() && t.hasher.HashesText() {
		hash = t.hasher.Text(raw.ToString(key))
	} else {
		hash = hashing.Of(&t.hasher, key)
	}
	// The usual case of leafFor and search, without the calls: in a large map, the
	// processor overlaps one load's cache misses with the next's only if few steps lie between.
	if top := t.cache.Load(); top != nil {
		if n, level := top.slotFor(hash).load(), top.level; !n.IsNil() {
			for ; n.isArray(); level += bitsPerLevel {
				n = n.slotFor(hash, level).load()
			}
			if n.IsNil() {
				return value, false
			}
			if n.Tag() == kindSingle && (t.samplesLeft.Load() <= 0 || top.serves(level)) {
				if s := raw.Untagged[single[K, V]](n.Ref); s.txn.load().IsNil() {
					if s.hash == hash && s.pair.Key == key {
						return s.pair.Value, true
					}
					return value, false
				}
			}
		}
	}
	return m.lookup(hash, key)
}

// lookup is Load for a key whose hash is known.
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	place, value := search[K, V](m.trie.Load().leafFor(hash), hash, key)
	return value, place != collision.Absent
}

// leafFor returns the leaf that held the place of hash at some moment of the
// call, or nil if the place was empty.
//
// This is the fast lookup. A node from a cache may have left the trie long ago,
// but it is frozen before it leaves, so anything not frozen can be trusted.
func (t *core) leafFor(hash uint64) node {
	top := t.cache.Load()
	for c := top; c != nil; c = c.parent {
		n, level := c.slotFor(hash).load(), c.level
		if n.IsNil() {
			continue
		}
		for ; n.isArray(); level += bitsPerLevel {
			if c != top && level == top.level {
				top.inhabit(hash, n)
			}
			n = n.slotFor(hash, level).load()
		}
		// Linearization point: the read of an empty slot, or of an idle txn. A
		// leaf whose txn is idle is still in the trie.
		if n.IsNil() {
			return n
		}
		if n.isLeaf() && n.leaf().txn.load().IsNil() {
			if c != top && level == top.level {
				top.inhabit(hash, n)
			}
			if t.samplesLeft.Load() > 0 && !top.serves(level) {
				t.recordMiss(top, hash, false)
			}
			return n
		}
		break
	}
	return t.leafFromRoot(hash)
}

// leafFromRoot is the slow lookup. It helps no one and passes through frozen
// nodes: they were in the trie during this call, and show their last contents.
func (t *core) leafFromRoot(hash uint64) node {
	top := t.cache.Load()
	n := t.root
	for level := uint(0); !n.IsNil() && !n.isLeaf(); {
		// Linearization point: the last of these reads. An announced txn takes
		// effect only when it reaches the slot.
		if n = n.slotFor(hash, level).load(); !n.isArray() && !n.isLeaf() {
			n = n.array()
		}
		if level += bitsPerLevel; top.reaches(level) && !n.IsNil() {
			top.offer(level, hash, n)
		}
	}
	return n
}

// walk yields the entries below an array node, and reports whether to go on.
// It reads each slot once, and a key has only one path, so none comes twice.
// The bits of start choose, as a hash's do, the slot at which each node begins.
func walk[K comparable, V any](array node, start uint64, yield func(K, V) bool) bool {
	for i := range array.size() {
		if n := array.slot(start + i).load(); n.isLeaf() {
			pairs := pairsOf[K, V](n)
			for i := range pairs { // by index, since a large copy would be allocated
				if !yield(pairs[i].Key, pairs[i].Value) {
					return false
				}
			}
		} else if below := n.array(); !below.IsNil() && !walk(below, start>>bitsPerLevel, yield) {
			return false
		}
	}
	return true
}
