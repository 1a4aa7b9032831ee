package quadprobe

import "example.com/lockfree/internal/raw"

// A cell is one place in the table: the head of an inlineCell or a boxedCell. It is all
// that the protocol needs; layout.go sees the rest.
type cell struct{ word raw.Word }

const cellHeadSize = 8

func (c *cell) load() word { return word(c.word.Load()) }

func (c *cell) compareAndSwap(old, new word) bool {
	return c.word.CompareAndSwap(uint64(old), uint64(new))
}

// unchanged reports whether the cell is still as it was when its word was w. If so,
// whatever was read from it meanwhile is true.
func (c *cell) unchanged(w word) bool { return word(c.word.Load()).sameAs(w) }

// advance takes the cell from the word w to next, unless it has changed. It is the
// paper's CAS, for a word in which other bits come and go.
func (c *cell) advance(w, next word) bool {
	for now := w; now.sameAs(w); now = c.load() {
		if c.compareAndSwap(now, now^w^next) {
			return true
		}
	}
	return false
}

// A position is a cell as a search saw it. The zero position is that of an absent key.
type position struct {
	*cell
	word  word
	probe uint32
}

func (p position) present() bool { return p.cell != nil }

// cells is an array of a power of two of cells.
type cells struct {
	first  *cell
	mask   uint64 // their number, less one
	stride uintptr
}

// at returns cell i, modulo their number. Given a hash, that is its home.
func (s *cells) at(i uint64) *cell { return raw.Advance(s.first, uint(i&s.mask), s.stride) }

// probe returns probe i of the home of hash. The offsets are the triangular numbers,
// which reach every one of a power of two of cells once.
func (s *cells) probe(hash uint64, i uint32) *cell { return s.at(hash + uint64(i)*uint64(i+1)/2) }
