package quadprobe

import "example.com/lockfree/internal/histogram"

// Stats describes the shape of a map. It is exact if the map is quiet.
type Stats struct {
	Len   int
	Cells int

	// Probes[i] is the number of keys at probe i, which a lookup finds in the
	// (i+1)th cell that it visits.
	Probes []int

	// Bounds[i] is the number of homes whose bound is i, where a lookup of an
	// absent key visits i+1 cells.
	Bounds []int

	Resizes int // since the map was made or cleared
}

// Stats walks the map and describes its shape. It first ends any resize.
func (m *Map[K, V]) Stats() Stats {
	m.current()
	return m.core.migrated().stats()
}

func (t *table) stats() Stats {
	stats := Stats{Len: t.count.Sum(), Resizes: t.resizes}
	for n := range uint64(t.segments.Size()) {
		if s := t.segmentFor(n * segmentSize); s != nil {
			s.addTo(&stats)
		}
	}
	return stats
}

func (s *segment) addTo(stats *Stats) {
	stats.Cells += int(s.mask + 1)
	for home := range s.mask + 1 {
		bound := s.bound(home)
		stats.Bounds = histogram.Add(stats.Bounds, int(bound))
		for i := range bound + 1 {
			if s.memberOf(home, i).present() {
				stats.Probes = histogram.Add(stats.Probes, int(i))
			}
		}
	}
}
