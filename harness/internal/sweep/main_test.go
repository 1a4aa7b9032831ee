package main

import (
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/harness/peers"
)

// A hoarder allocates a kibibyte for each store, and keeps it until the key is deleted.
type hoarder struct {
	core
	kept map[uint64]*[1024]byte
}

func (h hoarder) Store(key, _ uint64) { h.kept[key] = new([1024]byte) }

func (h hoarder) LoadAndDelete(key uint64) (uint64, bool) {
	delete(h.kept, key)
	return 0, true
}

func TestSweepCountsWhatAMapKeepsAndAllocates(t *testing.T) {
	newMap := func() core {
		return hoarder{peers.Noop[uint64, uint64](lockfree.Config[uint64]{}), map[uint64]*[1024]byte{}}
	}
	for curve, points := range measure(newMap, []int{2000, 3000}) {
		if len(points) != 2 {
			t.Errorf("%s: %d points", titles[curve], len(points))
		}
		for _, p := range points {
			if p.Y < 1000 || p.Y > 1200 {
				t.Errorf("%s: %.0f at %.0f entries", titles[curve], p.Y, p.X)
			}
		}
	}
}
