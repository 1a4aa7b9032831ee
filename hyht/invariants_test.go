package hyht

import (
	"fmt"

	"example.com/lockfree/internal/raw"
)

// eachBucket visits the buckets of a quiet map, of both tables if it is resizing.
func (m *Map[K, V]) eachBucket(visit func(t *table[K, V], s site[K, V], number, buckets uint64) error) error {
	classes, seen := uint64(m.current().Places()), map[site[K, V]]bool{}
	for class := uint64(0); class < classes; class++ {
		t, s, buckets := m.readable(class)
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

// checkInvariants tests the package's numbered invariants on a quiet map.
func (m *Map[K, V]) checkInvariants() error {
	keys := map[K]bool{}
	err := m.eachBucket(func(t *table[K, V], s site[K, V], number, buckets uint64) error {
		return t.checkBucket(s, number, buckets, keys)
	})
	if err != nil {
		return err
	}
	if len(keys) != m.Len() {
		return fmt.Errorf("the buckets hold %d keys, but the count is %d", len(keys), m.Len())
	}
	return nil
}

func (t *table[K, V]) checkBucket(s site[K, V], number, buckets uint64, keys map[K]bool) error {
	w, list := s.load(), s.list.Load()
	switch {
	case w&(frozen|sealed|claimedBits) != 0:
		return fmt.Errorf("word %#x shows an unfinished operation", w)
	case list == nil && w&filterBits != 0, list != nil && w&filterBits != list.filter():
		return fmt.Errorf("word %#x disagrees with a list of %d", w, len(list.all()))
	}
	for free := w.empty(); free != noSlot && t.pointers != 0; free = free.rest() {
		if !raw.Identical(t.read(s.bucket, w, free), hashed[K, V]{}) {
			return fmt.Errorf("empty slot %d keeps an entry alive", free.index())
		}
	}
	slots := w.valid()
	for _, e := range t.contents(s, nil) {
		hash := t.hashOf(&e)
		switch {
		case keys[e.key]:
			return fmt.Errorf("key %v is there twice", e.key)
		case hash%buckets != number:
			return fmt.Errorf("key %v belongs in bucket %d", e.key, hash%buckets)
		case slots != noSlot && (isNaN(e.key) || s.candidates(w, tagOf(hash))&slots.first() == noSlot):
			return fmt.Errorf("key %v does not belong in slot %d, or has the wrong tag", e.key, slots.index())
		}
		keys[e.key], slots = true, slots.rest()
	}
	return nil
}
