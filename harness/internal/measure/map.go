package measure

import (
	"maps"
	"reflect"

	"example.com/lockfree"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/peers"
)

// A Map is a way to make empty maps, for some pairs of key and value types.
type Map struct {
	Unchecked   bool   // it is not meant to give right answers
	CannotStall string // why not, although it has an atomic update

	factories map[reflect.Type]any // each factory[K, V], by its type
}

// A factory makes maps of one concrete type.
type factory[K entry.Key, V entry.Value] struct {
	make func(lockfree.Config[K]) lockfree.Core[K, V]

	// snapshotter returns the Snapshot method of a map, or nil. The method's
	// result has the concrete type, which only the factory knows.
	snapshotter func(lockfree.Core[K, V]) func() lockfree.Core[K, V]
}

// AddTypes returns m with a constructor for one more pair of types.
func AddTypes[K entry.Key, V entry.Value, M lockfree.Core[K, V]](m Map, newWith func(lockfree.Config[K]) M) Map {
	factories := map[reflect.Type]any{}
	maps.Copy(factories, m.factories)
	factories[reflect.TypeFor[factory[K, V]]()] = factory[K, V]{
		make: func(config lockfree.Config[K]) lockfree.Core[K, V] { return newWith(config) },
		snapshotter: func(m lockfree.Core[K, V]) func() lockfree.Core[K, V] {
			if s, ok := m.(interface{ Snapshot() M }); ok {
				return func() lockfree.Core[K, V] { return s.Snapshot() }
			}
			return nil
		},
	}
	m.factories = factories
	return m
}

// IsZero reports whether m has no constructor.
func (m Map) IsZero() bool { return len(m.factories) == 0 }

func factoryOf[K entry.Key, V entry.Value](m Map) (f factory[K, V], ok bool) {
	f, ok = m.factories[reflect.TypeFor[factory[K, V]]()].(factory[K, V])
	return f, ok
}

func noop[K entry.Key, V entry.Value]() Map { return AddTypes(Map{Unchecked: true}, peers.Noop[K, V]) }
