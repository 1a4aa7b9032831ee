package hyht

import (
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/resize"
)

// A cursor goes through the classes of keys, whose hashes are equal modulo a power of two. A key's class
// never changes, and each class is read from one bucket, so resizes neither hide nor repeat a key.
type cursor struct {
	class, classes uint64
	fewest         uint64 // classes, which is the number of buckets when the walk began
	left           uint64 // of those, this one included

	// A run is the class's bucket, and those after it that hold the next classes.
	table       *table
	segment     *segment
	shape       raw.Shape
	stride      uintptr
	first, last *bucket
	pause       *bucket // after which the walk has more to do than go on to the next: first, and then last
	shared      bool    // the bucket has other classes too, since the table has shrunk
	awkward     word    // the bits of a word that make a walk copy its bucket

	// A walk begins at any entry. It takes the early slots of its first bucket before the others.
	random uint64
	early  slotSet
}

// start begins at any class.
func (c *cursor) start(m *core) {
	t := m.table.Load()
	buckets := uint64(t.buckets())
	start, random := resize.Anywhere(int(buckets), func(hash uint64) int {
		if first := t.shortcut(hash); first != nil {
			return t.at(first, hash).load().valid().count()
		}
		_, b := m.bucketFor(hash)
		return b.load().valid().count()
	})
	c.class, c.classes, c.fewest, c.left = start&(buckets-1), buckets, buckets, buckets
	c.shape, c.random, c.early = t.shape, random, word(random).valid()
}

// run returns the first bucket of a run. If the table has grown, the
// class is split, and the cursor goes to its first part.
func (c *cursor) run(m *core) *bucket {
	t, s, buckets := m.readable(c.class)
	c.classes = max(c.classes, buckets)
	c.table, c.segment, c.stride, c.first, c.last = t, s.segment, s.segment.stride, s.bucket, s.bucket
	c.pause = c.first
	if c.shared, c.awkward = buckets < c.classes, filterBits|sealed; c.shared {
		c.awkward |= validBits
	} else if buckets == c.fewest && !t.segments.Migrating() {
		c.last = c.segment.at(c.segment.first, min(uint64(s.offset)+c.left-1, uint64(c.segment.mask)))
	}
	return c.first
}

// before returns how many buckets of the run come before b.
func (c *cursor) before(b *bucket) uint64 {
	if b == c.first {
		return 0
	}
	return uint64(uint32(raw.Distance(c.first, b)) / uint32(c.stride))
}

// read returns the word and the list of a bucket in the run.
func (c *cursor) read(b *bucket) (word, *spill) {
	return c.table.helpAndRead(c.segment.site(c.class + c.before(b)))
}

// advance goes past the run, which has ended with the bucket last.
func (c *cursor) advance(last *bucket) {
	for ; c.classes > c.fewest; c.class -= c.classes {
		if c.class < c.classes/2 { // on to the other half
			c.class += c.classes / 2
			return
		}
		c.classes /= 2
	}
	ran := c.before(last) + 1
	c.class, c.left = (c.class+ran)&(c.fewest-1), c.left-ran
}
