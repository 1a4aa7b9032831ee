package hyht

import "example.com/lockfree/internal/raw"

// batchSize is the number of lookups whose cache misses LoadBatch overlaps.
const batchSize = 256

// loadBatch looks up at most batchSize keys. A lookup branches on what it reads,
// so the processor cannot run far ahead of one. A loop that only touches the
// buckets has no such branch, and all of its misses are in flight at once.
func (m *Map[K, V]) loadBatch(keys []K, values []V, found []bool) {
	t := m.current()
	var hashes [batchSize]uint64
	for i, key := range keys {
		if t.hasher.Mixes() {
			hashes[i] = t.hasher.Mix(key)
		} else {
			hashes[i] = t.hasher.Hash(key)
		}
	}
	if t.isInline() {
		t.touchInline(hashes[:len(keys)])
		m.loadInline(t, hashes[:len(keys)], keys, values, found)
		return
	}
	t.touchPointers(hashes[:len(keys)])
	for i, key := range keys {
		values[i], found[i] = m.lookup(hashes[i], key)
	}
}

func (x *index) touchInline(hashes []uint64) {
	for _, hash := range hashes {
		if first := x.first(x.segmentOf(hash)).Load(); first != nil {
			b := first.inlineAt(x.offsetOf(hash))
			b.load()
			b.lastWord().Load()
		}
	}
}

// loadInline answers from the slots, and then from the spill lists. In a dense
// table a few keys of each batch are listed, and their misses overlap as well.
func (m *Map[K, V]) loadInline(t *table[K, V], hashes []uint64, keys []K, values []V, found []bool) {
	var room [batchSize]int
	left := room[:0]
	for i, key := range keys {
		if value, ok := t.peek(hashes[i], raw.ToWord(key)); ok {
			values[i], found[i] = raw.FromWord[V](value), true
		} else {
			left = append(left, i) // and leave values[i] be: it may be keys[i]
		}
	}
	for _, i := range left {
		if s := t.segmentFor(hashes[i]); s != nil {
			if at := t.siteIn(s, hashes[i]); at.mayList(at.load(), hashes[i]) {
				if entries := at.list.Load().all(); len(entries) > 0 {
					raw.Touch(&entries[len(entries)-1])
				}
			}
		}
	}
	for _, i := range left {
		values[i], found[i] = m.load(keys[i])
	}
}

// peek finds most keys that are in inline slots. False means only "look properly".
func (x *index) peek(hash, key uint64) (value uint64, ok bool) {
	if first := x.first(x.segmentOf(hash)).Load(); first != nil {
		b := first.inlineAt(x.offsetOf(hash))
		w := b.load()
		for tagged := w.candidates(hash); tagged != 0; tagged = tagged.rest() {
			if p := b.firstPair(tagged); p.key.Load() == key {
				value = p.value.Load()
				// Linearization point: as for a lookup.
				return value, b.load() == w
			}
		}
	}
	return 0, false
}

// touchPointers touches the buckets, and then their entries that may match.
func (x *index) touchPointers(hashes []uint64) {
	var buckets [batchSize]*bucket
	for i, hash := range hashes {
		if first := x.first(x.segmentOf(hash)).Load(); first != nil {
			buckets[i] = first.pointerAt(x.offsetOf(hash))
			buckets[i].load()
		}
	}
	for i, hash := range hashes {
		if b := buckets[i]; b != nil {
			b.touchEntries(b.load().match(tagOf(hash)))
		}
	}
}

// touchEntries reads the hash at the head of some pointer slots' entries.
func (b *bucket) touchEntries(slots slotSet) {
	for ; slots != 0; slots = slots.rest() {
		if ref := b.pointer(slots.first()).Load(); !ref.IsNil() {
			raw.Touch(raw.As[uint64](ref))
		}
	}
}
