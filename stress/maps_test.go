package stress

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/cachetrie"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

// The tables copy slots that may be changing. The tries never do, so they get fewer types.
var maps = slices.Concat(
	tables[string, *object](),
	tables[any, any](),
	tables[twoStrings, string](),
	tables[*object, []int](),
	tables[[2]uint64, [3]uint64](),

	tables[int, user](),
	tables[int, [2]*object](),
	tables[int32, fiveFields](),
	tables[string, withArray](),
	tables[[2]string, struct{}](),

	tables[string, [30]string](), // too large for a slot

	tries[string, *object](),
	tries[[2]string, user](),
)

func TestReadersStopInAMap(t *testing.T) {
	inProcesses(t, "gcstoptheworld=1", func(t *testing.T) {
		eachKind(t, maps, func(t *testing.T, k kind[wholeMap]) {
			stopReaders(t, k, 40, byRange, byLoad, byCompute, byLoadBatch)
		})
	})
}

// Range holds its copies longest. Even so, only about one stop in three hundred falls within a copy.
func TestReadersStopInARange(t *testing.T) {
	inProcesses(t, "gcstoptheworld=1", func(t *testing.T) {
		users := tables[int, user]()[:1] // hyht
		eachKind(t, users, func(t *testing.T, k kind[wholeMap]) { stopReaders(t, k, 1500, byRange) })
	})
}

func TestWritesBesideTheCollector(t *testing.T) {
	inProcesses(t, "gcstoptheworld=0", func(t *testing.T) {
		runtime.GOMAXPROCS(busyCores + 1)
		eachKind(t, maps, func(t *testing.T, k kind[wholeMap]) {
			churn(k.new(t, false))
			churn(k.new(t, true))
			tradeValues(t, k)
		})
	})
}

func tables[K comparable, V any]() []kind[wholeMap] {
	return []kind[wholeMap]{mapKind("hyht", hyht.NewWith[K, V]), mapKind("quadprobe", quadprobe.NewWith[K, V])}
}

func tries[K comparable, V any]() []kind[wholeMap] {
	return []kind[wholeMap]{
		mapKind("cachetrie", cachetrie.NewWith[K, V]),
		mapKind("shallowctrie", shallowctrie.NewWith[K, V]),
	}
}

func mapKind[K comparable, V any, M lockfree.Map[K, V]](name string, newMap func(lockfree.Config[K]) M) kind[wholeMap] {
	return kind[wholeMap]{name + "/" + typeNames[K, V](), func(t *testing.T, collide bool) wholeMap {
		config := lockfree.Config[K]{Capacity: 1}
		if collide {
			config.Hash = func(K) uint64 { return 0 }
		}
		return newMapSubject[K, V](t, newMap(config))
	}}
}

// A mapSubject gives key i only the values whose numbers are i modulo keys.
type mapSubject[K comparable, V any] struct {
	t      *testing.T
	m      lockfree.Map[K, V]
	stored [keys]K // the keys in the map, as their writers made them

	// Readers have copies of their own, which keep nothing of the map's alive.
	keys   [keys]K
	values [keys * versions]V
}

func newMapSubject[K comparable, V any](t *testing.T, m lockfree.Map[K, V]) wholeMap {
	s := &mapSubject[K, V]{t: t, m: m}
	for n := range s.values {
		s.keys[n%keys], s.values[n] = fresh[K](n%keys), fresh[V](n)
	}
	return s
}

func (s *mapSubject[K, V]) insert(key int) {
	if s.stored[key] = fresh[K](key); s.stored[key] != s.keys[key] {
		s.stored[key] = s.keys[key] // a pointer, which has no equal but itself
	}
	s.m.Store(s.stored[key], fresh[V](key))
}

func (s *mapSubject[K, V]) overwrite(key, version int) {
	old, _ := s.m.Swap(s.stored[key], fresh[V](key+version*keys))
	s.check(key, old)
}

func (s *mapSubject[K, V]) trade(key int, other wholeMap) {
	partner := other.(*mapSubject[K, V])
	given, _ := s.m.Load(s.stored[key])
	taken, _ := partner.m.Swap(partner.stored[key], given)
	s.m.Store(s.stored[key], taken)
	s.check(key, taken)
}

func (s *mapSubject[K, V]) remove(key int) {
	old, _ := s.m.LoadAndDelete(s.stored[key])
	s.stored[key] = *new(K)
	s.check(key, old)
}

func (s *mapSubject[K, V]) reader(by method, n int, look func() bool) (read func()) {
	var key int
	see := func(value V, ok bool) (V, lockfree.Action) {
		if look() && ok {
			s.check(key, value)
		} else if !ok && key == 0 {
			panic(s.t.Name() + ": key 0 is missing")
		}
		return value, lockfree.Keep
	}
	seeEntry := func(k K, value V) bool {
		if look() {
			s.check(slices.IndexFunc(s.keys[:], func(own K) bool { return reflect.DeepEqual(own, k) }), value)
		}
		return true
	}
	batcher, batches := s.m.(interface{ LoadBatch([]K, []V, []bool) })
	values, found := make([]V, n), make([]bool, n)
	return func() {
		if by == byRange {
			s.m.Range(seeEntry)
			return
		}
		if batches = batches && by == byLoadBatch; batches {
			clear(values)
			batcher.LoadBatch(s.keys[:n], values, found)
		}
		for key = 0; key < n; key++ {
			switch {
			case batches:
				see(values[key], found[key])
			case by == byCompute:
				s.m.Compute(s.keys[key], see)
			default:
				see(s.m.Load(s.keys[key]))
			}
		}
	}
}

// check finds a torn value, and one whose memory has been freed and overwritten. It panics,
// since the readers of a damaged map would report it for ever.
func (s *mapSubject[K, V]) check(key int, value V) {
	for n := key; 0 <= n && n < len(s.values); n += keys {
		if reflect.DeepEqual(value, s.values[n]) {
			return
		}
	}
	panic(fmt.Sprintf("%s: key %d never had the value %#v", s.t.Name(), key, value))
}
