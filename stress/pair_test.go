package stress

import (
	"reflect"
	"runtime"
	"slices"
	"testing"

	"example.com/lockfree/internal/raw"
)

// A map drops a torn copy within nanoseconds, so it seldom shows a hidden pointer. These
// readers do little but copy, and they keep what they have copied.
func TestReadersStopInACopy(t *testing.T) {
	pairs := []kind[subject]{
		pairKind[string, []int](),
		pairKind[any, twoStrings](),
		pairKind[[1]string, fourFields](),
		pairKind[[4]uint64, *object](),
		pairKind[int, user](),
		pairKind[[2]*object, int](),
		pairKind[fiveFields, struct{}](),
		pairKind[string, withArray](),
	}
	pairs = slices.DeleteFunc(pairs, func(k kind[subject]) bool { return k.new == nil })
	inProcesses(t, "gcstoptheworld=1", func(t *testing.T) {
		eachKind(t, pairs, func(t *testing.T, k kind[subject]) { stopReaders(t, k, 150, byLoad) })
	})
}

// pairKind returns no kind for a pair that the maps would box. The test fails if one of those is let in.
func pairKind[K, V any]() kind[subject] {
	shape, sharable := raw.ShapeOf(reflect.TypeFor[raw.Pair[K, V]]())
	if !sharable {
		return kind[subject]{}
	}
	return kind[subject]{typeNames[K, V](), func(*testing.T, bool) subject { return &pairSubject[K, V]{shape: shape} }}
}

// A pairSubject is bare slots, with no guard.
type pairSubject[K, V any] struct {
	pairs [keys]raw.Pair[K, V]
	shape raw.Shape
}

func (s *pairSubject[K, V]) insert(key int) {
	raw.Store(raw.Erase(&s.pairs[key]), s.shape, new(fresh[K](key)), new(fresh[V](key)))
}

func (s *pairSubject[K, V]) remove(key int) { s.shape.Wipe(raw.Erase(&s.pairs[key])) }

func (s *pairSubject[K, V]) reader(_ method, n int, look func() bool) (read func()) {
	return func() { s.copyAll(n, look) }
}

func (s *pairSubject[K, V]) copyAll(n int, look func() bool) {
	for i := range n {
		p := raw.View[K, V](raw.Erase(&s.pairs[i]), s.shape)
		if key, value := p.Key, p.Value; look() {
			runtime.KeepAlive(key)
			runtime.KeepAlive(value)
		}
	}
}
