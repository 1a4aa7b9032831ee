package hyht

// lookup is Load in any bucket, for a key whose hash is known.
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	t, s, _ := m.readable(hash)
	for {
		w, list := s.view()
		slot, value := t.find(s.bucket, w, hash, key)
		listed := notListed
		if slot == noSlot {
			listed, value = list.find(hash, key)
		}
		// Linearization point: the word has not changed, so the slots and the
		// list were read in one version. A miss needs this too, because an
		// overwrite moves its key.
		if s.load() == w {
			return value, slot != noSlot || listed != notListed
		}
	}
}

// readable returns the current table, the bucket that holds the keys of hash, and
// the number of buckets in that bucket's table. Readers never help a resize:
// until a segment is migrated, they read its source.
//
// The bucket may be sealed by the time it is read. It then shows its last
// contents, which were current at some moment of this call.
func (m *Map[K, V]) readable(hash uint64) (t *table[K, V], at site[K, V], buckets uint64) {
	for {
		t = m.table.Load()
		if s, segments := t.segments.Readable(hash / segmentSize); s != nil {
			return t, t.siteIn(s, hash), uint64(segments * len(s.spills))
		}
	}
}
