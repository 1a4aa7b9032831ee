package quadprobe

import (
	"example.com/lockfree/internal/hashing"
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
	if raw.Size[K]() <= hashing.MaxMixed && t.hasher.Mixes() {
		hash = t.hasher.Mix(raw.ToWords(key))
	} else {
		hash = t.hasher.Hash(key)
	}
	var backoff update.Backoff
	for s := t.segments.Segment(hash / segmentSize); ; s = nil {
		if s == nil {
			t, s, _ = m.readable(hash)
		}
		if home := s.at(hash); r.Certain() { // any other call would take the line from its readers for nothing
			raw.PrefetchForWrite(&home.word, &home.word)
		}
		at, old := s.find(hash, key)
		change, result := r.Change(at.present()), conflict
		if r.Conditional() {
			change = r.Decide(old, at.present())
		}
		switch {
		case change == update.None:
			// Linearization point: as for a lookup.
			return old, at.present()
		case at.word&frozen != 0:
		case change == update.Replace:
			result = s.overwrite(at, entry[K, V]{r.Value, key, hash})
		case change == update.Delete:
			result = s.erase(at, hash)
		default:
			if result = s.insert(entry[K, V]{r.Value, key, hash}); t.sameSize && result == done && !t.inserted.Load() {
				t.inserted.Store(true)
			}
		}
		if result == ranOut {
			m.makeRoom(t)
		}
		if result == done && change != update.Replace && t.count.Drift(change.Delta(), t.step) {
			m.resizeIfNeeded(t)
		}
		if result != done || t.segments.Migrating() {
			m.help(hash)
		}
		if result == done {
			return old, at.present()
		}
		backoff.Retry()
	}
}

// erase tries to delete a member. At home, one without pointers leaves nothing to tidy.
func (s *segment[K, V]) erase(at position, hash uint64) outcome {
	next := at.word.in(busy) &^ contended
	if at.probe == 0 && s.keyPointers|s.slotPointers == 0 {
		next = at.word.emptied()
	}
	// Linearization point.
	if !s.change(at, next) {
		return conflict
	}
	if at.word = next; next.state() == busy {
		s.release(at, hash)
	}
	return done
}

// release makes a cell that the caller owns empty. The bound must fall first: once the
// cell is empty, it has another owner.
func (s *segment[K, V]) release(at position, hash uint64) {
	if at.probe > 0 {
		s.lowerBound(hash, at.probe)
	}
	s.setKey(at.cell, *new(K))
	if mine := at.word.current(); mine != noSlot {
		s.wipe(at.cell, mine)
	}
	at.advance(at.word, at.word.emptied())
}
