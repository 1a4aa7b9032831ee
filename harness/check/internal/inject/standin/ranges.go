package standin

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
)

// A range statement over a slice, a map or a channel becomes
//
//	for it, k, v := Over(x); it.Next(&k, &v); {
//
// whose variables have the same scope and lifetime in every version of Go.

// Elements reads a slice one element at a time.
type Elements[E any] struct {
	all  []E
	next int
	site string
}

func OverSlice[E any](s []E, site string) (it Elements[E], i int, e E) {
	return Elements[E]{all: s, site: site}, i, e
}

func (it *Elements[E]) Next(i *int, e *E) bool {
	if it.next == len(it.all) {
		return false
	}
	*i, *e = it.next, *Reads(&it.all[it.next], it.site)
	it.next++
	return true
}

// Entries takes a map in the order of its keys, since the runtime's order is random.
type Entries[K comparable, V any] struct {
	m    map[K]V
	keys []K
	site string
}

func OverMap[K comparable, V any](m map[K]V, site string) (it Entries[K, V], k K, v V) {
	return Entries[K, V]{m, sortedKeys(ReadsMap(m, site)), site}, k, v
}

func (it *Entries[K, V]) Next(k *K, v *V) bool {
	for len(it.keys) > 0 {
		key := it.keys[0]
		it.keys = it.keys[1:]
		if value, ok := ReadsMap(it.m, it.site)[key]; ok {
			*k, *v = key, value
			return true
		}
	}
	return false
}

func sortedKeys[K comparable, V any](m map[K]V) []K {
	keys := slices.AppendSeq(make([]K, 0, len(m)), maps.Keys(m))
	switch ordered := any(keys).(type) {
	case []uint64:
		slices.Sort(ordered)
	case []int:
		slices.Sort(ordered)
	case []string:
		slices.Sort(ordered)
	default:
		sortByText(keys)
	}
	return keys
}

func sortByText[K comparable](keys []K) {
	texts := make(map[K]string, len(keys))
	for _, key := range keys {
		texts[key] = fmt.Sprint(key)
	}
	slices.SortFunc(keys, func(a, b K) int { return cmp.Compare(texts[a], texts[b]) })
}

// All, Keys and Values are those of package maps.
func All[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for _, key := range sortedKeys(m) {
			if value, ok := m[key]; ok && !yield(key, value) {
				return
			}
		}
	}
}

func Keys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { All(m)(func(key K, _ V) bool { return yield(key) }) }
}

func Values[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { All(m)(func(_ K, value V) bool { return yield(value) }) }
}

// Messages receives from a channel until it is closed.
type Messages[T any] struct{ c <-chan T }

func OverChannel[T any](c <-chan T, _ string) (it Messages[T], v T, _ struct{}) {
	return Messages[T]{c}, v, struct{}{}
}

func (it Messages[T]) Next(v *T, _ *struct{}) bool {
	value, ok := From(it.c).ReceiveOK()
	if ok {
		*v = value
	}
	return ok
}
