package hyht

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/update"
)

// update carries out r in any bucket, and returns what key held before.
func (m *Map[K, V]) update(key K, r update.Request[V]) (old V, loaded bool) {
	hash := m.current().hasher.Hash(key)
	var backoff update.Backoff
	for t, s := m.writable(hash); ; backoff.Retry() {
		at, old := t.locate(s, hash, key)
		change, done := r.Decide(old, at.present()), false
		direct := cursor[K, V]{t, s.bucket, at.word, match{at.slot, tagOf(hash)}}
		switch {
		case change == update.None:
			done = true
		case at.word&sealed != 0:
			t, s = m.writable(hash)
		case at.word&frozen != 0:
			done = m.writeThroughList(t, s, at, change, hashed[K, V]{entry[K, V]{r.Value, key}, hash})
		case at.listed != notListed, change != update.Delete && (at.word.empty() == noSlot || isNaN(key)):
			s.freeze(at.word)
		case change == update.Delete:
			done = m.remove(direct)
		default:
			done = m.store(direct, key, r.Value)
		}
		if done {
			return old, at.present()
		}
	}
}

// isNaN reports whether key differs from itself. Such a key never hashes alike
// twice, so it lives in a spill list, where its hash is kept.
func isNaN[K comparable](key K) bool { return key != key }

// A cursor is what a search saw of a key that is in no list, in a bucket that was
// neither frozen nor sealed. A write may go on from there without another search.
type cursor[K comparable, V any] struct {
	table  *table[K, V]
	bucket *bucket
	word   word
	match  // nested, since the compiler keeps only four fields, and four words, in registers
}

type match struct {
	slot slotSet
	tag  tag
}

// store tries to put an entry in a slot, in place of the key's old one if it has one.
func (m *Map[K, V]) store(at cursor[K, V], key K, value V) (done bool) {
	t, b := at.table, at.bucket
	mine := at.word.empty().first()
	if at.slot == noSlot && isNaN(key) || !b.claim(at.word, mine) {
		return false
	}
	if raw.Size[raw.Pair[K, V]]() <= maxInline && t.inline { // fill, without the call
		b.tags.StoreByte(mine.index(), uint8(at.tag))
		raw.PairAt[K, V](&b.word, headSize, mine.index()).Store(key, value, t.pointers)
	} else {
		t.fill(b, mine, hashed[K, V]{entry[K, V]{value, key}, t.hasher.Hash(key)})
	}
	switch {
	// Linearization point: the new slot turns valid and the old one invalid in
	// one step, so no reader sees the key twice or not at all.
	case !b.commit(at.word|mine.asClaimed(), t.exchange(at.slot, mine)):
		t.release(b, mine)
		return false
	case at.slot == noSlot:
		m.count(t, +1)
	case t.pointers != 0:
		t.release(b, at.slot)
	}
	return true
}

// remove tries to take the key out of its slot.
func (m *Map[K, V]) remove(at cursor[K, V]) (done bool) {
	t, b := at.table, at.bucket
	// Linearization point.
	if !b.commit(at.word, t.exchange(at.slot, noSlot)) {
		return false
	}
	if t.pointers != 0 {
		t.release(b, at.slot)
	}
	m.count(t, -1)
	return true
}

// writeThroughList tries to make a change in a frozen bucket. An entry still takes
// a slot if it can. A listed key does so only if that leaves another: in a full
// bucket, the next overwrite would just push some key back to the list.
func (m *Map[K, V]) writeThroughList(t *table[K, V], s site[K, V], at position[K, V], change update.Change, e hashed[K, V]) (done bool) {
	mine, added := noSlot, []hashed[K, V](nil)
	if change != update.Delete {
		empty := at.word.empty()
		if !isNaN(e.key) && (at.listed == notListed || empty.rest() != noSlot) && s.claim(at.word, empty.first()) {
			mine = empty.first()
			t.fill(s.bucket, mine, e)
		} else {
			added = []hashed[K, V]{e}
		}
	}
	done = s.propose(at.word, t.exchange(at.slot, mine), at.list, at.list.edited(at.listed, added...))
	if !done && mine != noSlot {
		t.release(s.bucket, mine)
	}
	if done && at.slot != noSlot && t.pointers != 0 {
		t.release(s.bucket, at.slot)
	}
	if done && change != update.Replace {
		m.count(t, change.Delta())
	}
	// Many goroutines can overfill a small table before any one has added enough to look at the count.
	const longList = 4
	if done && change == update.Insert && len(at.list.all()) == longList {
		m.resizeIfNeeded(t)
	}
	return done
}

// count records an insert or a delete.
func (m *Map[K, V]) count(t *table[K, V], delta int64) {
	if t.entries.Drift(delta, t.step) {
		m.resizeIfNeeded(t)
	}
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
