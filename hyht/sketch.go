package hyht

import "example.com/lockfree/internal/sketch"

// Sketch describes a quiet map to "compare draw", leaving out buckets yet to migrate.
// It is not for other callers.
func (m *Map[K, V]) Sketch(buckets *[]sketch.Bucket[K, V]) {
	t := m.current()
	for hash := range t.mask + 1 {
		if s := t.segmentFor(hash); s != nil {
			*buckets = append(*buckets, t.sketchBucket(t.siteIn(s, hash)))
		}
	}
}

func (t *table[K, V]) sketchBucket(at site[K, V]) sketch.Bucket[K, V] {
	w, list := at.view()
	b := sketch.Bucket[K, V]{Word: uint64(w), Version: int(w.version())}
	for i, name := range []string{"spilled", "frozen", "turn", "sealed"} {
		if w&(spilled<<i) != 0 {
			b.Flags = append(b.Flags, name)
		}
	}
	for slot := range uint(slotsPerBucket) {
		e, c := t.read(at.bucket, slot), code(w>>(4*slot)&15)
		b.Slots = append(b.Slots, sketch.BucketSlot[K, V]{Entry: e.sketch(), Code: int(c), Valid: c >= firstTag})
	}
	for _, e := range list.all() {
		b.Spill = append(b.Spill, e.sketch())
	}
	return b
}

func (e entry[K, V]) sketch() sketch.Entry[K, V] {
	return sketch.Entry[K, V]{Key: e.key, Value: e.value}
}
