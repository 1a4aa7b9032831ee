package quadprobe

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// An entry is private copies of what a cell's key and one of its slots are to hold.
type entry struct {
	key, value *raw.Opaque
	hash       uint64
}

// update carries out r, and returns what key held before.
func (m *Map[K, V]) update(hash uint64, key K, r update.Request[V]) (old V, loaded bool) {
	t := m.core.table.Load()
	var backoff update.Backoff
	for s := t.segmentFor(hash); ; s = nil {
		if s == nil {
			t, s, _ = m.core.readable(hash)
		}
		if home := s.at(hash); r.Certain() { // any other call would take the line from its readers for nothing
			raw.PrefetchForWrite(&home.word, &home.word)
		}
		at, old := find[K, V](s, member, hash, key, toTheBound)
		change, result := r.Change(at.present()), conflict
		if r.Conditional() {
			change = r.Decide(old, at.present())
		}
		switch {
		case change == update.None:
			// Linearization point: as for a lookup.
			return old, at.present()
		case at.word&frozen != 0:
		case change == update.Delete:
			result = s.erase(at, hash)
		default:
			e := entry{hash: hash}
			if raw.Size[inlineCell[K, V]]() <= maxInline && t.inline {
				e.key, e.value = raw.Erase(&field[K]{Key: key}), raw.Erase(&field[V]{Key: r.Value})
			} else {
				boxed := &box.Box[K, V]{Head: box.Head{Hash: hash}, Key: key, Value: r.Value}
				e.value = raw.Erase(&boxed)
			}
			if change == update.Replace {
				result = s.overwrite(at, e)
				break
			}
			result = s.insert(e, func(state word, i uint32) position {
				at, _ := find[K, V](s, state, hash, key, i)
				return at
			}, backoff.Patient())
		}
		if result != done || change != update.Replace || t.segments.Migrating() {
			m.core.follow(t, hash, change, result)
		}
		if result == done {
			return old, at.present()
		}
		backoff.Retry()
	}
}

// follow does what a try leaves to do: it counts, makes room, and does one share of any resize.
func (m *core) follow(t *table, hash uint64, change update.Change, result outcome) {
	if result == done && change == update.Insert && t.sameSize && !t.inserted.Load() {
		t.inserted.Store(true)
	}
	if result == ranOut {
		m.makeRoom(t)
	}
	if result == done && change != update.Replace && t.count.Leaves(change.Delta(), t.least, t.most) {
		m.resizeIfNeeded(t)
	}
	if result != done || t.segments.Migrating() {
		m.help(hash, result != done)
	}
}

// erase tries to delete a member. At home, one without pointers leaves nothing to tidy.
func (s *segment) erase(at position, hash uint64) outcome {
	next := at.word.in(busy) &^ contended
	if at.probe == 0 && !s.keyShape.HasPointers() && !s.slotShape.HasPointers() {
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
func (s *segment) release(at position, hash uint64) {
	if at.probe > 0 {
		s.lowerBound(hash, at.probe)
	}
	s.keyShape.Wipe(s.key(at.cell))
	if mine := at.word.current(); mine != noSlot {
		s.slotShape.Wipe(s.slot(at.cell, mine))
	}
	at.advance(at.word, at.word.emptied())
}
