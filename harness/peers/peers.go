// Package peers presents other people's concurrent maps as [lockfree.Core], so
// that the harness can race them. Each is built as its own documentation
// advises, and uses the parts of a [lockfree.Config] that it has a setting for.
package peers

import (
	xsync3 "github.com/puzpuzpuz/xsync/v3"
	xsync4 "github.com/puzpuzpuz/xsync/v4"

	"example.com/lockfree"
)

// XSync3 returns the MapOf of Andrey Pechkurov's xsync, version 3. It needs no
// adapter. It uses Capacity and Hash.
func XSync3[K comparable, V any](config lockfree.Config[K]) lockfree.Core[K, V] {
	presize := xsync3.WithPresize(config.Capacity)
	if config.Hash == nil {
		return xsync3.NewMapOf[K, V](presize)
	}
	return xsync3.NewMapOfWithHasher[K, V](func(key K, _ uint64) uint64 { return config.Hash(key) }, presize)
}

// XSync4 returns the Map of xsync, version 4. It needs no adapter. It uses Capacity.
func XSync4[K comparable, V any](config lockfree.Config[K]) lockfree.Core[K, V] {
	return xsync4.NewMap[K, V](xsync4.WithPresize(config.Capacity))
}

// Updater returns a function that atomically replaces a key's value with what f
// makes of it, through m's own Compute or its like. It returns nil if m has none.
// m may be a map of this package, or any map with the Compute of [lockfree.Map].
func Updater[K comparable, V any](m lockfree.Core[K, V], f func(old V, loaded bool) V) func(K) {
	// Naming a peer's own type here would compile its methods in the caller's
	// package, where their helpers may not be inlined.
	switch m := m.(type) {
	case computer[K, V, lockfree.Action]:
		set := func(old V, loaded bool) (V, lockfree.Action) { return f(old, loaded), lockfree.Set }
		return func(key K) { m.Compute(key, set) }
	case computer[K, V, xsync4.ComputeOp]:
		set := func(old V, loaded bool) (V, xsync4.ComputeOp) { return f(old, loaded), xsync4.UpdateOp }
		return func(key K) { m.Compute(key, set) }
	case computer[K, V, bool]: // xsync v3, where true deletes
		set := func(old V, loaded bool) (V, bool) { return f(old, loaded), false }
		return func(key K) { m.Compute(key, set) }
	case interface{ update(K, func(V, bool) V) }:
		return func(key K) { m.update(key, f) }
	}
	return nil
}

// Walker returns the fastest way to visit every entry of m, or nil if it has none. That is xsync v4's
// RangeRelaxed, which may repeat a key that is deleted and stored again meanwhile; or else Range.
func Walker[K comparable, V any](m lockfree.Core[K, V]) (walk func(yield func(K, V) bool), repeats bool) {
	switch m := m.(type) {
	case interface{ RangeRelaxed(func(K, V) bool) }:
		return m.RangeRelaxed, true
	case interface{ Range(func(K, V) bool) }:
		return m.Range, false
	}
	return nil, false
}

type computer[K comparable, V, Verdict any] interface {
	Compute(K, func(V, bool) (V, Verdict)) (V, bool)
}
