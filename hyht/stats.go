package hyht

import "example.com/lockfree/internal/histogram"

// Stats describes the shape of a map. It is exact if the map is quiet.
type Stats struct {
	Len     int
	Inline  bool // whether keys and values live in the buckets
	Buckets int

	// Fill[n] is the number of buckets that hold n entries, spilled ones
	// included.
	Fill []int

	SpilledBuckets int // buckets with entries in a spill list
	SpilledEntries int

	Resizes  int  // since the map was made or cleared
	Resizing bool // whether some buckets are yet to migrate; Fill leaves those out
}

// Stats walks the map and describes its shape.
func (m *Map[K, V]) Stats() Stats {
	m.current()
	return m.core.built().stats()
}

func (t *table) stats() Stats {
	stats := Stats{
		Len:      t.entries.Sum(),
		Inline:   t.inline,
		Buckets:  t.buckets(),
		Resizes:  t.resizes,
		Resizing: t.segments.Migrating(),
	}
	for _, s := range t.sites() {
		w, list := t.helpAndRead(s)
		stats.Fill = histogram.Add(stats.Fill, w.valid().count()+list.len())
		stats.SpilledBuckets += min(list.len(), 1)
		stats.SpilledEntries += list.len()
	}
	return stats
}

// sites returns the buckets in order, leaving out those yet to migrate.
func (t *table) sites() (sites []site) {
	for hash := range uint64(t.buckets()) {
		if s := t.segmentFor(hash); s != nil {
			sites = append(sites, s.site(hash))
		}
	}
	return sites
}
