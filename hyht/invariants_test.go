package hyht

import (
	"fmt"
	"math/bits"
)

// eachBucket visits the buckets of a quiet map, of both tables if it is resizing.
func (m *Map[K, V]) eachBucket(visit func(t *table[K, V], s site[K, V], number, buckets uint64) error) error {
	classes, seen := uint64(m.current().buckets()), map[site[K, V]]bool{}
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
	w := s.load()
	switch listed := len(s.list.Load().all()); {
	case w&(frozen|sealed) != 0 || w.match(claimed) != 0:
		return fmt.Errorf("word %#x shows an unfinished operation", w)
	case (w&spilled != 0) != (listed > 0):
		return fmt.Errorf("word %#x disagrees with a list of %d", w, listed)
	}
	for free := w.match(empty); free != 0 && !t.inline; free = free.rest() {
		if !s.pointer(free.first()).Load().IsNil() {
			return fmt.Errorf("empty slot %d keeps an entry alive", free.first())
		}
	}
	for i, e := range t.contents(s, nil) {
		if keys[e.key] {
			return fmt.Errorf("key %v is there twice", e.key)
		}
		keys[e.key] = true
		hash := t.hashOf(&e)
		if hash%buckets != number {
			return fmt.Errorf("key %v belongs in bucket %d", e.key, hash%buckets)
		}
		if i < bits.OnesCount32(uint32(w.valid())) && w.match(tagOf(hash)) == 0 {
			return fmt.Errorf("key %v has the wrong tag", e.key)
		}
	}
	return nil
}
