// Package striped has a counter that many goroutines can add to without
// fighting over one cache line.
package striped

import "sync/atomic"

// A Counter is one word until two goroutines meet in it, and then a sum kept in several
// stripes, as in Java's LongAdder. The zero Counter is ready to use.
type Counter struct {
	first stripe

	// more is all the stripes that are then in use, and a last one whose value is the drift
	// that they have passed on, since Drift last returned true.
	more atomic.Pointer[[]paddedStripe]
}

// A Padded Counter that has an allocation of its own has a cache line of its own.
type Padded struct {
	Counter
	_ [40]byte
}

type stripe struct {
	value    atomic.Int64
	reported atomic.Int64 // value, when the stripe last passed its drift on
}

type paddedStripe struct {
	stripe
	_ [48]byte // the rest of the cache line
}

// maxStride is the furthest that a stripe moves before it passes its drift on.
const maxStride = 64

// Drift adds delta, and reports whether the count has moved by about step, up or down,
// since it last reported so. It tells the caller when the sum is worth another look,
// since Sum reads other cores' cache lines. Each goroutine may hide a step or maxStride,
// whichever is less.
func (c *Counter) Drift(delta, step int64) bool {
	if more := c.more.Load(); more != nil {
		s := &(*more)[pickStripe(len(*more)-1)]
		moved := s.passOn(s.value.Add(delta), min(step, maxStride))
		return moved != 0 && c.gather(moved, step)
	}
	return c.first.passOn(c.addAlone(delta), step) != 0
}

// Leaves adds delta, and reports whether the count may now be below least or above most. It is
// sure while the counter is one word. After that it reports as Drift does, at steps that suit most.
func (c *Counter) Leaves(delta, least, most int64) bool {
	if more := c.more.Load(); more != nil {
		s, stride := &(*more)[pickStripe(len(*more)-1)], min(most>>3+1, maxStride)
		moved := s.passOn(s.value.Add(delta), stride)
		return moved != 0 && c.gather(moved, max(stride, most/64))
	}
	value := c.addAlone(delta)
	return value < least || value > most
}

// addAlone adds to the one word, and makes the stripes if another goroutine got in between.
func (c *Counter) addAlone(delta int64) int64 {
	alone := c.first.value.Load() + delta
	value := c.first.value.Add(delta)
	if value != alone && c.more.Load() == nil {
		c.more.CompareAndSwap(nil, new(make([]paddedStripe, stripes+1)))
	}
	return value
}

// gather takes the drift that a stripe passes on, and reports whether that of all has come to step.
func (c *Counter) gather(moved, step int64) bool {
	if step <= maxStride {
		return true
	}
	more := *c.more.Load()
	drift := &more[len(more)-1].value
	if within(drift.Add(moved), step) {
		return false
	}
	drift.Store(0)
	return true
}

// passOn returns how far the stripe has moved to reach value, or 0 if that is less than stride.
func (s *stripe) passOn(value, stride int64) (moved int64) {
	if moved = value - s.reported.Load(); within(moved, stride) {
		return 0
	}
	s.reported.Store(value)
	return moved
}

func within(x, bound int64) bool { return -bound < x && x < bound }

// Sum returns the total. It is exact when no one is adding, and never
// negative, although a subtraction can overtake the addition that it undoes.
func (c *Counter) Sum() int {
	sum := c.first.value.Load()
	if more := c.more.Load(); more != nil {
		for i := range len(*more) - 1 {
			sum += (*more)[i].value.Load()
		}
	}
	return int(max(sum, 0))
}
