package cachetrie

import (
	"example.com/lockfree/internal/collision"
	"example.com/lockfree/internal/update"
)

// A position is where a descent ended: at a slot that is empty or holds an idle
// leaf, in an array node that was in the trie when the slot was read.
type position struct {
	array  node
	level  uint
	parent *slot // that holds array; nil for the root, or if the descent began at array
	found  node
}

// fromCache lets a descent begin at any level.
const fromCache = 64

// update carries out r, and returns what key held before.
func (m *Map[K, V]) update(hash uint64, key K, r update.Request[V]) (old V, loaded bool) {
	t := m.trie.Load()
	var backoff update.Backoff
	for deepest := uint(fromCache); ; {
		at := t.descend(hash, deepest)
		place, old := search[K, V](at.found, hash, key)
		loaded := place != collision.Absent
		change := r.Change(loaded)
		if r.Conditional() {
			change = r.Decide(old, loaded)
		}

		var next node
		switch entry := (pair[K, V]{Key: key, Value: r.Value}); {
		case change == update.None:
			// Linearization point: descend's read of an empty slot, or of an idle txn.
			return old, loaded
		case change == update.Delete && at.found.Tag() == kindSingle:
			next = removed
		case change == update.Delete:
			next = newLeaf(hash, collision.Edit(pairsOf[K, V](at.found), place))
		case at.found.IsNil(), loaded && at.found.Tag() == kindSingle:
			next = newSingle(hash, entry)
		case at.found.leaf().hash == hash:
			next = newLeaf(hash, collision.Edit(pairsOf[K, V](at.found), place, entry))
		case at.array.size() == wideSize:
			next = branch(copyLeaf[K, V](at.found), newSingle(hash, entry), at.level+bitsPerLevel)
		case at.parent == nil: // the narrow node must expand, which takes its parent
			deepest = at.level - bitsPerLevel
			continue
		default:
			t.replace(at, hash, true)
			continue
		}
		if t.commit(at, hash, next) {
			if next == removed {
				t.compact(at, hash)
			}
			t.record(at.level, hash, change)
			return old, loaded
		}
		backoff.Retry()
	}
}

// descend finds the position of hash, helping whatever is in the way. It begins
// at a cached array node no deeper than the given level, or at the root.
func (t *trie[K, V]) descend(hash uint64, deepest uint) position {
	top := t.cache.Load()
	var at position
	at.array, at.level = t.start(top, hash, deepest)
	for {
		s := at.array.slotFor(hash, at.level)
		n := s.load()
		if n.isArray() {
			at = position{array: n, level: at.level + bitsPerLevel, parent: s}
			if top.reaches(at.level) {
				top.offer(at.level, hash, n)
			}
			continue
		}
		txn := frozen
		switch {
		case n.IsNil():
			return at
		case n.Tag() == kindNotice:
			t.finish(s, n, hash, at.level+bitsPerLevel)
			continue
		case n.isLeaf():
			txn = n.leaf().txn.load()
		}
		switch {
		case txn.IsNil():
			at.found = n
			return at
		case txn == frozen: // the notice that explains it is somewhere above
			at = position{array: t.root}
		default:
			settle(s, n, txn)
		}
	}
}

// commit tries to put next at a position, and reports whether it did.
func (t *core) commit(at position, hash uint64, next node) bool {
	s := at.array.slotFor(hash, at.level)
	if at.found.IsNil() {
		// Linearization point: an empty slot has no txn to announce in.
		if !s.compareAndSwap(node{}, next) {
			return false
		}
	} else {
		if !at.found.leaf().txn.compareAndSwap(node{}, next) {
			return false
		}
		settle(s, at.found, next)
		if next != removed {
			// Or each leaf would lead to the next, and a goroutine stopped at this one
			// would keep every later value alive. A helper that reads this is too late
			// to act on it, since the leaf has left its slot.
			at.found.leaf().txn.Store(removed.Ref)
		}
		hash = at.found.leaf().hash
	}
	if top, level := t.cache.Load(), at.level+bitsPerLevel; top.reaches(level) {
		top.replace(level, hash, at.found, next)
	}
	return true
}

// settle carries out the change that is announced in a leaf's txn.
func settle(s *slot, leaf, txn node) {
	if txn == removed {
		txn = node{}
	}
	// Linearization point: whether the announcer or a helper gets here first.
	s.compareAndSwap(leaf, txn)
}
