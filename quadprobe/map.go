package quadprobe

import (
	"iter"
	"reflect"

	"example.com/lockfree"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// Map is a lock-free open-addressed table that implements [lockfree.Map]. The
// zero Map is empty and ready to use. A Map must not be copied.
type Map[K comparable, V any] struct {
	_    [0]*raw.Pair[K, V] // so that no Map converts to one of other types
	core core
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
	m.start(config)
	m.core.migrated()
	return m
}

// start gives the map its first table. It is rarely called, so its callers are spared a copy of it.
//
//go:noinline
func (m *Map[K, V]) start(config lockfree.Config[K]) {
	s := newSettings(hashing.New(config.Hash), config.Capacity, inlineCells[K, V]{}, reflect.TypeFor[inlineCell[K, V]]())
	m.core.start(nil, &s)
}

// current returns the table, which a zero Map gets on first use.
func (m *Map[K, V]) current() *table {
	if m.core.table.Load() == nil {
		m.start(lockfree.Config[K]{})
	}
	return m.core.table.Load()
}

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.update(m.hash(key), key, update.Store(value)) }

// Swap stores value for key, and returns the value that it replaced.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	return m.update(m.hash(key), key, update.Store(value))
}

// LoadOrStore returns the value stored for key if there is one. Otherwise it
// stores value and returns it.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	hash := m.hash(key)
	if actual, loaded = m.lookup(hash, key); loaded { // most calls find the key, and need nothing of update
		return actual, true
	}
	if actual, loaded = m.update(hash, key, update.Add(value)); loaded {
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

// Len returns the number of entries. It is exact once the map is quiet.
func (m *Map[K, V]) Len() int { return m.core.len() }

// Clear deletes every entry, as one atomic step.
func (m *Map[K, V]) Clear() { m.core.clear() }

func (m *core) len() int {
	if t := m.table.Load(); t != nil && t.count != nil {
		return t.count.Sum()
	}
	return 0
}

func (m *core) clear() {
	if t := m.table.Load(); t != nil {
		// Linearization point: calls that are still at work in the old table began
		// earlier, and take effect just before this.
		m.table.Store(newTable(&t.settings, 1, nil, nil))
	}
}
