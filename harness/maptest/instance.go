package maptest

import (
	"fmt"
	"iter"
	"reflect"

	"example.com/lockfree"
)

// method is the name of a map's method.
type method string

const (
	load             method = "Load"
	store            method = "Store"
	loadOrStore      method = "LoadOrStore"
	loadAndDelete    method = "LoadAndDelete"
	deleteKey        method = "Delete"
	swap             method = "Swap"
	compareAndSwap   method = "CompareAndSwap"
	compareAndDelete method = "CompareAndDelete"
	loadOrCompute    method = "LoadOrCompute"
	compute          method = "Compute"
	clearAll         method = "Clear"
	rangeAll         method = "Range"
	length           method = "Len"
	snapshot         method = "Snapshot"
	loadBatch        method = "LoadBatch"
)

// instance is one map under test. A method or hook that it lacks is nil.
type instance[K comparable, V any] struct {
	lockfree.Core[K, V]
	Delete           func(K)
	Swap             func(K, V) (V, bool)
	CompareAndSwap   func(K, V, V) bool
	CompareAndDelete func(K, V) bool
	LoadOrCompute    func(K, func() V) (V, bool)
	Compute          func(K, func(V, bool) (V, lockfree.Action)) (V, bool)
	Range            func(func(K, V) bool)
	All              func() iter.Seq2[K, V]
	Len              func() int
	Clear            func()
	Snapshot         func() *instance[K, V]
	LoadBatch        func([]K, []V, []bool)

	invariants  func() error
	probeLength func() float64
}

func newInstance[K comparable, V any](core lockfree.Core[K, V]) *instance[K, V] {
	m := &instance[K, V]{Core: core}
	if c, ok := core.(interface{ Delete(K) }); ok {
		m.Delete = c.Delete
	}
	if c, ok := core.(interface{ Swap(K, V) (V, bool) }); ok {
		m.Swap = c.Swap
	}
	if c, ok := core.(interface{ CompareAndSwap(K, V, V) bool }); ok {
		m.CompareAndSwap = c.CompareAndSwap
	}
	if c, ok := core.(interface{ CompareAndDelete(K, V) bool }); ok {
		m.CompareAndDelete = c.CompareAndDelete
	}
	if c, ok := core.(interface{ LoadOrCompute(K, func() V) (V, bool) }); ok {
		m.LoadOrCompute = c.LoadOrCompute
	}
	if c, ok := core.(interface {
		Compute(K, func(V, bool) (V, lockfree.Action)) (V, bool)
	}); ok {
		m.Compute = c.Compute
	}
	if c, ok := core.(interface{ Range(func(K, V) bool) }); ok {
		m.Range = c.Range
	}
	if c, ok := core.(interface{ All() iter.Seq2[K, V] }); ok {
		m.All = c.All
	}
	if c, ok := core.(interface{ Len() int }); ok {
		m.Len = c.Len
	}
	if c, ok := core.(interface{ Clear() }); ok {
		m.Clear = c.Clear
	}
	if c, ok := core.(interface{ LoadBatch([]K, []V, []bool) }); ok {
		m.LoadBatch = c.LoadBatch
	}
	return m
}

func (m *instance[K, V]) has(name method) bool {
	switch name {
	case load, store, loadOrStore, loadAndDelete:
		return true
	}
	return !reflect.ValueOf(m).Elem().FieldByName(string(name)).IsNil()
}

// holds checks that a quiet map has exactly the wanted entries, by every
// means that the map offers, and that its structure is sound.
func (m *instance[K, V]) holds(want map[K]V) error {
	for k, w := range want {
		if v, ok := m.Load(k); !isNaN(k) && (!ok || !same(v, w)) {
			return fmt.Errorf("Load(%#v) = %v, %v; want %v, true", k, v, ok, w)
		}
	}
	if m.Len != nil && m.Len() != len(want) {
		return fmt.Errorf("Len() = %d, want %d", m.Len(), len(want))
	}
	if m.Range != nil {
		if err := yieldsExactly(m.Range, want); err != nil {
			return fmt.Errorf("m.Range %w", err)
		}
	}
	if m.All != nil {
		if err := yieldsExactly(m.All(), want); err != nil {
			return fmt.Errorf("m.All %w", err)
		}
	}
	if m.invariants != nil {
		if err := m.invariants(); err != nil {
			return fmt.Errorf("invariant: %w", err)
		}
	}
	return nil
}

func yieldsExactly[K comparable, V any](entries iter.Seq2[K, V], want map[K]V) error {
	nans := make(map[string]int) // entries that no lookup can find, counted by their text
	for k, v := range want {
		if isNaN(k) {
			nans[fmt.Sprint(v)]++
		}
	}
	seen := make(map[K]bool, len(want))
	for k, v := range entries {
		w, ok := want[k]
		if isNaN(k) {
			nans[fmt.Sprint(v)]--
			w, ok = v, nans[fmt.Sprint(v)] >= 0
		}
		if seen[k] {
			return fmt.Errorf("yields %#v twice", k)
		}
		if !ok || !same(v, w) {
			return fmt.Errorf("yields %#v: %v, which is not in the map", k, v)
		}
		seen[k] = true
	}
	if len(seen) != len(want) {
		return fmt.Errorf("yields %d entries, want %d", len(seen), len(want))
	}
	for range entries {
		break // the runtime panics if the map goes on yielding
	}
	return nil
}

// isNaN reports whether k is or contains a NaN, and so equals no key.
func isNaN[K comparable](k K) bool {
	other := k
	return k != other
}

// same is equality for values of any type, with NaN the same as NaN.
func same[V any](a, b V) bool {
	return reflect.DeepEqual(a, b) || fmt.Sprintf("%#v", a) == fmt.Sprintf("%#v", b)
}
