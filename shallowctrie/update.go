package shallowctrie

import (
	"example.com/lockfree/internal/collision"
	"example.com/lockfree/internal/update"
)

// A position is where a writer's descent ended: at the last cnode on the path of
// a hash, which is in the current generation.
type position struct {
	root  *root
	gen   uint64
	level uint
	above link // to the cnode
	below link // from the cnode to a leaf; its slot and child are nil if there is none
	chain bool // the cnode is its parent's only child
}

// update carries out r, and returns what key held before.
func (m *Map[K, V]) update(key K, r update.Request[V]) (old V, loaded bool) {
	t := m.current()
	hash := t.hasher.Hash(key)
	var at position
	for {
		if !t.tryDescend(hash, false, &at) {
			// A snapshot may share the path, which is worth copying only for a change.
			place, old := search[K, V](t.leafFor(hash), hash, key)
			if loaded := place != collision.Absent; r.Decide(old, loaded) == update.None {
				// Linearization point: as for a lookup.
				return old, loaded
			}
			t.descend(hash, &at)
		}
		c, leaf, bit := at.above.child.cnode(), at.below.child, bitFor(hash, at.level)
		place, old := search[K, V](leaf, hash, key)
		loaded := place != collision.Absent

		var done bool
		switch entry := (pair[K, V]{Key: key, Value: r.Value}); r.Decide(old, loaded) {
		case update.None:
			// Linearization point: as for a lookup.
			done = true
		case update.Delete:
			if leaf.Tag() == kindLNode {
				done = at.replaceLeaf(newLeaf(hash, collision.Edit(pairsOf[K, V](leaf), place)))
			} else if done = at.replaceCNode(t.without(&at, bit)); done && at.chain {
				t.descend(hash, &at) // which contracts the rest of the chain
			}
		default:
			switch {
			case leaf.IsNil():
				done = at.replaceCNode(c.copied(at.gen, bit, newSNode(hash, entry)).node())
			case loaded && leaf.Tag() == kindSNode:
				done = at.replaceLeaf(newSNode(hash, entry))
			case leaf.hash() == hash:
				done = at.replaceLeaf(newLeaf(hash, collision.Edit(pairsOf[K, V](leaf), place, entry)))
			default:
				done = at.replaceLeaf(branch(at.gen, leaf, newSNode(hash, entry), at.level+bitsPerLevel))
			}
		}
		if done {
			return old, loaded
		}
	}
}

// without returns what replaces a position's cnode when it loses the slot for
// bit: a smaller cnode or, if only a leaf would be left, that leaf (rule R7).
func (t *trie[K, V]) without(at *position, bit uint32) node {
	c := at.above.child.cnode()
	if at.level > 0 && c.size() == 2 {
		if other := c.slot(1 - c.indexOf(bit)).load(); !other.isCNode() {
			return copyLeaf[K, V](other)
		}
	}
	return c.copied(at.gen, bit, node{}).node()
}

// descend finds the position of hash. Any failure on the way means that another
// operation has made progress, and that a node on the path may be gone, so it
// begins again at the root.
func (t *trie[K, V]) descend(hash uint64, at *position) {
	for !t.tryDescend(hash, true, at) {
	}
}

// tryDescend is one attempt. Unless it may copy, it fails at a shared cnode.
func (t *trie[K, V]) tryDescend(hash uint64, mayCopy bool, at *position) bool {
	token := t.status.Load()
	if !isIdle(token) {
		help(token)
		return false
	}
	gen := t.gen.Load()
	above := link{&t.status, token, &t.child, t.child.load()}
	for level, chain := uint(0), false; ; {
		c := above.child.cnode()
		if token = c.status.Load(); !isIdle(token) {
			help(token)
			return false
		}
		if c.gen != gen && !mayCopy {
			return false
		}
		if c.gen != gen {
			// A snapshot shares c. It is idle and can never commit again, so copy
			// it, and leave it unlocked for the other side (rule R4).
			m := &mutate{root: &t.root, gen: gen, newChild: c.copied(gen, 0, node{}).node()}
			if !m.try(above) {
				return false
			}
			above.token, above.child = m.newChild.Ref, m.newChild
			continue
		}

		below := link{status: &c.status, token: token}
		if bit := bitFor(hash, level); c.bitmap&bit != 0 {
			below.slot = c.slot(c.indexOf(bit))
			if below.child = below.slot.load(); below.child.isCNode() {
				above, level, chain = below, level+bitsPerLevel, c.size() == 1
				continue
			}
		}
		*at = position{&t.root, gen, level, above, below, chain}
		if level > 0 && c.size() == 1 {
			if only := c.slot(0).load(); !only.isCNode() {
				at.replaceCNode(copyLeaf[K, V](only))
				return false
			}
		}
		return true
	}
}

// replaceLeaf tries to put n in the place of the position's leaf.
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
