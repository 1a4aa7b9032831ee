package hyht

import "example.com/lockfree/internal/sketch"

// Sketch describes a quiet map to "compare draw", leaving out buckets yet to migrate.
// It is not for other callers.
func (m *Map[K, V]) Sketch(buckets *[]sketch.Bucket[K, V]) {
	t := m.current()
	for hash := range uint64(t.Places()) {
		if s := t.segmentFor(hash); s != nil {
			*buckets = append(*buckets, t.sketchBucket(t.siteIn(s, hash)))
		}
	}
}

func (t *table[K, V]) sketchBucket(at site[K, V]) sketch.Bucket[K, V] {
	w, list := at.helpAndRead()
	b := sketch.Bucket[K, V]{Word: uint64(w), Version: int(w / oneVersion)}
	for i, flag := range []word{filterBits, frozen, turn, sealed} {
		if w&flag != 0 {
			b.Flags = append(b.Flags, []string{"spilled", "frozen", "turn", "sealed"}[i])
		}
	}
	for i := range slotsPerBucket {
		slot, tag := slotSet(1<<i), uint8(at.tags.Load()>>(8*i))
		b.Slots = append(b.Slots, sketch.BucketSlot[K, V]{Entry: t.read(at.bucket, w, slot).sketch(), Tag: int(tag), Valid: w.valid()&slot != noSlot})
	}
	for _, e := range list.all() {
		b.Spill = append(b.Spill, e.sketch())
	}
	return b
}

func (e entry[K, V]) sketch() sketch.Entry[K, V] {
	return sketch.Entry[K, V]{Key: e.key, Value: e.value}
}
