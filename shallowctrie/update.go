package shallowctrie

import (
	"math/bits"

	"example.com/lockfree/internal/collision"
	"example.com/lockfree/internal/update"
)

// update carries out r, and returns what key held before.
func (m *Map[K, V]) update(hash uint64, key K, r update.Request[V]) (old V, loaded bool) {
	t := m.trie.Load()
	var at position
	for backoff := update.Backoff(0); ; backoff.Retry() {
		if t.descend(hash, &at) != none {
			// A snapshot may share the path, which is worth copying only for a change.
			place, old := search[K, V](t.leafFor(hash), hash, key)
			if loaded := place != collision.Absent; r.Decide(old, loaded) == update.None {
				// Linearization point: as for a lookup.
				return old, loaded
			}
			t.clearPath(hash, &at)
		}
		leaf, bit := at.below.child, bitFor(hash, at.level)
		place, old := search[K, V](leaf, hash, key)
		loaded := place != collision.Absent

		var done bool
		switch change, entry := r.Decide(old, loaded), (pair[K, V]{Key: key, Value: r.Value}); {
		case change == update.None:
			// Linearization point: as for a lookup.
			done = true
		case change == update.Delete && leaf.Tag() == kindLNode:
			done = at.replaceLeaf(newLeaf(hash, collision.Edit(pairsOf[K, V](leaf), place)))
		case change == update.Delete:
			if done = t.remove(&at, bit); done && at.chain {
				t.clearPath(hash, &at) // which contracts the rest of the chain
			}
		case at.below.slot == nil:
			done = at.replaceCNode(at.cnode().copied(at.gen, at.cnode().bitmap|bit, bit, newSNode(hash, entry)))
		case leaf.isVacant(), loaded && leaf.Tag() == kindSNode:
			done = at.replaceLeaf(newSNode(hash, entry))
		case leaf.hash() == hash:
			done = at.replaceLeaf(newLeaf(hash, collision.Edit(pairsOf[K, V](leaf), place, entry)))
		default:
			done = at.replaceLeaf(branch(at.gen, leaf, newSNode(hash, entry), at.level+bitsPerLevel))
		}
		if done {
			return old, loaded
		}
	}
}

// remove tries to take away a position's leaf, which is in the slot for bit. It leaves a
// vacancy, a smaller cnode or, if only one leaf would be left, that leaf (rule R7).
func (t *trie[K, V]) remove(at *position, bit uint32) bool {
	c := at.cnode()
	left := c.bitmap &^ bit
	if c.bitmap == full {
		if left &= c.occupied(); bits.OnesCount32(left) >= minFull {
			return at.replaceLeaf(freshToken())
		}
	}
	if at.level > 0 && c.size() == 2 {
		if other := c.slot(c.indexOf(left)).load(); !other.isCNode() {
			return at.replaceCNode(copyLeaf[K, V](other))
		}
	}
	return at.replaceCNode(c.copied(at.gen, left, 0, vacant))
}

// replaceLeaf tries to put n in the place of the position's leaf or vacancy.
func (at *position) replaceLeaf(n node) bool {
	m := &mutate{root: at.root, gen: at.gen, newChild: n}
	return m.try(at.below)
}

// replaceCNode tries to put n, which was built from the slots of the position's
// cnode, in the place of that cnode.
func (at *position) replaceCNode(n node) bool {
	m := &mutate{root: at.root, gen: at.gen, newChild: n, lockChild: true, childToken: at.below.token}
	return m.try(at.above)
}
