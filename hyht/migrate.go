package hyht

import (
	"math/bits"

	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
)

// migrate seals a family's source segments, and copies their entries to targets
// that no one else can see until they are published.
func (t *table[K, V]) migrate(family *resize.Family[segment[K, V]]) {
	b := builder[K, V]{table: t, family: family}
	for range family.Targets {
		if family.Done() {
			return
		}
		b.targets = append(b.targets, t.newSegment())
	}
	for _, source := range family.Sources {
		t.sealSegment(source)
		for offset := range source.spills {
			if family.Done() {
				return
			}
			b.copyBucket(t.siteIn(source, uint64(offset)))
		}
	}
	for i, target := range b.targets {
		if family.Publish(i, target) {
			t.addSegment(family.Number(i), target.first)
		}
	}
}

// sealSegment seals every bucket of s. It then visits their entries, in a loop
// without locked instructions, so that those cache misses overlap.
func (t *table[K, V]) sealSegment(s *segment[K, V]) {
	const ahead = 8
	for offset := range s.spills {
		next := t.siteIn(s, uint64(offset+ahead))
		raw.PrefetchForWrite(&next.word, &next.word)
		t.siteIn(s, uint64(offset)).seal()
	}
	for offset := 0; offset < len(s.spills) && !t.inline; offset++ {
		b := s.first.pointerAt(uint(offset))
		b.touchEntries(b.load().valid())
	}
}

// seal ends all writing to the bucket, and returns its last view. In a frozen
// bucket the seal has to compete with the writers' proposals.
func (s site[K, V]) seal() (word, *spill[K, V]) {
	for {
		switch w, list := s.view(); {
		case w&sealed != 0:
			return w, list
		case w&frozen != 0:
			s.propose(w, w|sealed, list, list.edited(notListed))
		case s.compareAndSwap(w, w|sealed):
			return w | sealed, list
		}
	}
}

// A builder fills the unpublished targets of one family, by plain stores.
type builder[K comparable, V any] struct {
	*table[K, V]
	family  *resize.Family[segment[K, V]]
	targets []*segment[K, V]
}

// copyBucket copies a sealed bucket.
func (b *builder[K, V]) copyBucket(from site[K, V]) {
	w, list := from.view()
	if b.isInline() {
		b.copyPairs(from.bucket, w.valid())
	} else {
		b.copyPointers(from.bucket, w.valid())
	}
	for _, e := range list.all() {
		b.add(e)
	}
}

func (b *builder[K, V]) copyPairs(from *bucket, valid slotSet) {
	for ; valid != 0; valid = valid.rest() {
		p := from.pair(valid.first())
		key, value := p.key.Load(), p.value.Load()
		var hash uint64
		if b.direct {
			hash = b.hasher.Mix(raw.FromWord[K](key))
		} else {
			hash = b.hasher.Hash(raw.FromWord[K](key))
		}
		to := b.target(hash).first.inlineAt(b.offsetOf(hash))
		if free := to.place(hash); free != noSlot {
			to.pair(free).key.Init(key)
			to.pair(free).value.Init(value)
		} else {
			b.add(entry[K, V]{head[V]{hash, raw.FromWord[V](value)}, raw.FromWord[K](key)})
		}
	}
}

// copyPointers shares the entries with the old bucket.
func (b *builder[K, V]) copyPointers(from *bucket, valid slotSet) {
	for ; valid != 0; valid = valid.rest() {
		ref := from.pointer(valid.first()).Load()
		hash := raw.As[head[V]](ref).hash
		to := b.target(hash).first.pointerAt(b.offsetOf(hash))
		if free := to.place(hash); free != noSlot {
			to.pointer(free).Init(ref)
		} else {
			b.add(b.unpack(ref))
		}
	}
}

func (b *builder[K, V]) target(hash uint64) *segment[K, V] {
	return b.targets[b.family.Target(hash/segmentSize)]
}

// add puts e in a slot, or else in a spill list.
func (b *builder[K, V]) add(e entry[K, V]) {
	s := b.siteIn(b.target(e.hash), e.hash)
	switch free := s.place(e.hash); {
	case free == noSlot:
		if s.load()&spilled == 0 {
			s.word.Init(uint64(s.load() | spilled))
			s.list.Store(newSpill[K, V](1))
		}
		list := s.list.Load()
		list.entries = append(list.entries, e)
		if s.inline {
			s.filter().Init(s.filter().Load() | uint64(filterBit(e.hash)))
		}
	case b.isInline():
		s.pair(free).key.Init(raw.ToWord(e.key))
		s.pair(free).value.Init(raw.ToWord(e.value))
	default:
		s.pointer(free).Init(b.pack(e.hash, e.key, e.value))
	}
}

// place tags a free slot of an unpublished bucket, and returns it for filling.
func (b *bucket) place(hash uint64) uint {
	// Slots fill from the first, so the word's length tells how many are taken.
	w := b.word.Load()
	free := uint(bits.Len64(w&(uint64(spilled)-1))+3) / 4
	if free != noSlot {
		b.word.Init(w | uint64(tagOf(hash))<<(4*free))
	}
	return free
}
