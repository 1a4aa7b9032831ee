package striped

import (
	"sync"
	"testing"
	"unsafe"
)

func TestSumIsExactAndNeverNegative(t *testing.T) {
	c := New()
	c.Drift(-1, 1)
	if got := c.Sum(); got != 0 {
		t.Errorf("below zero: got %d", got)
	}
	var workers sync.WaitGroup
	for range 8 {
		workers.Go(func() {
			for range 1000 {
				c.Drift(1, 7)
			}
		})
	}
	workers.Wait()
	if got := c.Sum(); got != 7999 {
		t.Errorf("got %d, want 7999", got)
	}
}

func TestDriftReportsTravelNotJitter(t *testing.T) {
	c := Counter{make([]stripe, 1), new(common)}
	for i, step := range []struct {
		delta int64
		want  bool
	}{{1, false}, {1, false}, {1, true}, {-1, false}, {1, false}, {-1, false}, {-1, false}, {-1, true}} {
		if got := c.Drift(step.delta, 3); got != step.want {
			t.Errorf("step %d: got %v", i, got)
		}
	}
}

func TestALongStepIsSharedByAllStripes(t *testing.T) {
	const step = 10 * maxStride
	c, reports := New(), 0
	for range 5 * step {
		if c.Drift(1, step) {
			reports++
		}
	}
	if reports < 4 || reports > 5 { // the stack may have moved to another stripe
		t.Errorf("%d reports in five steps", reports)
	}
}

func TestFurtherStripesAreCounted(t *testing.T) {
	defer func(was int) { mostStripes = was }(mostStripes)
	mostStripes = 256
	c := New()
	if c.Drift(3, 100); c.common.more.Load() != nil {
		t.Error("one goroutine has made further stripes")
	}
	c.common.more.Store(new(make([]stripe, mostStripes)))
	if c.Drift(4, 100); c.Sum() != 7 || total(c.stripes) != 3 {
		t.Errorf("the sum is %d, with %d in the first stripes", c.Sum(), total(c.stripes))
	}
}

func TestStripeFillsACacheLine(t *testing.T) {
	if size := unsafe.Sizeof(stripe{}); size != 64 {
		t.Errorf("a stripe takes %d bytes", size)
	}
}
