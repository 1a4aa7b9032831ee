package hyht

import (
	"iter"
	"reflect"

	"example.com/lockfree"
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// Map is a lock-free hash table that implements [lockfree.Map]. The zero Map
// is empty and ready to use. A Map must not be copied.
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
	m.core.built()
	return m
}

// start gives the map its first table. It is rarely called, so its callers are spared a copy of it.
//
//go:noinline
func (m *Map[K, V]) start(config lockfree.Config[K]) {
	s := newSettings(hashing.New(config.Hash), config.Capacity, pairs[K, V]{}, reflect.TypeFor[raw.Pair[K, V]]())
	m.core.start(nil, &s)
}

// current returns the table, which a zero Map gets on first use.
func (m *Map[K, V]) current() *table {
	if m.core.table.Load() == nil {
		m.start(lockfree.Config[K]{})
	}
	return m.core.table.Load()
}

// Each method that writes finds its key, decides, and makes one try from where its search
// ended. The try fails if the bucket has changed since, so the decision still holds.

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.swap(key, &value, nil) }

// Swap stores value for key, and returns the value that it replaced.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	if m.swap(key, &value, &previous) {
		return previous, true
	}
	return *new(V), false
}

// swap sets *previous, unless that is nil. A try that fails may set it too.
func (m *Map[K, V]) swap(key K, value, previous *V) (loaded bool) {
	hash := m.hash(key, true)
	var boxed *box.Box[K, V]
	if !surelyInline(raw.Size[raw.Pair[K, V]](), raw.Size[V]()) && !m.core.table.Load().inline {
		// The allocation overlaps the bucket's cache miss.
		boxed = &box.Box[K, V]{Head: box.Head{Hash: hash}, Key: key, Value: *value}
	}
	for backoff := update.Backoff(0); ; backoff.Retry() {
		if at := m.find(hash, key, previous); m.store(at, hash, key, value, boxed) {
			return at.present()
		}
	}
}

// LoadOrStore returns the value stored for key if there is one. Otherwise it
// stores value and returns it.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	hash := m.hash(key, false)
	at := m.find(hash, key, &value)
	loaded = at.present() || !m.add(at, hash, key, &value)
	return value, loaded
}

// add stores *value for a key that was absent at a position. If the key has come since, it sets *value to the key's.
func (m *Map[K, V]) add(at position, hash uint64, key K, value *V) (added bool) {
	for backoff := update.Backoff(0); !at.present(); at = m.find(hash, key, value) {
		if m.store(at, hash, key, value, nil) {
			return true
		}
		backoff.Retry()
	}
	return false
}

// LoadOrCompute is LoadOrStore with a value that is made only if key is
// absent. It calls create at most once.
func (m *Map[K, V]) LoadOrCompute(key K, create func() V) (actual V, loaded bool) {
	hash := m.hash(key, false)
	if loaded = m.find(hash, key, &actual).present(); !loaded {
		actual = create() // which may use the map, so the search is made again
		loaded = !m.add(m.find(hash, key, &actual), hash, key, &actual)
	}
	return actual, loaded
}

// Delete deletes key.
func (m *Map[K, V]) Delete(key K) { m.remove(key, nil) }

// LoadAndDelete deletes key, and returns the value that it had.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	if m.remove(key, &value) {
		return value, true
	}
	return *new(V), false
}

func (m *Map[K, V]) remove(key K, value *V) (loaded bool) {
	hash := m.hash(key, false)
	for backoff := update.Backoff(0); ; backoff.Retry() {
		if at := m.find(hash, key, value); !at.present() || m.core.remove(at, hash) {
			return at.present()
		}
	}
}

// CompareAndSwap stores new for key if its value is old. V must be comparable.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	return m.ifEqual(key, old, &new)
}

// CompareAndDelete deletes key if its value is old. V must be comparable.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) { return m.ifEqual(key, old, nil) }

// ifEqual stores *new, or deletes the key if new is nil. It compares the values as sync.Map
// does, which panics if their type is not comparable.
func (m *Map[K, V]) ifEqual(key K, old V, new *V) (equal bool) {
	var value V
	hash := m.hash(key, false)
	for backoff := update.Backoff(0); ; backoff.Retry() {
		at := m.find(hash, key, &value)
		if !at.present() || any(value) != any(old) {
			return false
		}
		if new == nil && m.core.remove(at, hash) || new != nil && m.store(at, hash, key, new, nil) {
			return true
		}
	}
}

// Compute shows f the key's value and carries out the action that f returns,
// as one atomic step. It calls f again if the value changes meanwhile, and
// returns the key's value and presence as it left them.
func (m *Map[K, V]) Compute(key K, f func(old V, loaded bool) (V, lockfree.Action)) (value V, ok bool) {
	var old V
	hash := m.hash(key, false)
	at := m.find(hash, key, &old)
	next, action := f(old, at.present())
	for backoff := update.Backoff(0); ; backoff.Retry() {
		switch {
		case action != lockfree.Set && update.ChangeFor(int(action), at.present()) == update.None:
			return old, at.present()
		case at.table != m.core.table.Load(): // If f has cleared the map, a write to the old table would be lost.
		case action == lockfree.Remove:
			if m.core.remove(at, hash) {
				return value, false
			}
		case m.store(at, hash, key, &next, nil):
			return next, true
		}
		var found V
		now := m.find(hash, key, &found)
		if now.present() != at.present() || !raw.Identical(found, old) {
			next, action = f(found, now.present())
		}
		at, old = now, found
	}
}

// All returns Range as an iterator.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.Range }

// Len returns the number of entries. It is exact once the map is quiet.
func (m *Map[K, V]) Len() int { return m.core.len() }

// Clear deletes every entry, as one atomic step.
func (m *Map[K, V]) Clear() { m.core.clear() }

func (m *core) len() int {
	if t := m.table.Load(); t != nil && t.entries != nil {
		return t.entries.Sum()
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
