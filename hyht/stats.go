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
	t := m.current()
	stats := Stats{
		Len:      t.entries.Sum(),
		Inline:   t.inline,
		Buckets:  t.Places(),
		Resizes:  t.resizes,
		Resizing: t.segments.Migrating(),
	}
	for n := range uint64(t.segments.Size()) {
		s := t.segments.Segment(n)
		if s == nil {
			continue
		}
		for offset := range s.spills {
			w, list := t.siteIn(s, uint64(offset)).helpAndRead()
			listed := len(list.all())
			stats.Fill = histogram.Add(stats.Fill, w.valid().count()+listed)
			stats.SpilledBuckets += min(listed, 1)
			stats.SpilledEntries += listed
		}
	}
	return stats
}
