package quadprobe

import (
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
func (t *table) migrate(chunk *resize.Chunk) {
	if chunk.Done() {
		return
	}
	var room [64]migrant
	if t.cells() > 8*len(room) {
		t.migrateMany(chunk)
	} else {
		t.migrateIn(room[:0], chunk)
	}
}

// migrateMany has a large frame, which would take a small table longer to clear than to migrate.
//
//go:noinline
func (t *table) migrateMany(chunk *resize.Chunk) {
	var room [segmentSize * 3 / 4]migrant
	t.migrateIn(room[:0], chunk)
}

func (t *table) migrateIn(migrants []migrant, chunk *resize.Chunk) {
	var sources [resize.MaxSources]*segment
	unfinished := 0
	for number, source := range chunk.Sources() {
		sources[number] = raw.Untagged[segment](source)
		unfinished += sources[number].freeze(chunk.Start)
		migrants = sources[number].appendMembers(migrants, uint32(number))
	}
	var demand [maxGrowth]int
	for _, m := range migrants {
		demand[chunk.Target(m.hash/segmentSize)]++
	}
	for i := 0; i < chunk.Targets && !chunk.Done(); i++ {
		room := demand[i] + unfinished // for the unfinished operations too, which try again
		if t.keepsSizes {
			room = max(room, limitOf(int(sources[0].mask+1)))
		}
		target := t.newSegment(room)
		for _, m := range migrants {
			if chunk.Target(m.hash/segmentSize) == i {
				target.place(sources[m.source], m)
			}
		}
		chunk.Publish(i, raw.NewRef(target, 0), t.shortcutTo(target))
	}
}

// freeze freezes every cell, and returns the number that unfinished operations hold.
func (s *segment) freeze(start uint64) (unfinished int) {
	for i := range s.mask + 1 {
		c := s.at(start + i)
		w := c.load()
		for ; w&frozen == 0; w = c.load() {
			if w&contended == 0 {
				if c.compareAndSwap(w, w|frozen) {
					break
				}
			} else if w.current() != noSlot {
				s.propose(position{cell: c, word: w}, w|frozen, nil)
			} else if value := s.proposed(c, w); c.unchanged(w) {
				s.propose(position{cell: c, word: w}, w|frozen, value)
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
func (s *segment) appendMembers(migrants []migrant, number uint32) []migrant {
	for i := range s.mask + 1 {
		c := s.at(i)
		if w := c.load(); w.state() == member {
			hash, _ := s.kind.hash(s, c, w)
			migrants = append(migrants, migrant{hash, number, uint32(i)})
		}
	}
	return migrants
}

// place makes m a member of an unpublished segment, by plain stores.
func (s *segment) place(source *segment, m migrant) {
	i := uint32(0)
	for word(s.probe(m.hash, i).word.Peek()).state() != empty {
		i++
	}
	from, to, home := source.at(uint64(m.cell)), s.probe(m.hash, i), s.at(m.hash)
	s.keyShape.Init(s.key(to), s.key(from))
	s.slotShape.Init(s.slot(to, firstSlot), source.value(from, from.load()))
	to.word.Init(uint64(word(to.word.Peek()).in(member).holding(m.hash, i)))
	w := word(home.word.Peek())
	home.word.Init(uint64(w.withBound(max(w.bound(), i))))
}
