package update

import (
	"fmt"

	"example.com/lockfree/internal/raw"
)

// The methods that run the caller's code, or compare the caller's values, do
// so here, between two whole operations of the map. That is why a callback
// holds nothing, and may block, panic or call the map.

// Lookup is a map's Load, for a key whose hash is known.
type Lookup[K comparable, V any] func(hash uint64, key K) (value V, ok bool)

// Apply is a map's update loop. It returns what the key held before.
type Apply[K comparable, V any] func(hash uint64, key K, r Request[V]) (old V, loaded bool)

// The values of lockfree.Action.
const (
	actionKeep = iota
	actionSet
	actionRemove
)

// ChangeFor returns the change that a lockfree.Action asks for, given whether the key is present.
func ChangeFor(action int, loaded bool) Change {
	switch {
	case action == actionSet && loaded:
		return Replace
	case action == actionSet:
		return Insert
	case action == actionRemove && loaded:
		return Delete
	case action == actionRemove, action == actionKeep:
		return None
	}
	panic(fmt.Sprintf("lockfree: Compute's callback returned the unknown Action %d", action))
}

// LoadOrCompute implements lockfree.Map's LoadOrCompute.
func LoadOrCompute[K comparable, V any](lookup Lookup[K, V], apply Apply[K, V], hash uint64, key K,
	create func() V) (actual V, loaded bool) {
	if actual, loaded = lookup(hash, key); loaded {
		return actual, true
	}
	value := create()
	if actual, loaded = apply(hash, key, Add(value)); loaded {
		return actual, true
	}
	return value, false
}

// Compute implements lockfree.Map's Compute. It calls f again only if the
// key's own value has changed, so an f that writes to other keys is not its own
// conflict, even in the same bucket.
func Compute[K comparable, V any, Action ~int](lookup Lookup[K, V], apply Apply[K, V], hash uint64, key K,
	f func(V, bool) (V, Action)) (value V, ok bool) {
	old, loaded := lookup(hash, key)
	for backoff := Backoff(0); ; backoff.Retry() {
		next, action := f(old, loaded)
		change := ChangeFor(int(action), loaded)
		if change == None {
			return old, loaded
		}
		found, present := apply(hash, key, Request[V]{next, old, change | ifExpected})
		if present != loaded || present && !raw.Identical(found, old) {
			old, loaded = found, present
		} else if change == Delete {
			return value, false
		} else {
			return next, true
		}
	}
}

// CompareAndSwap implements lockfree.Map's CompareAndSwap.
func CompareAndSwap[K comparable, V any](lookup Lookup[K, V], apply Apply[K, V], hash uint64, key K, old, new V) bool {
	return ifEqual(lookup, apply, hash, key, old, new, actionSet)
}

// CompareAndDelete implements lockfree.Map's CompareAndDelete.
func CompareAndDelete[K comparable, V any](lookup Lookup[K, V], apply Apply[K, V], hash uint64, key K, old V) bool {
	return ifEqual(lookup, apply, hash, key, old, old, actionRemove)
}

// ifEqual carries out action if key's value is old. Like sync.Map, it compares
// the two as interface values, which panics if their type is not comparable.
func ifEqual[K comparable, V any](lookup Lookup[K, V], apply Apply[K, V], hash uint64, key K,
	old, new V, action int) (equal bool) {
	Compute(lookup, apply, hash, key, func(value V, loaded bool) (V, int) {
		if equal = loaded && any(value) == any(old); equal {
			return new, action
		}
		return value, actionKeep
	})
	return equal
}
