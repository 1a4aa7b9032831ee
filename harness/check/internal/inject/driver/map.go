package driver

import (
	"fmt"
	"iter"
	"math"
	"reflect"
	"slices"

	"example.com/lockfree"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/search"
	"example.com/lockfree/harness/check/internal/spec"
)

// basic is the methods that every map has.
type basic[K Key] interface {
	Load(K) (uint64, bool)
	Store(K, uint64)
}

// The methods that it may have besides.
type (
	inserter[K Key] interface {
		LoadOrStore(K, uint64) (uint64, bool)
	}
	taker[K Key]   interface{ LoadAndDelete(K) (uint64, bool) }
	deleter[K Key] interface{ Delete(K) }
	swapper[K Key] interface {
		Swap(K, uint64) (uint64, bool)
	}
	replacer[K Key] interface{ CompareAndSwap(K, uint64, uint64) bool }
	remover[K Key]  interface{ CompareAndDelete(K, uint64) bool }
	creator[K Key]  interface {
		LoadOrCompute(K, func() uint64) (uint64, bool)
	}
	computer[K Key] interface {
		Compute(K, func(uint64, bool) (uint64, lockfree.Action)) (uint64, bool)
	}
	batcher[K Key]     interface{ LoadBatch([]K, []uint64, []bool) }
	ranger[K Key]      interface{ Range(func(K, uint64) bool) }
	iterable[K Key]    interface{ All() iter.Seq2[K, uint64] }
	counter            interface{ Len() int }
	clearer            interface{ Clear() }
	snapshotter[M any] interface{ Snapshot() M }
)

func has[Method any](m any) bool {
	_, ok := m.(Method)
	return ok
}

// signatures returns the exported methods of a map, or of the one behind a generated adapter.
func signatures(m any) map[string]string {
	if adapter, ok := m.(interface{ Adapted() any }); ok {
		m = adapter.Adapted()
	}
	all := make(map[string]string)
	if m != nil {
		for method, bound := range reflect.ValueOf(m).Methods() {
			all[method.Name] = bound.Type().String()
		}
	}
	return all
}

// NewWith returns the subject for a map that takes a Config.
func NewWith[K Key, M basic[K]](newWith func(lockfree.Config[K]) M) func() Subject {
	return func() Subject {
		var m any = *new(M)
		run := sched.Run{Limit: math.MaxInt} // if M is an interface, only a value tells the methods
		run.Alone(func() { m = construct(newWith, new(spec.Scenario)) })
		ranges := has[ranger[K]](m) || has[iterable[K]](m)
		return Subject{
			Signatures: signatures(m),
			HasAll:     has[iterable[K]](m),
			New: func(s *spec.Scenario) search.Instance {
				return mapInstance[K, M]{construct(newWith, s)}
			},
			Has: [spec.NumKinds]bool{
				spec.Load: true, spec.Store: true,
				spec.LoadOrStore:      has[inserter[K]](m),
				spec.LoadAndDelete:    has[taker[K]](m),
				spec.Delete:           has[deleter[K]](m),
				spec.Swap:             has[swapper[K]](m),
				spec.CompareAndSwap:   has[replacer[K]](m),
				spec.CompareAndDelete: has[remover[K]](m),
				spec.LoadOrCompute:    has[creator[K]](m),
				spec.ComputeAdd:       has[computer[K]](m),
				spec.ComputeRemove:    has[computer[K]](m),
				spec.LoadBatch:        has[batcher[K]](m),
				spec.Range:            ranges,
				spec.RangeFirst:       ranges,
				spec.RangeStore:       ranges,
				spec.Len:              has[counter](m),
				spec.Clear:            has[clearer](m),
				spec.Snapshot:         has[snapshotter[M]](m),
			},
		}
	}
}

// New returns the subject for a map that takes no Config.
func New[K Key, M basic[K]](newMap func() M) func() Subject {
	return NewWith(func(lockfree.Config[K]) M { return newMap() })
}

type mapInstance[K Key, M basic[K]] struct{ m M }

