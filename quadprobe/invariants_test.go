package quadprobe

import "fmt"

// checkInvariants tests the package's numbered invariants on a quiet map.
func (m *Map[K, V]) checkInvariants() error {
	keys, seen := map[K]bool{}, map[*segment[K, V]]bool{}
	for n := range uint64(4 * m.current().segments.Size()) { // a source may be four times the size
		if _, s, segments := m.readable(n * segmentSize); !seen[s] {
			seen[s] = true
			if err := s.checkInvariants(n, uint64(segments), keys); err != nil {
				return fmt.Errorf("segment %d of %d: %w", n, segments, err)
			}
		}
	}
	if len(keys) != m.Len() {
		return fmt.Errorf("the cells hold %d keys, but the count is %d", len(keys), m.Len())
	}
	return nil
}

func (s *segment[K, V]) checkInvariants(number, segments uint64, keys map[K]bool) error {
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
			n, ok := s.memberOf(home, i)
			if !ok {
				continue
			}
			members--
			switch {
			case !s.probe(home, i).load().is(member, n.hash):
				return fmt.Errorf("key %v has the wrong tag", n.key)
			case n.hash/segmentSize%segments != number%segments:
				return fmt.Errorf("key %v is in the wrong segment", n.key)
			case keys[n.key]:
				return fmt.Errorf("key %v is there twice", n.key)
			default:
				keys[n.key] = true
			}
		}
	}
	if members != 0 {
		return fmt.Errorf("%d members lie beyond their bounds", members)
	}
	return nil
}
