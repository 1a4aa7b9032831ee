package hyht

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
)

// migrate seals a chunk's source segments, and copies their entries to targets
// that no one else can see until they are published.
func (t *table) migrate(chunk *resize.Chunk) {
	if chunk.Done() {
		return
	}
	// Sealing comes first, so that a helper that is overtaken meanwhile allocates nothing.
	for _, source := range chunk.Sources() {
		t.sealSegment(raw.Untagged[segment](source), chunk.Start)
	}
	if chunk.Done() {
		return
	}
	b := builder{table: t, low: t.newSegment()}
	if b.high = b.low; chunk.Targets > 1 && !chunk.Done() {
		b.high = t.newSegment()
	}
	for _, source := range chunk.Sources() {
		source := raw.Untagged[segment](source)
		for offset := range uint64(source.mask + 1) {
			if offset%64 == 0 && chunk.Done() {
				return
			}
			b.copyBucket(source.site(offset))
		}
	}
	for i, target := range []*segment{b.low, b.high}[:chunk.Targets] {
		chunk.Publish(i, raw.NewRef(target, 0), t.shortcutTo(target))
	}
}

// sealSegment seals every bucket of s. It then visits their keys, in a loop
// without locked instructions, so that those cache misses overlap.
func (t *table) sealSegment(s *segment, start uint64) {
	const ahead = 8
	large := t.segments.Size() > 1
	for offset := start; offset <= start+uint64(s.mask); offset++ {
		if next := s.at(s.first, offset+ahead); large {
			raw.PrefetchForWrite(&next.word, s.secondLine(next))
		}
		t.seal(s.site(offset))
	}
	for offset := uint64(0); offset <= uint64(s.mask) && large && t.indirect(); offset++ {
		b := s.at(s.first, offset)
		w := b.load()
		t.touchKeys(b, w, w.valid())
	}
}

// seal ends all writing to the bucket. In a frozen bucket the seal has to compete
// with the writers' proposals.
func (l *layout) seal(s site) {
	for {
		switch w, list := l.helpAndRead(s); {
		case w&sealed != 0:
			return
		case w&frozen != 0:
			same := l.edited(list, nowhere, entry{})
			same.out, same.in, same.flags = int8(nowhere), int8(nowhere), uint8(sealed>>56)
			l.propose(s, w, list, same)
		case s.compareAndSwap(w, w|sealed):
			return
		}
	}
}

// A builder fills the unpublished targets of one chunk, by plain stores. There are two
// if a table of full segments is doubling. Otherwise low and high are the same.
type builder struct {
	table     *table
	low, high *segment
}

// copyBucket copies a sealed bucket.
func (b builder) copyBucket(from site) {
	w, list := from.load(), (*spill)(nil)
	if w&filterBits != 0 {
		list = from.list()
	}
	b.table.kind.copySlots(from.bucket, w.valid(), b)
	for i := range list.len() {
		e := b.table.element(list, i)
		b.add(entry{e.slot(), e.hash, e.nan})
	}
}

// add puts e in a slot, or else in a spill list.
func (b builder) add(e entry) {
	if !e.nan {
		if slot := b.reserve(e.hash); slot != nil {
			b.table.shape.Init(slot, e.slot)
			return
		}
	}
	b.list(e)
}

func (b builder) target(hash uint64) *segment {
	s := b.low
	if hash&(uint64(b.table.segments.Size())*segmentSize/2) != 0 {
		s = b.high
	}
	return s
}

// reserve makes a slot valid for an entry, which the caller must put there. It returns nil if the bucket is full.
func (b builder) reserve(hash uint64) *raw.Opaque {
	t := b.table
	to := t.at(b.target(hash).first, hash)
	w := word(to.word.Peek())
	slot := (t.slots &^ w.valid()).first()
	if slot == noSlot {
		return nil
	}
	to.word.Init(uint64(w | slot.asValid()))
	to.tags.Init(to.tags.Peek() | uint64(slot>>7)*uint64(tagOf(hash)))
	return to.slot(slot.index(), t.shape.Size())
}

// list puts e in a spill list.
func (b builder) list(e entry) {
	to := b.target(e.hash).site(e.hash)
	to.listPointer().Init(raw.NewRef(b.table.edited(to.list(), nowhere, e), 0))
	to.word.Init(to.word.Peek() | uint64(tagOf(e.hash).filterBit()))
}
