package stress

import (
	"runtime"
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
	inProcesses(t, "gcstoptheworld=1", func(t *testing.T) {
		eachKind(t, pairs, func(t *testing.T, k kind[subject]) { stopReaders(t, k, 150, byLoad) })
	})
}

func pairKind[K, V any]() kind[subject] {
	return kind[subject]{typeNames[K, V](), func(*testing.T, bool) subject {
		return &pairSubject[K, V]{pointers: raw.PointersOf[K, V]()}
	}}
}

// A pairSubject is bare slots, with no guard.
type pairSubject[K, V any] struct {
	pairs    [keys]raw.Pair[K, V]
	pointers raw.Pointers
}

func (s *pairSubject[K, V]) insert(key int) {
	s.pairs[key].Store(fresh[K](key), fresh[V](key), s.pointers)
}

func (s *pairSubject[K, V]) remove(key int) { s.pairs[key].Store(*new(K), *new(V), s.pointers) }

func (s *pairSubject[K, V]) reader(_ method, n int, look func() bool) (read func()) {
	return func() { s.copyAll(n, look) }
}

func (s *pairSubject[K, V]) copyAll(n int, look func() bool) {
	for i := range n {
		if key, value := s.pairs[i].Load(s.pointers); look() {
			runtime.KeepAlive(key)
			runtime.KeepAlive(value)
		}
	}
}
