package cachetrie

import (
	"iter"
	"math/rand/v2"
	"sync/atomic"

	"example.com/lockfree"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// Map is a lock-free cache-trie that implements [lockfree.Map]. The zero Map
// is empty and ready to use. A Map must not be copied.
type Map[K comparable, V any] struct {
	trie atomic.Pointer[trie[K, V]]
}

// This does more than check the interface. Generic code is compiled in the
// caller's package, which can inline the helpers from internal/ only if this
// package has had a use for them.
var _ lockfree.Map[uint64, uint64] = (*Map[uint64, uint64])(nil)

// New returns an empty map.
func New[K comparable, V any]() *Map[K, V] { return NewWith[K, V](lockfree.Config[K]{}) }

// NewWith returns an empty map with the given options.
func NewWith[K comparable, V any](config lockfree.Config[K]) *Map[K, V] {
	m := new(Map[K, V])
	m.trie.Store(newTrie[K, V](hashing.New(config.Hash), false))
	return m
}

// NewUncached is [NewWith] with the cache switched off, so that every
// operation begins at the root. It is for measuring what the cache buys.
func NewUncached[K comparable, V any](config lockfree.Config[K]) *Map[K, V] {
	m := new(Map[K, V])
	m.trie.Store(newTrie[K, V](hashing.New(config.Hash), true))
	return m
}

// Load returns the value stored for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) { return m.load(key) }

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.update(m.hash(key), key, update.Store(value)) }

// Swap stores value for key, and returns the value that it replaced.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	return m.update(m.hash(key), key, update.Store(value))
}

// LoadOrStore returns the value stored for key if there is one. Otherwise it
// stores value and returns it.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if actual, loaded = m.update(m.hash(key), key, update.Add(value)); loaded {
		return actual, true
	}
	return value, false
}

// Delete deletes key.
func (m *Map[K, V]) Delete(key K) { m.update(m.hash(key), key, update.Remove[V]()) }

// LoadAndDelete deletes key, and returns the value that it had.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	return m.update(m.hash(key), key, update.Remove[V]())
}

// CompareAndSwap stores new for key if its value is old. V must be comparable.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	return update.CompareAndSwap(m.lookup, m.update, m.hash(key), key, old, new)
}

// CompareAndDelete deletes key if its value is old. V must be comparable.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	return update.CompareAndDelete(m.lookup, m.update, m.hash(key), key, old)
}

// LoadOrCompute is LoadOrStore with a value that is made only if key is
// absent. It calls create at most once.
func (m *Map[K, V]) LoadOrCompute(key K, create func() V) (actual V, loaded bool) {
	return update.LoadOrCompute(m.lookup, m.update, m.hash(key), key, create)
}

// Compute shows f the key's value and carries out the action that f returns,
// as one atomic step. It calls f again if the value changes meanwhile, and
// returns the key's value and presence as it left them.
func (m *Map[K, V]) Compute(key K, f func(old V, loaded bool) (V, lockfree.Action)) (value V, ok bool) {
	return update.Compute(m.lookup, m.update, m.hash(key), key, f)
}

// All returns Range as an iterator.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.Range }

// Range calls yield for each entry until yield returns false. It yields no key
// twice, and yields every key that is present throughout.
func (m *Map[K, V]) Range(yield func(K, V) bool) { walk(m.current().root, rand.Uint64(), yield) }

// Len returns the number of entries. It is exact once the map is quiet.
func (m *Map[K, V]) Len() int { return m.current().count.Sum() }

// Clear deletes every entry, as one atomic step.
func (m *Map[K, V]) Clear() {
	t := m.current()
	// Linearization point: calls that are still at work in the old trie began
	// earlier, and take effect just before this.
	m.trie.Store(newTrie[K, V](t.hasher, t.uncached))
}

// current returns the trie, which a zero Map gets on first use.
func (m *Map[K, V]) current() *trie[K, V] {
	if t := m.trie.Load(); t != nil {
		return t
	}
	m.trie.CompareAndSwap(nil, New[K, V]().trie.Load())
	return m.trie.Load()
}

// hash returns the hash of key, which Clear does not change.
func (m *Map[K, V]) hash(key K) uint64 {
	t := m.trie.Load()
	if t == nil {
		t = m.current()
	}
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		return t.hasher.Mix(raw.ToWords(key))
	}
	return hashing.Of(&t.hasher, key)
}
