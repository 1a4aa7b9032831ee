package quadprobe

import (
	"slices"

	"example.com/lockfree/internal/resize"
)

// walkAll yields every entry, starting anywhere.
func (m *Map[K, V]) walkAll(yield func(K, V) bool) {
	t := m.current()
	classes, start := uint64(t.segments.Size()), resize.Anywhere(t.Places(), m.filled)
	for i := range classes {
		if !m.walk((start/segmentSize+i)&(classes-1), classes, start, yield) {
			return
		}
	}
}

// filled returns the number of members of the home of hash.
func (m *Map[K, V]) filled(hash uint64) (members int) {
	_, s, _ := m.readable(hash)
	for i := range s.bound(hash) + 1 {
		if _, ok := s.memberOf(hash&s.mask, i); ok {
			members++
		}
	}
	return members
}

// walk yields the entries whose segment number is class modulo classes, a power
// of two, and reports whether to go on. A key's class never changes, and each
// class is read from one segment, so resizes neither hide nor repeat a key.
//
// It goes home by home, from start on. A sweep over the cells could meet a key
// twice, if it were deleted and inserted again further on.
func (m *Map[K, V]) walk(class, classes, start uint64, yield func(K, V) bool) bool {
	_, s, segments := m.readable(class * segmentSize)
	if uint64(segments) > classes {
		return m.walk(class, 2*classes, start, yield) && m.walk(class+classes, 2*classes, start, yield)
	}
	members := make([]entry[K, V], 0, 8)
	for step := range s.mask + 1 {
		home := (start + step) & s.mask
		members = members[:0]
		for i := range s.bound(home) + 1 {
			e, ok := s.memberOf(home, i)
			if ok && e.hash/segmentSize&(classes-1) == class &&
				!slices.ContainsFunc(members, func(earlier entry[K, V]) bool { return earlier.key == e.key }) {
				members = append(members, e)
			}
		}
		for i := range members {
			if e := &members[(i+int(start>>48))%len(members)]; !yield(e.key, e.value) {
				return false
			}
		}
	}
	return true
}

// memberOf returns the entry at probe i of a home, with its hash, if it is a member of that home.
func (s *segment[K, V]) memberOf(home uint64, i uint32) (e entry[K, V], ok bool) {
	c := s.probe(home, i)
	for w := c.load(); w.state() == member; w = c.load() {
		if e, ok = s.read(c, w); ok {
			e.hash = s.hashOf(&e)
			return e, e.hash&s.mask == home
		}
	}
	return e, false
}
