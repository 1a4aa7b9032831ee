package shallowctrie

import (
	"testing"

	"example.com/lockfree/harness/maptest"
)

func subject[K comparable, V any]() maptest.Subject {
	return maptest.Map[K, V, *Map[K, V]]{
		New:            func() *Map[K, V] { return new(Map[K, V]) }, // so that first use is raced too
		NewWith:        NewWith[K, V],
		Invariants:     (*Map[K, V]).checkInvariants,
		GrowsGradually: true,
		AtomicRange:    true,
	}
}

func TestConformance(t *testing.T) {
	maptest.Run(t,
		subject[uint64, uint64](),
		subject[string, uint64](),
		subject[*string, *string](),
		subject[int8, int16](),
		subject[uint32, struct{}](),
		subject[float64, float32](),
		subject[int, float64](),
		subject[any, []byte](),
		subject[maptest.Padded, any](),
	)
}
