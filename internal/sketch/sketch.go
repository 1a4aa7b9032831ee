// Package sketch is the plain data in which a quiet map describes its structure
// for a drawing. Being internal, it keeps that out of the maps' public API.
package sketch

// An Entry is a key and its value.
type Entry[K comparable, V any] struct {
	Key   K
	Value V
}

// A Trie describes either of the tries.
type Trie[K comparable, V any] struct {
	Top        *Node[K, V]
	Generation int     // of a Ctrie's root
	Caches     []Cache // of a cache-trie, the deepest first
}

// A Node is a branch, which has slots, or a leaf, which has entries.
type Node[K comparable, V any] struct {
	ID         any // equal for one real node, in any map that reaches it
	Slots      []Slot[K, V]
	Entries    []Entry[K, V]
	Generation int // of a CNode
}

// A Slot is where a branch sends one digit of the hash. Child may be nil.
type Slot[K comparable, V any] struct {
	Digit int
	Child *Node[K, V]
}

// A Cache gives the IDs of the nodes in those of its slots that are in use.
type Cache struct {
	Level int
	Slots map[int]any
}

// A Bucket is one of HyHT's, with its word taken apart.
type Bucket[K comparable, V any] struct {
	Word    uint64
	Version int
	Flags   []string
	Slots   []BucketSlot[K, V]
	Spill   []Entry[K, V]
}

// A BucketSlot that is not valid has whatever entry its last use left there.
type BucketSlot[K comparable, V any] struct {
	Entry[K, V]
	Tag   int
	Valid bool
}

// A Cell is one of quadprobe's.
type Cell[K comparable, V any] struct {
	State   string
	Version int
	Entry   *Entry[K, V] // nil if the cell has no live key
	Home    int          // of the entry
	Probes  []int        // the cells that a search from this home visits, up to its bound
}
