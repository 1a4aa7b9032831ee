// Package mymap is a small lock-free map to start your own from.
//
// It is a hash trie that never changes. A write builds a new trie, which shares
// all but one path with the old one, and publishes it with one compare-and-swap
// of the root. That is easy to get right, and slow: every write copies a path,
// and all writers compete for one pointer. Make it faster, and keep it correct:
//
//	go test                      does it keep the contract?
//	compare check .              on every schedule?
//	compare run --with .         how fast is it?
//
// Those need only New and the four methods of lockfree.Core. The tests also
// cover any other method of lockfree.Map that you add.
package mymap

import (
	"hash/maphash"
	"slices"
	"sync/atomic"

	"example.com/lockfree"
)

// Map is a concurrent map. It must not be copied.
type Map[K comparable, V any] struct {
	hash func(K) uint64
	root atomic.Pointer[node[K, V]]
}

// New returns an empty map.
func New[K comparable, V any]() *Map[K, V] { return NewWith[K, V](lockfree.Config[K]{}) }

// NewWith returns an empty map with the given options. The tests and the
// checker pass hashes that make keys collide.
func NewWith[K comparable, V any](config lockfree.Config[K]) *Map[K, V] {
	if config.Hash != nil {
		return &Map[K, V]{hash: config.Hash}
	}
	seed := maphash.MakeSeed()
	return &Map[K, V]{hash: func(key K) uint64 { return maphash.Comparable(seed, key) }}
}

// Load returns the value stored for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	// Linearization point: nothing below this root will ever change.
	entries := m.root.Load().get(m.hash(key))
	if i := indexOf(entries, key); i >= 0 {
		return entries[i].value, true
	}
	return value, false
}

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.update(key, value, lockfree.Set, lockfree.Set) }

// LoadOrStore returns the value stored for key if there is one. Otherwise it
// stores value and returns it.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if old, loaded := m.update(key, value, lockfree.Keep, lockfree.Set); loaded {
		return old, true
	}
	return value, false
}

// LoadAndDelete deletes key, and returns the value that it had.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	return m.update(key, value, lockfree.Remove, lockfree.Keep)
}

// update takes one of two actions on key, and returns what the key held.
func (m *Map[K, V]) update(key K, value V, ifPresent, ifAbsent lockfree.Action) (V, bool) {
	hash := m.hash(key)
	for {
		root := m.root.Load() // Linearization point, if the action is Keep.
		entries := slices.Clone(root.get(hash))
		i := indexOf(entries, key)

		var old V
		action := ifAbsent
		if i >= 0 {
			old, action = entries[i].value, ifPresent
			entries = slices.Delete(entries, i, i+1)
		}
		if action == lockfree.Set {
			entries = append(entries, entry[K, V]{key, value})
		}

		// Linearization point: the swap. It fails only because another write
		// has succeeded, so someone always makes progress.
		if action == lockfree.Keep || m.root.CompareAndSwap(root, root.with(hash, 0, entries)) {
			return old, i >= 0
		}
	}
}
