package hyht

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// update carries out r, and returns what key held before.
func (m *Map[K, V]) update(key K, r update.Request[V]) (old V, loaded bool) {
	t := m.table.Load()
	if t == nil {
		t = m.current()
	}
	var hash uint64
	if t.hasher.Mixes() {
		hash = t.hasher.Mix(key)
	} else {
		hash = t.hasher.Hash(key)
	}

	var done bool
	var packed raw.Ref
	switch first := t.first(t.segmentOf(hash)).Load(); {
	case first == nil || t.segments.Migrating() || r.Conditional():
	case t.isInline():
		b := first.inlineAt(t.offsetOf(hash))
		if t.mask < segmentSize { // most keys are in the first line, so leave the second be
			raw.PrefetchForWrite(&b.word, &b.word)
		} else {
			raw.PrefetchForWrite(&b.word, b.lastWord())
		}
		var found uint64
		found, loaded, done = b.write(hash, raw.ToWord(key), raw.ToWord(r.Value), r.Change(false), r.Change(true))
		old = raw.FromWord[V](found)
	default:
		// A Store is sure to need an entry, and allocates it during the cache miss.
		b := first.pointerAt(t.offsetOf(hash))
		raw.PrefetchForWrite(&b.word, &b.word)
		if r.Change(true) == update.Replace {
			packed = t.pack(hash, key, r.Value)
		}
		old, loaded, done = t.writePointer(b, hash, key, &r, packed)
	}
	if !done {
		return m.updateLoop(hash, key, &r, packed)
	}
	if delta := r.Change(loaded).Delta(); delta != 0 && t.count.Drift(delta, t.step) {
		m.resizeIfNeeded(t)
	}
	return old, loaded
}

// write is one turn of updateLoop in an inline bucket. If it is not done, it has
// changed nothing.
func (b *bucket) write(hash, key, value uint64, ifAbsent, ifPresent update.Change) (old uint64, loaded, done bool) {
	w, tag := b.load(), tagOf(hash)
	change, next := ifAbsent, w+oneVersion
	for tagged := w.candidates(hash); tagged != 0 && !loaded; tagged = tagged.rest() {
		if p := b.firstPair(tagged); p.key.Load() == key {
			old, loaded = p.value.Load(), true
			change, next = ifPresent, next.with(tagged.first(), empty)
		}
	}

	// Linearization points: the second read, or the CAS to next, as in updateLoop.
	switch {
	case w&(frozen|sealed) != 0, !loaded && b.mayList(w, hash):
		return 0, false, false
	case change == update.None:
		return old, loaded, b.load() == w
	case change == update.Delete:
		return old, true, b.compareAndSwap(w, next)
	}
	free := freeSlot(w, false)
	if free == noSlot || !b.compareAndSwap(w, w.with(free, claimed)) {
		return 0, false, false
	}
	b.fill(free, key, value)
	if done = b.compareAndSwap(w.with(free, claimed), next.with(free, tag)); !done {
		b.unclaim(free)
	}
	return old, loaded, done
}

// writePointer is write for a pointer bucket. Packed may be nil.
func (t *table[K, V]) writePointer(b *bucket, hash uint64, key K, r *update.Request[V], packed raw.Ref) (old V, loaded, done bool) {
	w := b.load()
	next := w + oneVersion
	var place *raw.Slot
	var retired raw.Ref
	for tagged := w.candidates(hash); tagged != 0 && !loaded; tagged = tagged.rest() {
		place = b.pointer(tagged.first())
		if retired = place.Load(); mayHave(retired, hash) && hasKey[K, V](retired, key) {
			old, loaded, next = raw.As[head[V]](retired).value, true, next.with(tagged.first(), empty)
		}
	}

	// Linearization points: as in write.
	switch change := r.Change(loaded); {
	case w&(frozen|sealed|spilled) != 0:
	case change == update.None:
		return old, loaded, b.load() == w
	case change == update.Delete:
		done = b.compareAndSwap(w, next)
	default:
		if packed.IsNil() {
			packed = t.pack(hash, key, r.Value)
		}
		if free := freeSlot(w, false); free != noSlot && b.compareAndSwap(w, w.with(free, claimed)) {
			b.pointer(free).Store(packed)
			if done = b.compareAndSwap(w.with(free, claimed), next.with(free, tagOf(hash))); !done {
				t.release(b, free)
			}
		}
	}
	if done && loaded {
		place.CompareAndSwap(retired, raw.Ref{}) // unless already reused
	}
	return old, loaded, done
}
