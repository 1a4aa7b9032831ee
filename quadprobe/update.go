package quadprobe

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// update carries out r, and returns what key held before.
func (m *Map[K, V]) update(key K, r update.Request[V]) (old V, loaded bool) {
	hash := m.current().hasher.Hash(key)
	for {
		t, s, _ := m.readable(hash)
		s.bound(hash) // so that its cache miss overlaps the cell's
		n, value, i := s.find(hash, key)
		var old V
		if n != nil {
			old = *value
		}
		var done bool
		change := r.Decide(old, n != nil)
		switch change {
		case update.None:
			// Linearization point: as for a lookup.
			return old, n != nil
		case update.Replace:
			// Linearization point: the node is the key's only live one, whichever
			// segment it is in by now.
			done = n.value.CompareAndSwap(value, new(r.Value))
		case update.Delete:
			// Linearization point: from here on, everyone ignores the node.
			if done = n.value.CompareAndSwap(value, nil); done {
				m.erase(s, n, i)
			}
		case update.Insert:
			switch s.insert(t.newNode(hash, key, r.Value)) {
			case inserted:
				done = true
			case ranOut:
				m.makeRoom(t)
			}
		}
		if done && change != update.Replace && t.count.Drift(change.Delta(), t.step) {
			m.resizeIfNeeded(t)
		}
		if !done || t.segments.Migrating() {
			m.help(hash)
		}
		if done {
			return old, n != nil
		}
	}
}

// erase frees the cell of a dead node, at probe i or later. If the cell is
// frozen, the node may have been copied, so it follows the node to the next table.
func (m *Map[K, V]) erase(s *segment[K, V], n *node[K, V], i uint32) {
	for ; i <= s.bound(n.hash); i++ {
		c := s.cell(n.hash, i)
		w := c.load()
		if w.state() != member || c.nodeAt(w) != n {
			continue
		}
		if c.compareAndSwap(w.in(member), w.in(busy)) {
			s.release(n.hash, i, w.in(busy))
		} else { // only its deleter erases a node, so the cell is frozen
			m.help(n.hash)
			_, next, _ := m.readable(n.hash)
			m.erase(next, n, 0)
		}
		return
	}
}

// release makes probe i, which the caller owns and whose word is w, empty. The
// bound must fall first: once the cell is empty, it has another owner.
func (s *segment[K, V]) release(hash uint64, i uint32, w word) {
	s.lowerBound(hash, i)
	c := s.cell(hash, i)
	c.node.Store(raw.Ref{})
	c.compareAndSwap(w, w.in(empty)&^tagBits+oneVersion)
}
