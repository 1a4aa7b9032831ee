package quadprobe

import (
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// A cell is one place in the table. Its node means something only together with
// its word: read the word, then the node, then check that the word is the same.
type cell[K comparable, V any] struct {
	word raw.Word
	node raw.Slot // a *node[K, V], or nil
}

// A word holds, from the low bits up, a cell's state, the frozen bit, a 12-bit
// tag of its key's hash, and a 48-bit version.
type word uint64

// The states of a cell. The goroutine that makes a cell busy owns it, and alone
// moves it on, except that anyone may decide an inserting cell or erase a member.
const (
	empty     word = iota
	busy           // its node is being written, or it is being erased
	visible        // its node is written, and its home's bound is being raised
	inserting      // it competes with other cells that have the same key
	collided       // it lost; the owner tries again or gives up
	member

	stateBits word = 7

	// frozen is set by a resize, for good. The word never changes again, so an
	// insert that it catches short of member has not happened.
	frozen word = 8

	tagBits    word = 0xfff0
	oneVersion word = 1 << 16
)

func tagOf(hash uint64) word { return word(hash>>48) & tagBits }

func (w word) state() word { return w & stateBits }

// in returns w in another state, and not frozen.
func (w word) in(state word) word { return w&^(stateBits|frozen) | state }

// is reports whether w is in the given state with the tag of hash, frozen or not.
func (w word) is(state word, hash uint64) bool { return w&(stateBits|tagBits) == state|tagOf(hash) }

func (c *cell[K, V]) load() word { return word(c.word.Load()) }

func (c *cell[K, V]) compareAndSwap(old, new word) bool {
	return c.word.CompareAndSwap(uint64(old), uint64(new))
}

func (c *cell[K, V]) loadNode() *node[K, V] { return raw.Untagged[node[K, V]](c.node.Load()) }

// nodeAt returns the node that the cell held when its word was w, or nil if the
// cell has moved on since. Freezing does not count as moving on.
func (c *cell[K, V]) nodeAt(w word) *node[K, V] {
	n := c.loadNode()
	if (c.load()^w)&^frozen != 0 {
		return nil
	}
	return n
}

// A node is one life of a key, from its insertion to its deletion. A resize
// shares it between both tables, so overwrites and deletes do not notice one.
type node[K comparable, V any] struct {
	hash  uint64 // kept because a NaN key never hashes alike twice
	key   K
	value atomic.Pointer[V] // nil once the key is deleted, for good
}

func (n *node[K, V]) ref() raw.Ref { return raw.NewRef(n, 0) }

// has reports whether n, which may be nil, is a node for key.
func (n *node[K, V]) has(key K) bool { return n != nil && n.key == key }

// newNode returns a live node. The first value shares the node's allocation if
// it is small and can keep nothing else alive after it is overwritten.
func (t *table[K, V]) newNode(hash uint64, key K, value V) *node[K, V] {
	if raw.Size[V]() > 8 || !t.embedValue {
		n := &node[K, V]{hash: hash, key: key}
		n.value.Store(new(value))
		return n
	}
	n := &struct {
		node[K, V]
		first V
	}{node[K, V]{hash: hash, key: key}, value}
	n.value.Store(&n.first)
	return &n.node
}
