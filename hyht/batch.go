package hyht

import (
	"fmt"

	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
)

// batchSize is the number of lookups whose cache misses LoadBatch overlaps.
const batchSize = 256

// LoadBatch sets values[i] and found[i] to the results of Load(keys[i]), for
// each key. On a map too large for the processor's caches it is faster than a
// loop, because the cache misses overlap. Each lookup is atomic; the batch is
// not, and its lookups take effect in no particular order. The slices may overlap,
// with the result that a loop would have, so keys can be translated in place. It
// panics if values or found is shorter than keys.
func (m *Map[K, V]) LoadBatch(keys []K, values []V, found []bool) {
	checkRoom(len(keys), len(values), len(found))
	values, found = values[:len(keys)], found[:len(keys)]
	step := batchSize
	if raw.Overlap(keys, found) || raw.Overlap(values, found) || raw.Overlap(keys, values) && !raw.Aligned(keys, values) {
		step = 1 // one lookup's result may be another's key
	}
	var room [batchSize]uint64
	for done := 0; done < len(keys); done += step {
		hashes := room[:min(step, len(keys)-done)]
		for i := range hashes {
			hashes[i] = m.hash(keys[done+i], false)
		}
		m.core.touch(hashes)
		for i, hash := range hashes {
			var value V
			ok := m.find(hash, keys[done+i], &value).present()
			values[done+i], found[done+i] = value, ok
		}
	}
}

func checkRoom(keys, values, flags int) {
	if values < keys || flags < keys {
		panic(fmt.Sprintf("hyht: LoadBatch has %d keys, but room for %d values and %d flags", keys, values, flags))
	}
}

// touch brings in what the lookups of at most batchSize hashes will read. A lookup branches on
// what it reads, so the processor cannot run far ahead of one. A loop that only touches
// memory has no such branch, and all of its misses are in flight at once.
func (m *core) touch(hashes []uint64) {
	t := m.table.Load()
	var room [batchSize]*bucket
	buckets := room[:len(hashes)]
	for i, hash := range hashes {
		if first := t.shortcut(hash); first != nil {
			buckets[i] = t.at(first, hash)
		}
	}
	g := t.geometry // in registers, since the shorter this loop is, the more of its misses overlap
	for _, b := range buckets {
		if b != nil {
			raw.Touch(b)
			raw.Touch(g.secondLine(b))
		}
	}
	var listed [batchSize]uint64 // in a dense table a few keys of each batch are
	lists := listed[:0]
	for i, b := range buckets {
		if b == nil {
			continue
		}
		w, tag := b.load(), tagOf(hashes[i])
		slots := b.candidates(w, tag)
		if t.stride > 2*cacheLine && slots != noSlot { // it may lie beyond the second line
			t.shape.Touch(b.slot(slots.index(), t.shape.Size()))
		}
		if w.mayList(tag) && slots == noSlot {
			lists = append(lists, hashes[i])
		}
	}
	for _, hash := range lists {
		_, s, _ := m.readable(hash)
		if list := s.list(); list != nil {
			raw.Touch(list)
		}
	}
	for i := 0; i < len(buckets) && t.indirect(); i++ {
		if b := buckets[i]; b != nil {
			w := b.load()
			t.touchKeys(b, w, b.candidates(w, tagOf(hashes[i])))
		}
	}
}

// indirect reports whether a slot's key, or its text, is in another object.
func (t *table) indirect() bool { return !t.inline || t.hasher.HashesText() }

// touchKeys touches that object, for some slots that are valid in w.
func (t *table) touchKeys(b *bucket, w word, slots slotSet) {
	for ; slots != noSlot; slots = slots.rest() {
		slot := b.slot(slots.index(), t.shape.Size())
		if !t.inline {
			if head := box.Load(slot); b.unchanged(w) {
				raw.Touch(head)
			}
		} else if key := raw.View[string, struct{}](slot.At(uintptr(t.keyOffset)), raw.StringShape).Key; b.unchanged(w) {
			raw.TouchText(key)
		}
	}
}
