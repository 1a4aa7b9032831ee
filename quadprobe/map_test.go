package quadprobe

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
		ProbeLength:    (*Map[K, V]).probeLength,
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

// probeLength counts the cells that a miss visits, and the nodes that a key's tag
// sends a lookup to in vain.
func (m *Map[K, V]) probeLength() float64 {
	t, homes, visits := m.migrated(), 0, 0
	for number := range uint64(t.segments.Size()) {
		s := t.segments.Segment(number)
		homes += len(s.cells)
		for home := range s.mask + 1 {
			for i := range s.bound(home) + 1 {
				visits++
				for n, j := s.memberOf(home, i), uint32(0); n != nil && j <= s.bound(home); j++ {
					if j != i && s.cell(home, j).load().is(member, n.hash) {
						visits++
					}
				}
			}
		}
	}
	return float64(visits) / float64(homes)
}
