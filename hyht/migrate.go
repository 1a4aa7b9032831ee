package hyht

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
)

// migrate seals a chunk's source segments, and copies their entries to targets
// that no one else can see until they are published.
func (t *table[K, V]) migrate(chunk *resize.Chunk[segment[K, V]]) {
	// Sealing comes first, so that a helper that is overtaken meanwhile allocates nothing.
	for _, source := range chunk.Sources {
		t.sealSegment(source, chunk.Start)
	}
	b := builder[K, V]{table: t, chunk: chunk}
	for range chunk.Targets {
		if chunk.Done() {
			return
		}
		b.targets = append(b.targets, t.newSegment())
	}
	for _, source := range chunk.Sources {
		for offset := range source.spills {
			if offset%64 == 0 && chunk.Done() {
				return
			}
			b.copyBucket(t.siteIn(source, uint64(offset)))
		}
	}
	for i, target := range b.targets {
		if chunk.Publish(i, target) {
			t.open(chunk.Number(i), target)
		}
	}
}

// sealSegment seals every bucket of s. It then visits their keys, in a loop
// without locked instructions, so that those cache misses overlap.
func (t *table[K, V]) sealSegment(s *segment[K, V], start uint64) {
	const ahead = 8
	for offset := start; offset < start+uint64(len(s.spills)); offset++ {
		next := t.siteIn(s, offset+ahead)
		raw.PrefetchForWrite(&next.word, t.secondLine(next.bucket))
		t.siteIn(s, offset).seal()
	}
	for offset := 0; offset < len(s.spills) && t.indirect(); offset++ {
		b := t.at(s.first, uint(offset))
		w := b.load()
		t.touchKeys(b, w, w.valid())
	}
}

// seal ends all writing to the bucket. In a frozen bucket the seal has to compete
// with the writers' proposals.
func (s site[K, V]) seal() {
	for {
		switch w, list := s.helpAndRead(); {
		case w&sealed != 0:
			return
		case w&frozen != 0:
			s.propose(w, sealed, list, list.edited(notListed))
		case s.compareAndSwap(w, w|sealed):
			return
		}
	}
}

// A builder fills the unpublished targets of one chunk, by plain stores.
type builder[K comparable, V any] struct {
	*table[K, V]
	chunk   *resize.Chunk[segment[K, V]]
	targets []*segment[K, V]
}

// copyBucket copies a sealed bucket.
func (b *builder[K, V]) copyBucket(from site[K, V]) {
	w, list := from.helpAndRead()
	for valid := w.valid(); valid != noSlot; valid = valid.rest() {
		if b.inline {
			var e entry[K, V]
			e.key, e.value = pairOf[K, V](from.bucket, valid).Peek()
			if b.hasher.Mixes() {
				b.add(b.hasher.Mix(raw.ToWords(e.key)), &e, nil)
			} else {
				b.add(b.hasher.Hash(e.key), &e, nil)
			}
		} else {
			e, _ := boxOf[K, V](from.bucket, valid).Peek()
			b.add(e.hash, &e.entry, e)
		}
	}
	for _, e := range list.all() {
		b.add(e.hash, &e.entry, nil)
	}
}

// add puts e in a slot, or else in a spill list. Shared is its box, if it has one.
func (b *builder[K, V]) add(hash uint64, e *entry[K, V], shared *hashed[K, V]) {
	to := b.siteIn(b.targets[b.chunk.Target(hash/segmentSize)], hash)
	w := word(to.word.Peek())
	slot := w.empty().first()
	if slot == noSlot || isNaN(e.key) {
		if w&filterBits == 0 {
			to.list.Store(newSpill[K, V](1))
		}
		list := to.list.Load()
		list.entries = append(list.entries, hashed[K, V]{*e, hash})
		to.word.Init(uint64(w | tagOf(hash).filterBit()))
		return
	}
	to.word.Init(uint64(w | slot.asValid()))
	to.tags.Init(to.tags.Peek() | uint64(tagOf(hash))<<(8*slot.index()%64))
	if b.inline {
		pairOf[K, V](to.bucket, slot).Init(e.key, e.value)
		return
	}
	if shared == nil {
		shared = &hashed[K, V]{*e, hash}
	}
	boxOf[K, V](to.bucket, slot).Init(shared, struct{}{})
}
