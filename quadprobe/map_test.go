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
		subject[string, *string](),
		subject[[3]byte, string](),
		subject[string, [8]string](), // too large for a cell
		subject[int, [2]*string](),   // small enough, but a copy would hide its pointers
		subject[int8, int16](),
		subject[uint32, struct{}](),
		subject[float64, float32](),
		subject[int, float64](),
		subject[any, []byte](),
		subject[maptest.Padded, any](),
	)
}

// probeLength counts the cells that a miss visits, and the keys that a key's tag
// sends a lookup to in vain.
func (m *Map[K, V]) probeLength() float64 {
	m.current()
	t, homes, visits := m.core.migrated(), 0, 0
	for number := range uint64(t.segments.Size()) {
		s := t.segmentFor(number * segmentSize)
		homes += int(s.mask + 1)
		for home := range s.mask + 1 {
			for i := range s.bound(home) + 1 {
				visits++
				at := s.memberOf(home, i)
				for j := uint32(0); at.present() && j <= s.bound(home); j++ {
					if j != i && (s.probe(home, j).load()^at.word)&(stateBits|tagBits) == 0 {
						visits++
					}
				}
			}
		}
	}
	return float64(visits) / float64(homes)
}
