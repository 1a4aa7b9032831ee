package striped

import (
	"sync"
	"testing"
	"unsafe"
)

// withStripes returns a counter in which goroutines have met.
func withStripes(n int) *Counter {
	c := new(Counter)
	c.more.Store(new(make([]paddedStripe, n+1)))
	return c
}

func TestSumIsExactAndNeverNegative(t *testing.T) {
	for _, c := range []*Counter{{}, withStripes(stripes)} {
		c.Drift(-1, 1)
		if got := c.Sum(); got != 0 {
			t.Errorf("below zero: got %d", got)
		}
		var workers sync.WaitGroup
		for range 8 {
			workers.Go(func() {
				for range 1000 {
					c.Drift(1, 2*maxStride)
				}
			})
		}
		workers.Wait()
		if got := c.Sum(); got != 7999 {
			t.Errorf("got %d, want 7999", got)
		}
	}
}

func TestDriftReportsTravelNotJitter(t *testing.T) {
	for _, c := range []*Counter{{}, withStripes(1)} {
		for i, step := range []struct {
			delta int64
			want  bool
		}{{1, false}, {1, false}, {1, true}, {-1, false}, {1, false}, {-1, false}, {-1, false}, {-1, true}} {
			if got := c.Drift(step.delta, 3); got != step.want {
				t.Errorf("step %d: got %v", i, got)
			}
		}
	}
}

func TestALongStepIsSharedByAllStripes(t *testing.T) {
	const step = 10 * maxStride
	c, reports := withStripes(stripes), 0
	for range 5 * step {
		if c.Drift(1, step) {
			reports++
		}
	}
	if reports < 4 || reports > 5 { // the stack may have moved to another stripe
		t.Errorf("%d reports in five steps", reports)
	}
}

func TestOneGoroutineGetsSureAnswersAndNoStripes(t *testing.T) {
	var c Counter
	for n := int64(1); n < 20; n++ {
		if got := c.Leaves(1, 3, 10); got != (n < 3 || n > 10) {
			t.Errorf("at %d: got %v", n, got)
		}
	}
	if c.more.Load() != nil {
		t.Error("one goroutine has made stripes")
	}
	c.more.Store(withStripes(stripes).more.Load())
	if c.Leaves(4, 0, 100); c.Sum() != 23 || c.first.value.Load() != 19 {
		t.Errorf("the sum is %d, with %d in the first word", c.Sum(), c.first.value.Load())
	}
}

func TestPaddingFillsACacheLine(t *testing.T) {
	if stripe, counter := unsafe.Sizeof(paddedStripe{}), unsafe.Sizeof(Padded{}); stripe != 64 || counter != 64 {
		t.Errorf("a stripe takes %d bytes, and a counter %d", stripe, counter)
	}
}
