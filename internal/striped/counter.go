// Package striped has a counter that many goroutines can add to without
// fighting over one cache line.
package striped

import "sync/atomic"

// A Counter is a sum kept in several stripes. Its copies share the stripes.
type Counter struct {
	stripes []stripe
	common  *common
}

type stripe struct {
	value    atomic.Int64
	reported atomic.Int64 // value, when the stripe last passed its drift on
	_        [48]byte     // the rest of the cache line
}

// common is what all goroutines use, and seldom write.
type common struct {
	// more is the further stripes of a machine with many cores. Most maps never need them,
	// so they are made when two goroutines are seen to meet in a stripe.
	more atomic.Pointer[[]stripe]
	_    [56]byte

	drift atomic.Int64 // that stripes have passed on, since Drift last returned true
	_     [56]byte
}

// maxStride is the furthest that a stripe moves before it passes its drift on.
const maxStride = 64

// New returns a counter at zero.
func New() Counter { return Counter{make([]stripe, firstStripes), new(common)} }

// Drift adds delta, and reports whether the count has moved by about step, up or down,
// since it last reported so. It tells the caller when the sum is worth another look,
// since Sum reads other cores' cache lines. Each goroutine may hide a step or maxStride,
// whichever is less.
func (c Counter) Drift(delta, step int64) bool {
	var s *stripe
	var value int64
	if mostStripes <= len(c.stripes) {
		s = &c.stripes[pickStripe(len(c.stripes))]
		value = s.value.Add(delta)
	} else {
		s, value = c.addAmongMany(delta)
	}
	moved := value - s.reported.Load()
	if within(moved, min(step, maxStride)) {
		return false
	}
	if s.reported.Store(value); step <= maxStride {
		return true
	}
	if within(c.common.drift.Add(moved), step) {
		return false
	}
	c.common.drift.Store(0)
	return true
}

func within(x, bound int64) bool { return -bound < x && x < bound }

func (c Counter) addAmongMany(delta int64) (s *stripe, value int64) {
	if more := c.common.more.Load(); more != nil {
		s = &(*more)[pickStripe(len(*more))]
		return s, s.value.Add(delta)
	}
	s = &c.stripes[pickStripe(len(c.stripes))]
	alone := s.value.Load() + delta
	if value = s.value.Add(delta); value != alone && c.common.more.Load() == nil {
		c.common.more.CompareAndSwap(nil, new(make([]stripe, mostStripes)))
	}
	return s, value
}

// Sum returns the total. It is exact when no one is adding, and never
// negative, although a subtraction can overtake the addition that it undoes.
func (c Counter) Sum() int {
	sum := total(c.stripes)
	if mostStripes > len(c.stripes) {
		if more := c.common.more.Load(); more != nil {
			sum += total(*more)
		}
	}
	return int(max(sum, 0))
}

func total(stripes []stripe) (sum int64) {
	for i := range stripes {
		sum += stripes[i].value.Load()
	}
	return sum
}
