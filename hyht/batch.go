package hyht

import "example.com/lockfree/internal/raw"

// batchSize is the number of lookups whose cache misses LoadBatch overlaps.
const batchSize = 256

// loadBatch looks up at most batchSize keys. A lookup branches on what it reads,
// so the processor cannot run far ahead of one. A loop that only touches memory
// has no such branch, and all of its misses are in flight at once.
func (m *Map[K, V]) loadBatch(keys []K, values []V, found []bool) {
	t := m.current()
	var hashes [batchSize]uint64
	var buckets [batchSize]*bucket
	for i, key := range keys {
		if t.hasher.Mixes() {
			hashes[i] = t.hasher.Mix(raw.ToWords(key))
		} else {
			hashes[i] = t.hasher.Hash(key)
		}
	}
	for i, hash := range hashes[:len(keys)] {
		if first := raw.Untagged[bucket](t.First(hash / segmentSize)); first != nil {
			buckets[i] = t.at(first, t.Offset(hash))
			raw.Touch(buckets[i])
			raw.Touch(t.secondLine(buckets[i]))
		}
	}
	t.touchCandidates(hashes[:len(keys)], buckets[:len(keys)])

	var room [batchSize]int
	left := room[:0]
	for i, key := range keys {
		if b := buckets[i]; b != nil {
			// Linearization point: as for a lookup.
			if slot, value := t.find(b, b.load(), tagOf(hashes[i]), key); slot != noSlot {
				values[i], found[i] = value, true
				continue
			}
		}
		left = append(left, i) // and leave values[i] be: it may be keys[i]
	}
	for _, i := range left {
		t.touchList(hashes[i])
	}
	for _, i := range left {
		values[i], found[i] = m.lookup(hashes[i], keys[i])
	}
}

// touchCandidates touches the slots that may hold each key, if they can lie beyond a
// bucket's second cache line, and then whatever comparing their keys would read.
func (t *table[K, V]) touchCandidates(hashes []uint64, buckets []*bucket) {
	for i := 0; i < len(buckets) && t.inline && t.bucketSize > 2*cacheLine; i++ {
		if b := buckets[i]; b != nil {
			if slots := b.candidates(b.load(), tagOf(hashes[i])); slots != noSlot {
				pairOf[K, V](b, slots).Touch()
			}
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
func (t *table[K, V]) indirect() bool { return !t.inline || t.hasher.HashesText() }

// touchKeys touches that object, for some slots that are valid in w.
func (t *table[K, V]) touchKeys(b *bucket, w word, slots slotSet) {
	for ; slots != noSlot; slots = slots.rest() {
		if t.inline {
			if key, _ := pairOf[K, V](b, slots).Load(t.pointers); b.unchanged(w) {
				raw.TouchText(raw.ToString(key))
			}
		} else if e, _ := boxOf[K, V](b, slots).Load(t.pointers); b.unchanged(w) {
			raw.Touch(e)
		}
	}
}

// touchList touches the spill list for hash, if the key may be there. In a dense
// table a few keys of each batch are.
func (t *table[K, V]) touchList(hash uint64) {
	if s := t.segmentFor(hash); s != nil {
		if at := t.siteIn(s, hash); at.load().mayList(tagOf(hash)) {
			if entries := at.list.Load().all(); len(entries) > 0 {
				raw.Touch(&entries[len(entries)-1].hash)
			}
		}
	}
}
