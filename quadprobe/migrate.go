package quadprobe

import (
	"slices"

	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
)

// A migrant is a member of a frozen segment.
type migrant struct {
	hash         uint64
	source, cell uint32
}

// migrate freezes a chunk's source segments, and copies their members to targets that
// no one else can see until they are published.
func (t *table[K, V]) migrate(chunk *resize.Chunk[segment[K, V]]) {
	var room [segmentSize * 3 / 4]migrant
	migrants, unfinished := room[:0], 0
	for number, source := range chunk.Sources {
		unfinished += source.freeze(chunk.Start)
		migrants = source.appendMembers(migrants, uint32(number))
	}
	// Every target also has room for the unfinished operations, which try again.
	demand := slices.Repeat([]int{unfinished}, chunk.Targets)
	for _, m := range migrants {
		demand[chunk.Target(m.hash/segmentSize)]++
	}
	if t.keepsSizes {
		demand[0] = max(demand[0], limitOf(int(chunk.Sources[0].mask+1)))
	}
	for i := 0; i < chunk.Targets && !chunk.Done(); i++ {
		target := t.newSegment(demand[i])
		for _, m := range migrants {
			if chunk.Target(m.hash/segmentSize) == i {
				target.place(chunk.Sources[m.source], m)
			}
		}
		if chunk.Publish(i, target) {
			t.open(chunk.Number(i), target)
		}
	}
}

// freeze freezes every cell, and returns the number that unfinished operations hold.
func (s *segment[K, V]) freeze(start uint64) (unfinished int) {
	for i := range s.mask + 1 {
		c := s.at(start + i)
		w := c.load()
		for ; w&frozen == 0; w = c.load() {
			if w&contended == 0 {
				if c.compareAndSwap(w, w|frozen) {
					break
				}
			} else if e, ok := s.read(c, w); ok {
				s.propose(position{cell: c, word: w}, w|frozen, e)
			}
		}
		if w&takenBits != 0 && w.state() != member {
			unfinished++
		}
	}
	return unfinished
}

// appendMembers appends the members of a frozen segment. Its loop has no locked
// instructions, so the cache misses for their keys overlap.
func (s *segment[K, V]) appendMembers(migrants []migrant, number uint32) []migrant {
	for i := range s.mask + 1 {
		if c := s.at(i); c.load().state() == member {
			var hash uint64
			if raw.Size[inlineCell[K, V]]() <= maxInline && s.inline && s.hasher.Mixes() {
				key, _ := raw.Cast[inlineCell[K, V]](c).key.Peek()
				hash = s.hasher.Mix(raw.ToWords(key))
			} else {
				e, _ := s.read(c, c.load())
				hash = s.hashOf(&e)
			}
			migrants = append(migrants, migrant{hash, number, uint32(i)})
		}
	}
	return migrants
}

// place makes m a member of an unpublished segment, by plain stores.
func (s *segment[K, V]) place(source *segment[K, V], m migrant) {
	i := uint32(0)
	for word(s.probe(m.hash, i).word.Peek()).state() != empty {
		i++
	}
	from, to, home := source.at(uint64(m.cell)), s.probe(m.hash, i), s.at(m.hash)
	switch w := from.load(); {
	case w.current() == noSlot:
		e, _ := source.read(from, w)
		s.setKey(to, e.key)
		s.fill(to, firstSlot, e)
	case s.inline:
		from, to := raw.Cast[inlineCell[K, V]](from), raw.Cast[inlineCell[K, V]](to)
		to.key, to.slots[0] = from.key, from.slots[w.current().index()]
	default:
		raw.Cast[boxedCell[K, V]](to).slots[0] = raw.Cast[boxedCell[K, V]](from).slots[w.current().index()]
	}
	to.word.Init(to.word.Peek() | uint64(member|tagOf(m.hash)|firstSlot.asCurrent()|firstSlot.asTaken()))
	w := word(home.word.Peek())
	home.word.Init(uint64(w.withBound(max(w.bound(), i))))
}
