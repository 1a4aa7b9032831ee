package shallowctrie

import "example.com/lockfree/internal/histogram"

// Stats describes the shape of a map. It is exact if the map is quiet.
type Stats struct {
	Len int

	// Depths[d] is the number of keys at depth d. The top CNode's slots are at depth 0.
	Depths []int

	CNodes int
	Lists  int // LNodes

	// Generation is the number of snapshots in this map's ancestry, those taken
	// by Range included. SharedCNodes is the number of CNodes that date from
	// before the last one, and which a write must therefore copy.
	Generation   int
	SharedCNodes int
}

// Stats walks the map and describes its shape.
func (m *Map[K, V]) Stats() Stats {
	t := m.current()
	gen := t.gen.Load()
	stats := Stats{Generation: int(gen)}
	walk(t.top(), -1, 0, func(n node, depth int) bool {
		if n.isCNode() {
			stats.CNodes++
			if n.cnode().gen < gen {
				stats.SharedCNodes++
			}
			return true
		}
		if n.Tag() == kindLNode {
			stats.Lists++
		}
		for range pairsOf[K, V](n) {
			stats.Len++
			stats.Depths = histogram.Add(stats.Depths, depth)
		}
		return true
	})
	return stats
}
