package update

import (
	"fmt"

	"example.com/lockfree/internal/raw"
)

// The methods that run the caller's code, or compare the caller's values, do
// so here, between two whole operations of the map. That is why a callback
// holds nothing, and may block, panic or call the map.

// Load is a map's Load method.
type Load[K comparable, V any] func(key K) (value V, ok bool)

// Apply is a map's update loop. It returns what the key held before.
type Apply[K comparable, V any] func(key K, r Request[V]) (old V, loaded bool)

// The values of lockfree.Action.
const (
	actionKeep = iota
	actionSet
	actionRemove
)

// Compute implements lockfree.Map's Compute. It calls f again only if the
// key's own value has changed, so an f that writes to other keys is not its own
// conflict, even in the same bucket.
func Compute[K comparable, V any, Action ~int](load Load[K, V], apply Apply[K, V], key K,
	f func(V, bool) (V, Action)) (value V, ok bool) {
	old, loaded := load(key)
	next, action := f(old, loaded)
	return CarryOut(apply, key, f, old, loaded, next, action)
}

// CarryOut is the rest of Compute, once f has answered old and loaded with next and action.
func CarryOut[K comparable, V any, Action ~int](apply Apply[K, V], key K, f func(V, bool) (V, Action),
	old V, loaded bool, next V, action Action) (value V, ok bool) {
	for backoff := Backoff(0); ; next, action = f(old, loaded) {
		r := Request[V]{Value: next, expected: old}
		switch {
		case action == actionKeep, action == actionRemove && !loaded:
			return old, loaded
		case action == actionRemove:
			r.allowed = Delete | ifExpected
		case action == actionSet && loaded:
			r.allowed = Replace | ifExpected
		case action == actionSet:
			r.allowed = Insert
		default:
			panic(fmt.Sprintf("lockfree: Compute's callback returned the unknown Action %d", int(action)))
		}
		found, present := apply(key, r)
		if present != loaded || present && !raw.Identical(found, old) {
			old, loaded = found, present
			backoff.Retry()
		} else if action == actionSet {
			return next, true
		} else {
			return value, false
		}
	}
}

// CompareAndSwap implements lockfree.Map's CompareAndSwap.
func CompareAndSwap[K comparable, V any](load Load[K, V], apply Apply[K, V], key K, old, new V) bool {
	return ifEqual(load, apply, key, old, new, actionSet)
}

// CompareAndDelete implements lockfree.Map's CompareAndDelete.
func CompareAndDelete[K comparable, V any](load Load[K, V], apply Apply[K, V], key K, old V) bool {
	return ifEqual(load, apply, key, old, old, actionRemove)
}

// ifEqual carries out action if key's value is old. Like sync.Map, it compares
// the two as interface values, which panics if their type is not comparable.
func ifEqual[K comparable, V any](load Load[K, V], apply Apply[K, V], key K, old, new V, action int) (equal bool) {
	Compute(load, apply, key, func(value V, loaded bool) (V, int) {
		if equal = loaded && any(value) == any(old); equal {
			return new, action
		}
		return value, actionKeep
	})
	return equal
}
