package hyht

import (
	"fmt"
	"iter"
	"sync/atomic"

	"example.com/lockfree"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// Map is a lock-free hash table that implements [lockfree.Map]. The zero Map
// is empty and ready to use. A Map must not be copied.
type Map[K comparable, V any] struct {
	table atomic.Pointer[table[K, V]]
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
	m.table.Store(newEmptyTable[K, V](newSettings[K, V](config)))
	return m
}

// Load returns the value stored for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) { return m.load(key) }

// LoadBatch sets values[i] and found[i] to the results of Load(keys[i]), for
// each key. On a map too large for the processor's caches it is faster than a
// loop, because the cache misses overlap. Each lookup is atomic; the batch is
// not, and its lookups take effect in no particular order. The slices may overlap,
// with the result that a loop would have, so keys can be translated in place. It
// panics if values or found is shorter than keys.
func (m *Map[K, V]) LoadBatch(keys []K, values []V, found []bool) {
	if len(values) < len(keys) || len(found) < len(keys) {
		panic(fmt.Sprintf("hyht: LoadBatch has %d keys, but room for %d values and %d flags",
			len(keys), len(values), len(found)))
	}
	values, found = values[:len(keys)], found[:len(keys)]
	step := batchSize
	if raw.Overlap(keys, found) || raw.Overlap(values, found) || raw.Overlap(keys, values) && !raw.Aligned(keys, values) {
		step = 1 // one lookup's result may be another's key, or overwrite its result
	}
	for i := 0; i < len(keys); i += step {
		m.loadBatch(keys[i:min(i+step, len(keys))], values[i:], found[i:])
	}
}

// Each method that writes makes one try from where its search ended, and leaves
// spill lists, resizes and conflicts to update.

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.Swap(key, value) }

// Swap stores value for key, and returns the value that it replaced.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	at, previous, loaded := m.search(key, true)
	if m.usable(at) && m.store(at, key, value) {
		return previous, loaded
	}
	return m.update(key, update.Store(value))
}

// LoadOrStore returns the value stored for key if there is one. Otherwise it
// stores value and returns it.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if actual, loaded = m.load(key); loaded {
		return actual, true
	}
	at, actual, loaded := m.search(key, false)
	if !loaded && !(m.usable(at) && m.store(at, key, value)) {
		actual, loaded = m.update(key, update.Add(value))
	}
	if loaded {
		return actual, true
	}
	return value, false
}

// Delete deletes key.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete deletes key, and returns the value that it had.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	at, value, loaded := m.search(key, false)
	if !loaded || m.usable(at) && m.remove(at) {
		return value, loaded
	}
	return m.update(key, update.Remove[V]())
}

// CompareAndSwap stores new for key if its value is old. V must be comparable.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	at, value, loaded := m.search(key, false)
	return loaded && any(value) == any(old) &&
		(m.usable(at) && m.store(at, key, new) || update.CompareAndSwap(m.Load, m.update, key, old, new))
}

// CompareAndDelete deletes key if its value is old. V must be comparable.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	at, value, loaded := m.search(key, false)
	return loaded && any(value) == any(old) &&
		(m.usable(at) && m.remove(at) || update.CompareAndDelete(m.Load, m.update, key, old))
}

// LoadOrCompute is LoadOrStore with a value that is made only if key is
// absent. It calls create at most once.
func (m *Map[K, V]) LoadOrCompute(key K, create func() V) (actual V, loaded bool) {
	if actual, loaded = m.Load(key); loaded {
		return actual, true
	}
	return m.LoadOrStore(key, create())
}

// Compute shows f the key's value and carries out the action that f returns,
// as one atomic step. It calls f again if the value changes meanwhile, and
// returns the key's value and presence as it left them.
func (m *Map[K, V]) Compute(key K, f func(old V, loaded bool) (V, lockfree.Action)) (value V, ok bool) {
	at, old, loaded := m.search(key, false)
	next, action := f(old, loaded)
	// If f has cleared the map, a write to the old table would be lost.
	if action == lockfree.Set && at.table == m.table.Load() && m.usable(at) && m.store(at, key, next) {
		return next, true
	}
	return update.CarryOut(m.update, key, f, old, loaded, next, action)
}

// All returns Range as an iterator.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.Range }

// Range calls yield for each entry until yield returns false. It yields no key
// twice, and yields every key that is present throughout.
func (m *Map[K, V]) Range(yield func(K, V) bool) { m.walkAll(yield) }

// Len returns the number of entries. It is exact once the map is quiet.
func (m *Map[K, V]) Len() int { return m.current().entries.Sum() }

// Clear deletes every entry, as one atomic step.
func (m *Map[K, V]) Clear() {
	// Linearization point: calls that are still at work in the old table began
	// earlier, and take effect just before this.
	m.table.Store(newEmptyTable[K, V](m.current().settings))
}

// current returns the table, which a zero Map gets on first use.
func (m *Map[K, V]) current() *table[K, V] {
	if t := m.table.Load(); t != nil {
		return t
	}
	m.table.CompareAndSwap(nil, New[K, V]().table.Load())
	return m.table.Load()
}
