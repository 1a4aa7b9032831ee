package hyht

import (
	"fmt"

	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
)

// eachBucket visits the buckets of a quiet map, of both tables if it is resizing.
func (m *Map[K, V]) eachBucket(visit func(t *table, s site, number, buckets uint64) error) error {
	m.current()
	classes, seen := uint64(m.core.built().buckets()), map[site]bool{}
	for class := uint64(0); class < classes; class++ {
		t, s, buckets := m.core.readable(class)
		if classes = max(classes, buckets); seen[s] {
			continue
		}
		seen[s] = true
		if err := visit(t, s, class%buckets, buckets); err != nil {
			return fmt.Errorf("bucket %d of %d: %w", class%buckets, buckets, err)
		}
	}
	return nil
}

// A resident is a key in a quiet bucket.
type resident[K comparable] struct {
	key   K
	hash  uint64
	place place
}

func (m *Map[K, V]) residents(t *table, s site) (all []resident[K]) {
	keyIn := func(slot *raw.Opaque) K {
		if t.inline {
			return raw.Cast[raw.Pair[K, V]](slot).Key
		}
		return box.Open[K, V](box.Load(slot)).Key
	}
	for slots := s.load().valid(); slots != noSlot; slots = slots.rest() {
		slot := s.slot(slots.index(), t.shape.Size())
		r := resident[K]{key: keyIn(slot), place: slots.index()}
		if t.inline {
			r.hash = m.hash(r.key, false)
		} else {
			r.hash = box.Load(slot).Hash
		}
		all = append(all, r)
	}
	for i := range s.list().len() {
		e := t.element(s.list(), i)
		all = append(all, resident[K]{keyIn(e.slot()), e.hash, place(slotsPerBucket + i)})
	}
	return all
}

// checkInvariants tests the package's numbered invariants on a quiet map.
func (m *Map[K, V]) checkInvariants() error {
	keys := map[K]bool{}
	err := m.eachBucket(func(t *table, s site, number, buckets uint64) error {
		return m.checkBucket(t, s, number, buckets, keys)
	})
	if err != nil {
		return err
	}
	if len(keys) != m.Len() {
		return fmt.Errorf("the buckets hold %d keys, but the count is %d", len(keys), m.Len())
	}
	return nil
}

func (m *Map[K, V]) checkBucket(t *table, s site, number, buckets uint64, keys map[K]bool) error {
	w, list := s.load(), s.list()
	switch {
	case w&(frozen|sealed|claimedBits) != 0:
		return fmt.Errorf("word %#x shows an unfinished operation", w)
	case w&filterBits != t.filter(list):
		return fmt.Errorf("word %#x disagrees with a list of %d", w, list.len())
	case w.valid()&^t.slots != noSlot:
		return fmt.Errorf("word %#x has a slot that the bucket lacks", w)
	}
	for free := w.empty() & t.slots; free != noSlot; free = free.rest() {
		slot := s.slot(free.index(), t.shape.Size())
		before := string([]byte(raw.Bytes(slot, t.shape.Size())))
		if t.shape.Wipe(slot); raw.Bytes(slot, t.shape.Size()) != before {
			return fmt.Errorf("empty slot %d keeps an entry alive", free.index())
		}
	}
	for _, r := range m.residents(t, s) {
		switch {
		case keys[r.key]:
			return fmt.Errorf("key %v is there twice", r.key)
		case r.hash%buckets != number:
			return fmt.Errorf("key %v belongs in bucket %d", r.key, r.hash%buckets)
		case !r.place.listed() && (r.key != r.key || s.candidates(w, tagOf(r.hash))&r.place.slot() == noSlot):
			return fmt.Errorf("key %v does not belong in slot %d, or has the wrong tag", r.key, r.place)
		}
		keys[r.key] = true
	}
	return nil
}
