package resize

import (
	"math/bits"
	"runtime"

	"example.com/lockfree/internal/raw"
)

// MaxSources is the most that a table shrinks by, and so the most segments that become one.
const MaxSources = 4

// A Chunk is one share of a migration. Handing it out is a hint, not a lock. When every chunk has
// been handed out, the unfinished ones are handed out again now and then, so a goroutine that stops halfway
// holds no one up.
type Chunk struct {
	Targets int // how many segments the sources become

	// Start is where in a source to begin sealing, modulo its size. Helpers that began
	// at one place would go along together, and fight over every cache line.
	Start uint64

	from, to *Directory
	number   int // that of the first target, and of the first source
	chunks   int // the others follow at these intervals
	sources  [MaxSources]raw.Ref
}

// Take makes c the chunk of segment n if that is still to do, or else any other. It reports whether
// it has one for the caller, who must then publish every target, in order, unless it sees that
// the chunk is Done; and call Finish. Stuck says that the caller's write has failed, and will be tried again.
func (d *Directory) Take(c *Chunk, n uint64, stuck bool) bool {
	from := d.source.Load()
	if from == nil || !d.admits(stuck) {
		return false
	}
	chunks := d.Size()
	if from != &nothing {
		chunks = min(chunks, from.Size())
	}
	*c = Chunk{Targets: d.Size() / chunks, from: from, to: d, number: int(n) & (chunks - 1), chunks: chunks}
	c.Start = n * 0x9e3779b97f4a7c15 >> 32 // the rest of the helper's hash, scattered
	if !d.at(n).segment.Load().IsNil() {
		c.number = c.next()
	}
	if c.number < 0 {
		return false
	}
	d.helpers.Add(1)
	for i := range c.Sources() {
		c.sources[i] = from.listing[c.number+i*chunks].segment.Load()
	}
	return true
}

// A crowd of helpers is more than can be running.
var crowd = int32(2 * runtime.NumCPU())

// admits keeps a crowd from growing fast. Its members have allocated their targets, and are most likely
// waiting for the collector. So would each newcomer, until every goroutine had its own copy of one chunk.
// One stuck caller in 16 is let in all the same, and one in 4,096 of the others.
func (d *Directory) admits(stuck bool) bool {
	const turn = 4096
	step := uint32(1)
	if stuck {
		step = turn / 16
	}
	return d.helpers.Load() < crowd || d.asked.Add(step)%turn < step
}

// againEvery is how many callers ask, once every chunk has been handed out, for each that is given one again.
// The last helper is often only waiting for the collector, and each further one would allocate and wait too.
const againEvery = 64

// next returns the chunk to hand out, or -1 for none.
func (c *Chunk) next() int {
	for {
		switch i := c.to.cursor.Add(1) - 1; {
		case i >= int64(c.chunks) && (i-int64(c.chunks))%againEvery == againEvery-1:
			return max(c.unfinished(), 0) // if none is, the last helper has yet to call Finish
		case i >= int64(c.chunks):
			return -1
		case !c.done(int(i)):
			return int(i)
		}
	}
}

// unfinished searches from the end, where the unfinished chunks usually are. It returns -1 for none.
func (c *Chunk) unfinished() int {
	i := c.chunks - 1
	for i >= 0 && c.done(i) {
		i--
	}
	return i
}

func (c *Chunk) done(chunk int) bool {
	return !c.to.listing[c.to.Size()-c.chunks+chunk].segment.Load().IsNil()
}

// Done reports whether someone has published all the targets.
func (c *Chunk) Done() bool { return c.done(c.number) }

// Sources returns the segments to migrate. They are of use only if the chunk
// is not Done after Take, since until then none is retired.
func (c *Chunk) Sources() []raw.Ref { return c.sources[:c.from.Size()/c.chunks] }

// Target returns the place among the chunk's targets of segment n.
func (c *Chunk) Target(n uint64) int {
	return int(n>>(bits.TrailingZeros(uint(c.chunks))%64)) & (c.Targets - 1)
}

// Publish puts a target in use, with a shortcut that may be nil, unless someone else has. The
// sources must be sealed against writes. Everyone who copies them then copies the same
// entries, so it does not matter whose copy is published.
func (c *Chunk) Publish(target int, segment, first raw.Ref) {
	if l := &c.to.listing[c.number+target*c.chunks]; l.segment.CompareAndSwap(raw.Ref{}, segment) {
		l.first.Store(first)
	}
}

// Finish ends the migration, and reports so, if no chunk is left. Otherwise it retires
// the sources of this one, so that they keep no entry alive that is deleted meanwhile.
func (c *Chunk) Finish() (ended bool) {
	c.to.helpers.Add(-1)
	if c.unfinished() < 0 {
		c.to.source.Store(nil)
		return true
	}
	for i := c.number; i < c.from.Size(); i += c.chunks {
		c.from.listing[i].first.Store(raw.Ref{})
		c.from.listing[i].segment.Store(retired)
	}
	return false
}
