package quadprobe

import "sync/atomic"

// A home's bound is the last probe that may hold one of its keys. Searches stop
// there, not at an empty cell, which is why there are no tombstones. It is
// stored shifted left by one, above the scanning bit.

// scanning is set by a goroutine that is looking for a lower bound. Anyone who
// adds or removes a key of the home clears it, and so spoils that search.
const scanning = 1

func (s *segment[K, V]) boundWord(hash uint64) *atomic.Uint32 { return &s.bounds[hash&s.mask] }

func (s *segment[K, V]) bound(hash uint64) uint32 { return s.boundWord(hash).Load() >> 1 }

// raiseBound makes the bound at least i.
func (s *segment[K, V]) raiseBound(hash uint64, i uint32) {
	for b := s.boundWord(hash); ; {
		old := b.Load()
		if raised := max(old>>1, i) << 1; raised == old || b.CompareAndSwap(old, raised) {
			return
		}
	}
}

// lowerBound is called by the owner of probe i once that cell has stopped
// counting. If the bound is i, it falls to the last probe that still counts.
// Only that owner sets the scanning bit at i, so the bit has no ABA.
func (s *segment[K, V]) lowerBound(hash uint64, i uint32) {
	b := s.boundWord(hash)
	if old := b.Load(); old&scanning != 0 {
		b.CompareAndSwap(old, old&^scanning)
	}
	for i > 0 && b.CompareAndSwap(i<<1, i<<1|scanning) {
		last := i - 1
		for last > 0 && !s.counts(hash, last) {
			last--
		}
		b.CompareAndSwap(i<<1|scanning, last<<1)
	}
}

// counts reports whether probe i holds a key of the home of hash, or may be
// about to. It is the paper's DoesBucketContainCollision.
func (s *segment[K, V]) counts(hash uint64, i uint32) bool {
	occupied := func(w word) bool {
		state := w.state()
		return state == visible || state == inserting || state == member
	}
	c := s.cell(hash, i)
	before := c.load()
	if !occupied(before) {
		return false
	}
	if n := c.loadNode(); n == nil || (n.hash^hash)&s.mask != 0 {
		return false
	}
	after := c.load()
	return occupied(after) && after/oneVersion == before/oneVersion
}
