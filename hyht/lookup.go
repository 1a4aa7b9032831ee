package hyht

// lookup is Load in any bucket, for a key whose hash is known.
func (m *Map[K, V]) lookup(hash uint64, key K) (value V, ok bool) {
	t, s, _ := m.readable(hash)
	at, value := t.locate(s, hash, key)
	return value, at.present()
}

// A position is where a key was, in one version of its bucket.
type position[K comparable, V any] struct {
	word   word
	list   *spill[K, V]
	slot   slotSet
	listed int // its place in the list, or notListed
}

func (p position[K, V]) present() bool { return p.slot != noSlot || p.listed != notListed }

// locate looks for key in a bucket's slots, and then in its list.
func (t *table[K, V]) locate(s site[K, V], hash uint64, key K) (at position[K, V], value V) {
	for {
		at.word, at.list = s.helpAndRead()
		at.listed = notListed
		if at.slot, value = t.find(s.bucket, at.word, tagOf(hash), key); at.slot == noSlot {
			at.listed, value = at.list.find(hash, key)
		}
		// Linearization point: the bucket has not changed, so the slots and the
		// list were read in one version. A miss needs this too, because an
		// overwrite moves its key.
		if at.slot != noSlot || s.unchanged(at.word) {
			return at, value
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
