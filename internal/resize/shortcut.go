package resize

import "example.com/lockfree/internal/raw"

// A Shortcut leads from a segment's number straight to its first bucket or cell, which
// saves a table's fast paths one hop. It has no type parameters, so that its methods
// inline to fewer instructions.
type Shortcut struct {
	segmentMask, offsetMask uint64
	firsts                  *raw.Slot
}

// NewShortcut returns a Shortcut, with none open, to so many segments of so many
// places. Both are powers of two.
func NewShortcut(segments, places int) Shortcut {
	return Shortcut{uint64(segments - 1), uint64(places - 1), &make([]raw.Slot, segments)[0]}
}

// Places returns the number of buckets or cells in all the segments.
func (s *Shortcut) Places() int { return int(s.segmentMask+1) * int(s.offsetMask+1) }

// Open shows the fast paths segment n, which has been published.
func (s *Shortcut) Open(n uint64, first raw.Ref) { raw.Index(s.firsts, uint(n)).Store(first) }

// First returns the start of segment n, modulo their number, or nil if it is not open.
func (s *Shortcut) First(n uint64) raw.Ref { return raw.Index(s.firsts, uint(n&s.segmentMask)).Load() }

// Offset returns the place of hash within its segment.
func (s *Shortcut) Offset(hash uint64) uint { return uint(hash & s.offsetMask) }
