package lockfree

import (
	"iter"

	"example.com/lockfree/internal/raw"
)

// Core is all that a map needs in order to be benchmarked and checked.
type Core[K comparable, V any] interface {
	// Load returns the value stored for key, and whether there is one.
	Load(key K) (value V, ok bool)

	// Store sets the value for key.
	Store(key K, value V)

	// LoadOrStore returns the value stored for key if there is one.
	// Otherwise it stores value and returns it.
	LoadOrStore(key K, value V) (actual V, loaded bool)

	// LoadAndDelete deletes key, and returns the value that it had.
	LoadAndDelete(key K) (value V, loaded bool)
}

// Map is the common interface of the four algorithms. The package
// documentation gives the contract that each of them keeps.
type Map[K comparable, V any] interface {
	Core[K, V]

	// Delete deletes key.
	Delete(key K)

	// Swap stores value for key, and returns the value that it replaced.
	Swap(key K, value V) (previous V, loaded bool)

	// CompareAndSwap stores new for key if key is present with a value equal
	// to old. V must be comparable, or the comparison panics.
	CompareAndSwap(key K, old, new V) (swapped bool)

	// CompareAndDelete deletes key if it is present with a value equal to
	// old. V must be comparable, or the comparison panics.
	CompareAndDelete(key K, old V) (deleted bool)

	// LoadOrCompute is LoadOrStore with a value that is made only if key is
	// absent. It calls create at most once. Calls that race on one key may
	// each create a value; one is stored, and all of them return that one.
	LoadOrCompute(key K, create func() V) (actual V, loaded bool)

	// Compute shows f the key's value and carries out the Action that f
	// returns, as one atomic step. After a conflict it calls f again. It
	// returns the key's value and presence as it left them.
	Compute(key K, f func(old V, loaded bool) (V, Action)) (value V, ok bool)

	// Range calls yield for each entry until yield returns false. It yields
	// no key twice, and yields every key that is present throughout.
	Range(yield func(K, V) bool)

	// All returns Range as an iterator.
	All() iter.Seq2[K, V]

	// Len returns the number of entries. It is exact once the map is quiet,
	// and is never negative.
	Len() int

	// Clear deletes every entry, as one atomic step.
	Clear()
}

// Action is what the callback of Compute asks the map to do.
type Action int

const (
	Keep   Action = iota // leave the key as it is, present or absent
	Set                  // store the value that the callback returned
	Remove               // delete the key
)

// DeleteFunc deletes each entry of m for which del returns true, as
// maps.DeleteFunc does. It is not one atomic step: it sees the entries that Range
// yields, and del may call the map. It never removes a value that del has not
// seen, so a key that is given another value meanwhile stays.
func DeleteFunc[K comparable, V any](m Map[K, V], del func(K, V) bool) {
	for key, seen := range m.Range {
		if !del(key, seen) {
			continue
		}
		m.Compute(key, func(value V, loaded bool) (V, Action) {
			if loaded && raw.Identical(value, seen) {
				return value, Remove
			}
			return value, Keep
		})
	}
}
