package cachetrie

// replace tries to expand or compact the array node at a position, whose parent
// must be known.
func (t *trie[K, V]) replace(at position, hash uint64, expand bool) {
	if n := newNotice(at.array, expand); at.parent.compareAndSwap(at.array, n) {
		t.finish(at.parent, n, hash, at.level)
	}
}

// compact replaces the array node at a position if at most one leaf is left in
// it, and so on towards the root.
func (t *trie[K, V]) compact(at position, hash uint64) {
	for at.level > 0 && isSparse(at.array, hash>>at.level) {
		level := at.level
		if at.parent != nil {
			t.replace(at, hash, false)
		}
		// Begin two levels up, to learn the parent of either this node or the
		// one above it.
		at = t.descend(hash, max(level, 2*bitsPerLevel)-2*bitsPerLevel)
	}
}

// isSparse reports whether an array node holds nothing, or one leaf. It begins at
// the given slot, whose cache line the caller has.
func isSparse(array node, start uint64) bool {
	leaves := 0
	for i := range array.size() {
		if n := array.slot(start ^ i).load(); !n.IsNil() && n != frozen {
			if leaves++; leaves > 1 || !n.isLeaf() {
				return false
			}
		}
	}
	return true
}

// finish does what the notice n in slot s asks for. The array node is at the
// given level, on the path of hash. All helpers build equal replacements from
// the frozen node, and the first to finish installs its own.
func (t *trie[K, V]) finish(s *slot, n node, hash uint64, level uint) {
	old := n.notice().array
	t.freeze(old, hash, level)
	var next node
	if n.notice().expand {
		next = expanded[K, V](old, level)
	} else {
		next = compacted[K, V](old)
	}
	if s.compareAndSwap(n, next) {
		t.cache.Load().evictTree(level, hash, old)
	}
}

// freeze makes an array node, and all below it, immutable. It completes the
// changes that were announced there first.
func (t *trie[K, V]) freeze(array node, hash uint64, level uint) {
	for i := range array.size() {
		for !t.freezeSlot(array.slot(i), withDigit(hash, level, i), level+bitsPerLevel) {
		}
	}
}

// freezeSlot takes one step, and reports whether the slot is now frozen. Its
// node is at the given level, on the path of hash.
func (t *trie[K, V]) freezeSlot(s *slot, hash uint64, level uint) bool {
	switch n := s.load(); {
	case n.IsNil():
		return s.compareAndSwap(n, frozen)
	case n == frozen:
		return true
	case n.isLeaf():
		txn := n.leaf().txn.load()
		if txn.IsNil() {
			return n.leaf().txn.compareAndSwap(txn, frozen)
		}
		if txn == frozen {
			return true
		}
		settle(s, n, txn)
	case n.isArray():
		s.compareAndSwap(n, node{n.WithTag(n.Tag() | frozenBit)})
	case n.isFrozen():
		t.freeze(n.array(), hash, level)
		return true
	default:
		t.finish(s, n, hash, level)
	}
	return false
}

// withDigit returns the path of hash as far as level, continued through slot i.
func withDigit(hash uint64, level uint, i uint64) uint64 { return hash&(1<<level-1) | i<<level }

// expanded returns a wide copy of a frozen narrow node. A narrow node holds only
// leaves, and those that two bits of the hash keep apart, four bits do too.
func expanded[K comparable, V any](narrow node, level uint) node {
	wide := newWide()
	for i := range narrow.size() {
		if n := narrow.slot(i).load(); n.isLeaf() {
			wide.slotFor(n.leaf().hash, level).Init(copyLeaf[K, V](n).Ref)
		}
	}
	return wide
}

// compacted returns the smallest copy of a frozen array node: nothing, a leaf,
// or, if writers got in before the freeze, another array node.
func compacted[K comparable, V any](array node) node {
	var copies [wideSize]node
	var last node
	count := 0
	for i := range array.size() {
		if n := array.slot(i).load(); n.isLeaf() {
			copies[i] = copyLeaf[K, V](n)
		} else if n != frozen {
			copies[i] = compacted[K, V](n.array())
		}
		if !copies[i].IsNil() {
			last, count = copies[i], count+1
		}
	}
	if count == 0 || count == 1 && last.isLeaf() {
		return last
	}
	fresh := newNarrow()
	if array.size() == wideSize {
		fresh = newWide()
	}
	for i := range array.size() {
		fresh.slot(i).Init(copies[i].Ref)
	}
	return fresh
}