func (i mapInstance[K, M]) Snapshot() search.Instance {
	return mapInstance[K, M]{any(i.m).(snapshotter[M]).Snapshot()}
}

func (i mapInstance[K, M]) Do(op spec.Op, a *spec.Answer) {
	m, key, value, old := any(i.m), keyOf[K](op.Key), uint64(op.Value), uint64(op.Old)
	var got uint64
	switch op.Kind {
	case spec.Load:
		got, a.OK = i.m.Load(key)
	case spec.Store:
		i.m.Store(key, value)
	case spec.LoadOrStore:
		got, a.OK = m.(inserter[K]).LoadOrStore(key, value)
	case spec.LoadAndDelete:
		got, a.OK = m.(taker[K]).LoadAndDelete(key)
	case spec.Delete:
		m.(deleter[K]).Delete(key)
	case spec.Swap:
		got, a.OK = m.(swapper[K]).Swap(key, value)
	case spec.CompareAndSwap:
		a.OK = m.(replacer[K]).CompareAndSwap(key, old, value)
	case spec.CompareAndDelete:
		a.OK = m.(remover[K]).CompareAndDelete(key, old)
	case spec.LoadOrCompute:
		got, a.OK = loadOrCompute(m.(creator[K]), key, value, a)
	case spec.ComputeAdd, spec.ComputeRemove:
		got, a.OK = m.(computer[K]).Compute(key, computation(op))
	case spec.LoadBatch:
		loadBatch(m.(batcher[K]), op.Keys(), a)
	case spec.Range, spec.RangeFirst, spec.RangeStore:
		scan[K](i.m, op, a)
	case spec.Len:
		got = uint64(m.(counter).Len())
	case spec.Clear:
		m.(clearer).Clear()
	}
	a.Value = int(got)
}

func loadOrCompute[K Key](m creator[K], key K, value uint64, a *spec.Answer) (uint64, bool) {
	created := 0
	return m.LoadOrCompute(key, func() uint64 {
		if created++; created > 1 {
			a.Breach = fmt.Sprintf("calls create %d times", created)
		}
		return value
	})
}

func computation(op spec.Op) func(uint64, bool) (uint64, lockfree.Action) {
	return func(old uint64, loaded bool) (uint64, lockfree.Action) {
		switch {
		case op.Kind == spec.ComputeAdd:
			return old + uint64(op.Value), lockfree.Set
		case loaded && old == uint64(op.Old):
			return 0, lockfree.Remove
		}
		return 0, lockfree.Keep
	}
}

func loadBatch[K Key](m batcher[K], numbers []int, a *spec.Answer) {
	var keys []K
	for _, n := range slices.Compact(numbers) {
		keys = append(keys, keyOf[K](n))
	}
	values, found := make([]uint64, len(keys)), make([]bool, len(keys))
	m.LoadBatch(keys, values, found)
	for i, key := range keys {
		if found[i] {
			a.Entries = append(a.Entries, spec.Entry{Key: numberOf(key), Value: int(values[i])})
		}
	}
}

func scan[K Key](m basic[K], op spec.Op, a *spec.Answer) {
	yield := func(key K, value uint64) bool {
		if op.Kind == spec.RangeStore && len(a.Entries) == 0 {
			m.Store(keyOf[K](op.Key), uint64(op.Value))
		}
		return collect(op, a, numberOf(key), int(value))
	}
	if r, ok := m.(ranger[K]); ok && op.Old != spec.ByAll {
		r.Range(yield)
	} else {
		m.(iterable[K]).All()(yield)
	}
}

// collect notes an entry that Range yielded, and stops a Range that runs in a circle.
func collect(op spec.Op, a *spec.Answer, key, value int) (more bool) {
	if op.Kind == spec.RangeFirst && len(a.Entries) > 0 {
		a.Breach = "goes on after its callback has returned false"
	}
	a.Entries = append(a.Entries, spec.Entry{Key: key, Value: value})
	return op.Kind != spec.RangeFirst && len(a.Entries) <= 2*spec.MaxPrefill
}
