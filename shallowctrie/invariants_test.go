package shallowctrie

import (
	"errors"
	"fmt"
	"math/bits"
)

// checkInvariants tests the package's numbered invariants on a quiet map.
func (m *Map[K, V]) checkInvariants() error {
	t := m.current()
	if t.status.Load().Tag() >= statusMutate {
		return errors.New("the root is not idle")
	}
	// Older cnodes are shared with other maps, which need not be quiet, and a
	// snapshot can catch a contraction halfway.
	var err error
	gen := t.gen.Load()
	walk(t.child.load(), -1, 0, func(n node, depth int) bool {
		if !n.isCNode() || n.cnode().gen != gen {
			return true
		}
		if c := n.cnode(); c.status.Load().Tag() >= statusMutate {
			err = fmt.Errorf("the cnode at depth %d is not idle", depth)
		} else if depth >= 0 && c.size() == 1 && !c.slot(0).load().isCNode() {
			err = fmt.Errorf("the cnode at depth %d should have been contracted", depth)
		} else if c.bitmap == full && bits.OnesCount32(c.occupied()) < minFull {
			err = fmt.Errorf("the cnode at depth %d should have been packed", depth)
		}
		return err == nil
	})
	return errors.Join(err, checkNode[K, V](t.child.load(), 0, 0, gen, map[K]bool{}))
}

func checkNode[K comparable, V any](n node, path uint64, level uint, parentGen uint64, keys map[K]bool) error {
	if n.isVacant() {
		return nil
	}
	if !n.isCNode() {
		return checkLeaf[K, V](n, path, level, keys)
	}
	c := n.cnode()
	switch {
	case c.gen > parentGen:
		return fmt.Errorf("a cnode of generation %d has a parent of generation %d", c.gen, parentGen)
	case level > 0 && c.size() == 0:
		return fmt.Errorf("the cnode at level %d is empty", level)
	}
	for digit := range uint64(fanOut) {
		if bit := bitFor(digit, 0); c.bitmap&bit != 0 {
			child := c.slot(c.indexOf(bit)).load()
			if child.isVacant() && c.bitmap != full {
				return fmt.Errorf("a packed cnode at level %d has a vacancy", level)
			}
			if err := checkNode[K, V](child, path|digit<<level, level+bitsPerLevel, c.gen, keys); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkLeaf[K comparable, V any](n node, path uint64, level uint, keys map[K]bool) error {
	if n.hash()&(1<<level-1) != path {
		return fmt.Errorf("hash %#x is on path %#x", n.hash(), path)
	}
	pairs := pairsOf[K, V](n)
	if n.Tag() == kindLNode && len(pairs) < 2 {
		return fmt.Errorf("an lnode holds %d keys", len(pairs))
	}
	for _, p := range pairs {
		if keys[p.Key] {
			return fmt.Errorf("key %v is there twice", p.Key)
		}
		keys[p.Key] = true
	}
	return nil
}
