package shallowctrie

import (
	"math/bits"
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// A node is whatever a slot holds. Its tag is its kind. No slot is ever nil.
type node struct{ raw.Ref }

const (
	kindCNode raw.Tag = iota
	kindSNode
	kindLNode
	kindToken // a vacant slot, or an idle status
)

// vacant is a slot that has had no child yet. One that loses its child gets a fresh token:
// were a value to recur, a late helper could put a deleted leaf back.
var vacant = freshToken()

func freshToken() node { return node{raw.NewRef(new(uint64), kindToken)} }

const (
	bitsPerLevel = 5
	fanOut       = 1 << bitsPerLevel

	// A cnode with more than maxPacked children is full: it has a slot for every bit, so
	// that a child comes and goes without a copy. It is packed again below minFull.
	maxPacked = 13
	minFull   = 9
	full      = 1<<fanOut - 1
)

func (n node) isCNode() bool  { return n.Tag() == kindCNode }
func (n node) isVacant() bool { return n.Tag() == kindToken }
func (n node) cnode() *cnode  { return raw.Untagged[cnode](n.Ref) }

// A slot is an atomic node.
type slot struct{ raw.Slot }

func (s *slot) load() node { return node{s.Load()} }

// A cnode is a branch. One slot for each bit of its bitmap follows it in the
// same allocation. The slots change, under its status; the rest does not.
type cnode struct {
	status raw.Slot
	gen    uint64
	bitmap uint32
	_      uint32
}

type cnodeWith[Slots any] struct {
	cnode
	slots Slots
}

// newCNode returns an idle cnode whose slots are still to be set. On a 64-bit
// machine, each size fills one of the allocator's classes.
func newCNode(gen uint64, bitmap uint32) (c *cnode) {
	switch n := bits.OnesCount32(bitmap); {
	case n <= 3:
		c = &new(cnodeWith[[3]slot]).cnode
	case n <= 5:
		c = &new(cnodeWith[[5]slot]).cnode
	case n <= 9:
		c = &new(cnodeWith[[9]slot]).cnode
	case n <= 13:
		c = &new(cnodeWith[[13]slot]).cnode
	default:
		c = &new(cnodeWith[[fanOut]slot]).cnode
	}
	c.gen, c.bitmap = gen, bitmap
	return c
}

func (c *cnode) node() node { return node{raw.NewRef(c, kindCNode)} }
func (c *cnode) size() uint { return uint(bits.OnesCount32(c.bitmap)) }

func (c *cnode) slot(i uint) *slot {
	return raw.Index(&raw.Cast[cnodeWith[[1]slot]](c).slots[0], i)
}

// bitFor returns the bit of a bitmap that stands for hash at the given level.
func bitFor(hash uint64, level uint) uint32 { return 1 << (hash >> (level & 63) % fanOut) }

// indexOf returns the number of the slot for bit, or of where it would go.
func (c *cnode) indexOf(bit uint32) uint { return uint(bits.OnesCount32(c.bitmap & (bit - 1))) }

// occupied returns the bitmap of a full cnode's children.
func (c *cnode) occupied() (bitmap uint32) {
	for i := range uint(fanOut) {
		tag := c.slot(i).load().Tag()
		bitmap |= uint32(^tag|^tag>>1) & 1 << i // not kindToken, with no branch to mispredict
	}
	return bitmap
}

// copied returns a copy of c in generation gen, with the slots of bitmap. The slot for
// bit holds added. A bit of zero adds nothing.
func (c *cnode) copied(gen uint64, bitmap, bit uint32, added node) node {
	if bits.OnesCount32(bitmap) > maxPacked {
		bitmap = full
	}
	fresh := newCNode(gen, bitmap)
	for i, rest := uint(0), bitmap; rest != 0; i, rest = i+1, rest&(rest-1) {
		child := vacant
		if next := rest & -rest; next == bit {
			child = added
		} else if c.bitmap&next != 0 {
			child = c.slot(c.indexOf(next)).load()
		}
		fresh.slot(i).Init(child.Ref)
	}
	return fresh.node()
}

// branch returns a new cnode at the given level, and as many below it as it
// takes to part two leaves whose hashes differ.
func branch(gen uint64, a, b node, level uint) node {
	bitA, bitB := bitFor(a.hash(), level), bitFor(b.hash(), level)
	c := newCNode(gen, bitA|bitB)
	if bitA == bitB {
		c.slot(0).Init(branch(gen, a, b, level+bitsPerLevel).Ref)
	} else {
		c.slot(c.indexOf(bitA)).Init(a.Ref)
		c.slot(c.indexOf(bitB)).Init(b.Ref)
	}
	return c.node()
}

// A root is the top of one trie. Like a cnode, it has a status that governs its
// slot. The status also governs gen, which a snapshot advances.
//
// A generation is a number, not an object. Both sides of a snapshot go on with
// the next number: the nodes that they share all have lower ones, and neither
// can reach the other's new nodes.
type root struct {
	status raw.Slot
	child  slot // always a cnode
	gen    atomic.Uint64
}
