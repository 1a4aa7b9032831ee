package hyht

import (
	"slices"

	"example.com/lockfree/internal/resize"
)

// walkAll yields every entry, starting anywhere.
func (m *Map[K, V]) walkAll(yield func(K, V) bool) {
	buckets := m.current().Places()
	classes, start := uint64(buckets), resize.Anywhere(buckets, m.filled)
	for i := range classes {
		if !m.walk((start+i)&(classes-1), classes, start>>58, yield) {
			return
		}
	}
}

// filled returns the number of valid slots in the bucket for hash.
func (m *Map[K, V]) filled(hash uint64) int {
	_, s, _ := m.readable(hash)
	return s.load().valid().count()
}

// walk yields the entries whose hash is class modulo classes, a power of two,
// from place/64 of the way through their bucket, and reports whether to go on. A key's
// class never changes, and each class is copied from one version of one bucket,
// so resizes neither hide nor repeat a key.
func (m *Map[K, V]) walk(class, classes, place uint64, yield func(K, V) bool) bool {
	t, s, buckets := m.readable(class)
	if buckets > classes {
		return m.walk(class, 2*classes, place, yield) && m.walk(class+classes, 2*classes, place, yield)
	}
	var room [2 * slotsPerBucket]hashed[K, V]
	entries := t.contents(s, room[:0])
	if buckets < classes { // the table has shrunk, so the bucket has other classes too
		entries = slices.DeleteFunc(entries, func(e hashed[K, V]) bool { return t.hashOf(&e)&(classes-1) != class })
	}
	split := int(place) * len(entries) / 64
	for _, part := range [...][]hashed[K, V]{entries[split:], entries[:split]} {
		for _, e := range part {
			if !yield(e.key, e.value) {
				return false
			}
		}
	}
	return true
}

// contents appends one version of a bucket to room: its slots, and then its list.
func (t *table[K, V]) contents(s site[K, V], room []hashed[K, V]) []hashed[K, V] {
	for {
		w, list := s.helpAndRead()
		entries := room
		for valid := w.valid(); valid != noSlot; valid = valid.rest() {
			entries = append(entries, t.read(s.bucket, w, valid))
		}
		if s.unchanged(w) {
			return append(entries, list.all()...)
		}
	}
}

// hashOf returns the hash of an entry from contents. An inline slot keeps none.
func (t *table[K, V]) hashOf(e *hashed[K, V]) uint64 {
	if !t.inline || isNaN(e.key) {
		return e.hash
	}
	return t.hasher.Hash(e.key)
}
