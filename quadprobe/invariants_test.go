package quadprobe

import (
	"fmt"

	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
)

// checkInvariants tests the package's numbered invariants on a quiet map.
func (m *Map[K, V]) checkInvariants() error {
	if m.current().resizes == 0 {
		m.core.migrated() // so that no segment is blank
	}
	keys, seen := map[K]bool{}, map[*segment]bool{}
	for n := range uint64(4 * m.current().segments.Size()) { // a source may be four times the size
		if _, s, segments := m.core.readable(n * segmentSize); !seen[s] {
			seen[s] = true
			if err := m.checkSegment(s, n, uint64(segments), keys); err != nil {
				return fmt.Errorf("segment %d of %d: %w", n, segments, err)
			}
		}
	}
	if len(keys) != m.Len() {
		return fmt.Errorf("the cells hold %d keys, but the count is %d", len(keys), m.Len())
	}
	return nil
}

func (m *Map[K, V]) checkSegment(s *segment, number, segments uint64, keys map[K]bool) error {
	members := 0
	for i := range s.mask + 1 {
		switch w := s.at(i).load(); {
		case w&(frozen|scanning) != 0, w.state() != member && w.state() != empty, w&takenBits != w.current().asTaken():
			return fmt.Errorf("cell %d's word %#x shows an unfinished operation", i, w)
		case w.state() == member:
			members++
		}
	}
	for home := range s.mask + 1 {
		for i := range s.bound(home) + 1 {
			at := s.memberOf(home, i)
			if !at.present() {
				continue
			}
			members--
			key := m.keyAt(s, at)
			switch hash, _ := s.kind.hash(s, at.cell, at.word); {
			case hash&s.mask != home:
				return fmt.Errorf("key %v is taken to have home %d", key, home)
			case !at.word.is(member, hash):
				return fmt.Errorf("key %v has the wrong tag", key)
			case hash/segmentSize%segments != number%segments:
				return fmt.Errorf("key %v is in the wrong segment", key)
			case keys[key]:
				return fmt.Errorf("key %v is there twice", key)
			default:
				keys[key] = true
			}
		}
	}
	if members != 0 {
		return fmt.Errorf("%d members lie beyond their bounds", members)
	}
	return nil
}

func (m *Map[K, V]) keyAt(s *segment, at position) K {
	if s.inline {
		return raw.Cast[field[K]](s.key(at.cell)).Key
	}
	return box.Open[K, V](box.Load(s.value(at.cell, at.word))).Key
}
