package quadprobe

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
)

// Range calls yield for each entry until yield returns false. It yields no key
// twice, and yields every key that is present throughout.
func (m *Map[K, V]) Range(yield func(K, V) bool) {
	switch t := m.core.table.Load(); {
	case t == nil:
	case raw.Size[inlineCell[K, V]]() <= maxInline && t.inline:
		m.core.eachClass(func(c class) bool { return walk(c, nil, yield) })
	default:
		open := box.Open[K, V]
		m.core.walkBoxes(
			func(a, b *box.Head) bool { return open(a).Key == open(b).Key },
			func(e *box.Head, _ struct{}) bool { return yield(open(e).Key, open(e).Value) })
	}
}

// walkBoxes takes each box for a key with no value, so that nothing large is copied.
//
//go:noinline
func (m *core) walkBoxes(same func(a, b *box.Head) bool, yield func(*box.Head, struct{}) bool) {
	m.eachClass(func(c class) bool { return walk(c, same, yield) })
}

// A class is the keys whose segment number is number modulo classes, a power of two. A key's class never
// changes, and each class is read from one segment, so resizes neither hide nor repeat a key.
type class struct {
	*segment
	number, classes uint64
	shared          bool   // the segment has other classes too, since the table has shrunk
	start, random   uint64 // the hash at whose home to begin, and which of its members
}

// eachClass visits the classes until visit returns false, starting anywhere.
func (m *core) eachClass(visit func(class) bool) {
	t := m.table.Load()
	classes := uint64(t.segments.Size())
	start, random := resize.Anywhere(t.cells(), func(hash uint64) (members int) {
		_, s, _ := m.readable(hash)
		for i := range s.bound(hash) + 1 {
			if s.memberOf(hash, i).present() {
				members++
			}
		}
		return members
	})
	for i := range classes {
		if !m.split(class{number: (start/segmentSize + i) % classes, classes: classes, start: start, random: random}, visit) {
			return
		}
	}
}

// split visits a class or, if the table has grown, its halves. It reports whether to go on.
func (m *core) split(c class, visit func(class) bool) bool {
	_, s, segments := m.readable(c.number * segmentSize)
	if uint64(segments) > c.classes {
		c.classes *= 2
		other := c
		other.number += c.classes / 2
		return m.split(c, visit) && m.split(other, visit)
	}
	c.segment, c.shared = s, uint64(segments) < c.classes
	return visit(c)
}

// walk yields the entries of a class, and reports whether to go on. It goes home by home. A sweep over
// the cells could meet a key twice, if it were deleted and inserted again further on. So can
// the probes of one home, and same is == for the keys in boxes.
func walk[K comparable, V any](c class, same func(a, b K) bool, yield func(K, V) bool) bool {
	var room [8]raw.Pair[K, V]
	for step := range c.mask + 1 {
		members, home := room[:0], c.start+step
		w := c.at(home).load()
		if w&(atHome|boundBits) == 0 { // no key has this home, as is true of most
			continue
		}
	probes:
		for i := range w.bound() + 1 {
			var e raw.Pair[K, V]
			for whole := false; !whole; {
				at := c.memberOf(home, i)
				if !at.present() || c.shared && !c.has(at) && at.unchanged(at.word) {
					continue probes
				}
				var key K
				var value V
				if slot := c.value(at.cell, at.word); c.inline {
					key = raw.View[K, struct{}](c.key(at.cell), c.keyShape).Key
					value = raw.View[V, struct{}](slot, c.slotShape).Key
				} else {
					key = raw.View[K, struct{}](slot, c.slotShape).Key
				}
				if whole = at.unchanged(at.word); whole {
					e.Key, e.Value = key, value
				}
			}
			for j := range members {
				if members[j].Key == e.Key || same != nil && same(members[j].Key, e.Key) {
					continue probes
				}
			}
			members = append(members, e)
		}
		for i := range members {
			if step == 0 { // begin with any of them
				i = (i + int(c.random>>48)) % len(members)
			}
			if !yield(members[i].Key, members[i].Value) {
				return false
			}
		}
	}
	return true
}

// has reports whether a member is in the class, provided that its cell is unchanged afterwards.
func (c *class) has(at position) bool {
	hash, _ := c.kind.hash(c.segment, at.cell, at.word)
	return hash/segmentSize%c.classes == c.number
}

// memberOf returns probe i of the home of hash, if it is a member of that home.
func (s *segment) memberOf(hash uint64, i uint32) position {
	c := s.probe(hash, i)
	for w := c.load(); w.state() == member; w = c.load() {
		if belongs, ok := s.belongs(c, w, hash, i); ok && belongs {
			return position{c, w, i}
		} else if ok {
			break
		}
	}
	return position{}
}
