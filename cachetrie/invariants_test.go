package cachetrie

import "fmt"

// checkInvariants tests the package's numbered invariants on a quiet map.
func (m *Map[K, V]) checkInvariants() error {
	t := m.current()
	keys := map[K]bool{}
	if err := checkArray[K, V](t.root, 0, 0, keys); err != nil {
		return err
	}
	if len(keys) != m.Len() {
		return fmt.Errorf("the leaves hold %d keys, but the count is %d", len(keys), m.Len())
	}
	for c := t.cache.Load(); c != nil; c = c.parent {
		if c.level > minCacheLevel && c.parent.level != c.level-bitsPerLevel {
			return fmt.Errorf("the cache at level %d has a parent at level %d", c.level, c.parent.level)
		}
		for path := range c.mask + 1 {
			if n := c.slotFor(path).load(); !n.IsNil() && n != t.nodeAt(path, c.level) {
				return fmt.Errorf("the cache at level %d keeps a stale node for path %#x", c.level, path)
			}
		}
	}
	return nil
}

func (t *core) nodeAt(path uint64, level uint) node {
	n := t.root
	for l := uint(0); l < level; l += bitsPerLevel {
		if !n.isArray() {
			return node{}
		}
		n = n.slotFor(path, l).load()
	}
	return n
}

func checkArray[K comparable, V any](array node, path uint64, level uint, keys map[K]bool) error {
	if level > 0 && isSparse(array, 0) {
		return fmt.Errorf("the node at level %d, path %#x, should have been compacted", level, path)
	}
	for i := range array.size() {
		var err error
		switch n, below := array.slot(i).load(), withDigit(path, level, i); {
		case n.IsNil():
		case n.isArray() && array.size() == wideSize:
			err = checkArray[K, V](n, below, level+bitsPerLevel, keys)
		case n.isLeaf():
			err = checkLeaf[K, V](n, below, array.size()<<level-1, keys)
		default:
			err = fmt.Errorf("a node of %d slots holds one of kind %d", array.size(), n.Tag())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkLeaf[K comparable, V any](n node, path, mask uint64, keys map[K]bool) error {
	pairs := pairsOf[K, V](n)
	switch {
	case n.leaf().hash&mask != path:
		return fmt.Errorf("hash %#x is on path %#x", n.leaf().hash, path)
	case !n.leaf().txn.load().IsNil():
		return fmt.Errorf("the leaf of key %v is not idle", pairs[0].Key)
	case n.Tag() == kindList && len(pairs) < 2:
		return fmt.Errorf("a list holds %d keys", len(pairs))
	}
	for _, p := range pairs {
		if keys[p.Key] {
			return fmt.Errorf("key %v is there twice", p.Key)
		}
		keys[p.Key] = true
	}
	return nil
}
