package hyht

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/sketch"
)

// Sketch describes a quiet map to "compare draw", leaving out buckets yet to migrate.
// It is not for other callers.
func (m *Map[K, V]) Sketch(buckets *[]sketch.Bucket[K, V]) {
	m.current()
	t := m.core.built()
	entry := func(slot *raw.Opaque) (e sketch.Entry[K, V]) {
		if t.inline {
			p := raw.View[K, V](slot, t.shape)
			e.Key, e.Value = p.Key, p.Value
		} else if boxed := box.Open[K, V](box.Load(slot)); boxed != nil {
			e.Key, e.Value = boxed.Key, boxed.Value
		}
		return e
	}
	for _, s := range t.sites() {
		w, list := t.helpAndRead(s)
		b := sketch.Bucket[K, V]{Word: uint64(w), Version: int(w.version()), Flags: w.flags()}
		for i := range place(t.slots.count()) {
			slot := sketch.BucketSlot[K, V]{Tag: int(uint8(s.tags.Load() >> (8 * i))), Valid: w.valid()&i.slot() != noSlot}
			slot.Entry = entry(s.slot(i, t.shape.Size()))
			b.Slots = append(b.Slots, slot)
		}
		for i := range list.len() {
			b.Spill = append(b.Spill, entry(t.element(list, i).slot()))
		}
		*buckets = append(*buckets, b)
	}
}

func (w word) version() (version uint64) {
	for bit := word(1 << 63); bit != 0; bit >>= 1 {
		if versionBits&bit != 0 {
			version = 2*version + uint64(w/bit&1)
		}
	}
	return version
}

func (w word) flags() (names []string) {
	for i, flag := range []word{filterBits, frozen, turn, sealed} {
		if w&flag != 0 {
			names = append(names, []string{"spilled", "frozen", "turn", "sealed"}[i])
		}
	}
	return names
}
