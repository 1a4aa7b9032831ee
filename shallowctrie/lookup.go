package shallowctrie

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
	n := t.leafFor(hash)
	if n.Tag() == kindSNode { // search, without the call
		if s := raw.As[snode[K, V]](n.Ref); s.hash == hash && s.pair.Key == key {
			return s.pair.Value, true
		}
		return value, false
	}
	if n.isVacant() {
		return value, false
	}
	place, value := search[K, V](n, hash, key)
	return value, place != collision.Absent
}

// lookup is Load for a key whose hash is known.
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	place, value := search[K, V](m.trie.Load().leafFor(hash), hash, key)
	return value, place != collision.Absent
}

// top returns the top cnode, for a reader.
func (r *root) top() node {
	settle(r.status.Load())
	return r.child.load()
}

// leafFor returns the leaf that held the place of hash at some moment of the
// call, or a vacancy. Generations mean nothing to a reader.
func (r *root) leafFor(hash uint64) node {
	if status := r.status.Load(); !isIdle(status) {
		settle(status)
	}
	n := r.child.load()
	for level := uint(0); n.isCNode(); level += bitsPerLevel {
		c, i := n.cnode(), uint(hash>>(level&63)%fanOut)
		if c.bitmap != full { // a guess at this branch lets the slot's cache miss overlap the bitmap's
			if c.bitmap&(1<<i) == 0 {
				return vacant
			}
			i = c.indexOf(1 << i)
		}
		if status := c.status.Load(); !isIdle(status) {
			settle(status)
		}
		// Linearization point: the last of these reads; or, if the cnode was
		// replaced or a Mutate committed since it was settled, just before that.
		n = c.slot(i).load()
	}
	return n
}

// walk shows visit each node from n down, parents first, until visit returns
// false. It reports whether it got to the end. The top cnode's slots are at depth 0.
// The bits of start choose, as a hash's do, the slot at which each cnode begins.
func walk(n node, depth int, start uint64, visit func(n node, depth int) bool) bool {
	if !n.isVacant() && !visit(n, depth) {
		return false
	}
	if n.isCNode() {
		c := n.cnode()
		settle(c.status.Load())
		size := c.size()
		for i, left := uint(start%fanOut)*size/fanOut, size; left > 0; i, left = i+1, left-1 {
			if i == size {
				i = 0
			}
			if !walk(c.slot(i).load(), depth+1, start>>bitsPerLevel, visit) {
				return false
			}
		}
	}
	return true
}

// walkPairs yields the entries below a top cnode.
func walkPairs[K comparable, V any](top node, start uint64, yield func(K, V) bool) {
	walk(top, -1, start, func(n node, _ int) bool {
		if !n.isCNode() {
			pairs := pairsOf[K, V](n)
			for i := range pairs { // by index, since a large copy would be allocated
				if !yield(pairs[i].Key, pairs[i].Value) {
					return false
				}
			}
		}
		return true
	})
}
