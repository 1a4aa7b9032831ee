package hyht

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
)

// An entry is what a write puts in a slot or a list. One with no slot means a delete.
type entry struct {
	slot *raw.Opaque // a private copy of what the slot is to hold
	hash uint64

	// nan says that the key differs from itself. Such a key never hashes alike
	// twice, so it lives in a spill list, where its hash is kept.
	nan bool
}

// store tries to give key a value. Like every try, it fails if the bucket is no longer as it was at the position.
// Boxed is their box, if the caller has made one.
func (m *Map[K, V]) store(at position, hash uint64, key K, value *V, boxed *box.Box[K, V]) (done bool) {
	t, b, size := at.table, at.bucket, raw.Size[raw.Pair[K, V]]()
	inline := fits(size) && t.inline
	if !inline && boxed == nil {
		boxed = &box.Box[K, V]{Head: box.Head{Hash: hash}, Key: key, Value: *value}
	}
	mine := (at.word.empty() & t.slots).first()
	if nan := !at.present() && key != key; nan || mine == noSlot || !at.plain() {
		e := entry{raw.Erase(&boxed), hash, nan}
		if inline {
			e.slot = raw.Erase(&raw.Pair[K, V]{Key: key, Value: *value})
		}
		return m.core.writeThroughList(at, e)
	}
	if !b.claim(at.word, mine) {
		return false
	}
	if b.setTag(mine, hash); inline {
		raw.Store(b.slot(mine.index(), size), t.shape, &key, value)
	} else {
		raw.PointerShape.Store(b.slot(mine.index(), pointerSize), raw.Erase(&boxed))
	}
	return m.core.commit(at, hash, mine)
}

// plain reports whether a write to a position can leave the list alone.
func (at position) plain() bool { return at.word&(frozen|sealed) == 0 && !at.place.listed() }

// commit tries to put a slot that has been claimed and filled at a position.
func (m *core) commit(at position, hash uint64, mine slotSet) (done bool) {
	t, b, old := at.table, at.bucket, at.place.slot()
	// Linearization point: the new slot turns valid and the old one invalid in
	// one step, so no reader sees the key twice or not at all.
	if !b.commit(at.word|mine.asClaimed(), t.exchange(old, mine)) {
		t.release(b, mine)
		return false
	}
	if old == noSlot {
		m.follow(t, hash, +1)
		return true
	}
	if t.shape.HasPointers() {
		t.release(b, old)
	}
	if t.segments.Migrating() {
		m.help(t, hash, false)
	}
	return true
}

// remove tries to delete the key at a position.
func (m *core) remove(at position, hash uint64) (done bool) {
	if !at.plain() {
		return m.writeThroughList(at, entry{hash: hash})
	}
	t, b, old := at.table, at.bucket, at.place.slot()
	// Linearization point.
	if !b.commit(at.word, t.exchange(old, noSlot)) {
		return false
	}
	if t.shape.HasPointers() {
		t.release(b, old)
	}
	m.follow(t, hash, -1)
	return true
}

// exchange returns the bits that a commit flips to make one slot valid in place of
// another. Either may be noSlot. A slot with pointers passes to the committer, to
// be cleared: once empty, it could have another owner.
func (l *layout) exchange(old, new slotSet) word {
	flip := (old | new).asValid() | new.asClaimed()
	if l.shape.HasPointers() {
		flip |= old.asClaimed()
	}
	return flip
}

// release clears a claimed slot, so that it keeps nothing alive, and makes it empty.
func (l *layout) release(b *bucket, slot slotSet) {
	l.shape.Wipe(b.slot(slot.index(), l.shape.Size()))
	b.unclaim(slot)
}

// follow does one share of any resize, and counts the entries that a write has added.
func (m *core) follow(t *table, hash uint64, added int64) {
	if t.segments.Migrating() {
		m.help(t, hash, false)
	}
	if added != 0 && t.entries.Leaves(added, t.least, t.most) {
		m.resizeIfNeeded(t)
	}
}

// writeThroughList is a try that freezes the bucket, unless it is frozen, and proposes its change.
// If the bucket is sealed, it helps to build the next one instead.
func (m *core) writeThroughList(at position, e entry) (done bool) {
	t, s, _ := m.readable(e.hash)
	w, list := t.helpAndRead(s)
	if w&sealed != 0 {
		m.help(t, e.hash, true)
		return false
	}
	if s.bucket != at.bucket || !w.sameAs(at.word) || w&frozen == 0 && !s.compareAndSwap(w, w|frozen) {
		return false
	}
	if !t.proposeWrite(s, w|frozen, list, at.place, e) {
		return false
	}
	var added int64
	if e.slot == nil {
		added = -1
	} else if !at.present() {
		added = +1
	}
	m.follow(t, e.hash, added)

	// Many goroutines can overfill a small table before any one has added enough to look at the count.
	const longList = 4
	if added > 0 && list.len() == longList {
		m.resizeIfNeeded(t)
	} else if w.isMilestone() {
		m.growIfHalfFull(t)
	}
	return true
}

// proposeWrite tries to put e in place of old, in a frozen bucket. An entry still takes a slot if it can. A listed key
// does so only if that leaves another: in a full bucket, the next overwrite would just push some key back to the list.
func (l *layout) proposeWrite(s site, w word, list *spill, old place, e entry) (done bool) {
	in, empty := nowhere, w.empty()&l.slots
	fitsSlot := e.slot != nil && !e.nan && empty != noSlot && (!old.listed() || empty.rest() != noSlot)
	if fitsSlot && s.claim(w, empty.first()) {
		in = empty.index()
		s.setTag(empty, e.hash)
		l.shape.Store(s.slot(in, l.shape.Size()), e.slot)
		e.slot = nil
	}
	edited := l.edited(list, old, e)
	edited.out, edited.in = int8(min(old, slotsPerBucket)), int8(in)
	done = l.propose(s, w, list, edited)
	if !done && in != nowhere {
		l.release(s.bucket, in.slot())
	}
	if done && old.slot() != noSlot && l.shape.HasPointers() {
		l.release(s.bucket, old.slot())
	}
	return done
}
