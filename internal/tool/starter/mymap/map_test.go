package mymap

import (
	"testing"

	"example.com/lockfree/harness/maptest"
)

func subject[K comparable, V any]() maptest.Subject {
	return maptest.Map[K, V, *Map[K, V]]{New: New[K, V], NewWith: NewWith[K, V]}
}

// Run "go test -v" to see each part, and those that wait for another method.
func TestConformance(t *testing.T) {
	maptest.Run(t,
		subject[uint64, uint64](),
		subject[string, uint64](),
		subject[*string, *string](),
		subject[float64, float32](),
		subject[any, []byte](),
		subject[maptest.Padded, struct{}](),
	)
}
