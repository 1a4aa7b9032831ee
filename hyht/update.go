package hyht

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// updateLoop carries out r in any bucket, and returns what key held before. If
// packed is not nil, it is the entry to store.
func (m *Map[K, V]) updateLoop(hash uint64, key K, r *update.Request[V], packed raw.Ref) (old V, loaded bool) {
	t, s := m.writable(hash)
	mine := uint(noSlot) // the slot that this call has claimed and filled
	for {
		w, list := s.view()
		if w&sealed != 0 {
			t.release(s.bucket, mine)
			mine = noSlot
			t, s = m.writable(hash)
			continue
		}
		slot, old := t.find(s.bucket, w, hash, key)
		listed := notListed
		if slot == noSlot && list != nil {
			listed, old = list.find(hash, key)
		}
		loaded := slot != noSlot || listed != notListed

		change := r.Decide(old, loaded)
		if change == update.None {
			// Linearization point: as for a lookup.
			if s.load() != w {
				continue
			}
			t.release(s.bucket, mine)
			return old, loaded
		}

		if free := freeSlot(w, listed != notListed); change != update.Delete && mine == noSlot && free != noSlot {
			if !s.compareAndSwap(w, w.with(free, claimed)) {
				continue
			}
			mine, w = free, w.with(free, claimed)
			t.fill(s.bucket, mine, hash, key, r.Value, packed)
		}

		next, retired := w, raw.Ref{}
		if mine != noSlot {
			next = next.with(mine, tagOf(hash))
		}
		if slot != noSlot {
			next = next.with(slot, empty)
			if !t.isInline() {
				retired = s.pointer(slot).Load()
			}
		}

		homeless := change != update.Delete && mine == noSlot
		switch {
		case w&frozen != 0:
			var add []entry[K, V]
			if homeless {
				add = []entry[K, V]{{head[V]{hash, r.Value}, key}}
			}
			if !s.propose(w, next, list, list.edited(listed, add...)) {
				continue
			}
		case homeless || listed != notListed:
			s.compareAndSwap(w, w|frozen)
			continue
		// Linearization point: the new slot turns valid and the old one empty in
		// one step, so no reader sees the key twice or not at all.
		case !s.compareAndSwap(w, next+oneVersion):
			continue
		}

		if !retired.IsNil() {
			s.pointer(slot).CompareAndSwap(retired, raw.Ref{}) // unless already reused
		}
		if change != update.Replace && t.count.Drift(change.Delta(), t.step) {
			m.resizeIfNeeded(t)
		}
		return old, loaded
	}
}

// freeSlot returns the slot that a write should claim, or noSlot. A listed key
// takes one only if that leaves another: an overwrite in a full bucket would
// just push some key back to the list.
func freeSlot(w word, listed bool) uint {
	free := w.match(empty)
	if free == 0 || listed && free.rest() == 0 {
		return noSlot
	}
	return free.first()
}

// writable returns the bucket for hash in the current table, and that table.
// During a resize, it first does one share of the work.
func (m *Map[K, V]) writable(hash uint64) (*table[K, V], site[K, V]) {
	for {
		t := m.table.Load()
		if t.segments.Migrating() {
			m.help(t, hash)
		}
		if s := t.segmentFor(hash); s != nil {
			return t, t.siteIn(s, hash)
		}
	}
}
