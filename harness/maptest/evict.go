package maptest

import (
	"errors"
	"fmt"
)

// A cache evicts, and a work list is drained, by deleting the first entry that
// Range yields. A table must then start anywhere, as the built-in map does.

func (m *instance[K, V]) takeAny() (key K, err error) {
	for key = range m.Range {
		if _, ok := m.LoadAndDelete(key); ok {
			return key, nil
		}
	}
	return key, errors.New("m.Range yielded no key that could be deleted")
}

// drainIsLinear counts the emptied places that Range passes over. The hash tells
// it each key's place in a table. If the first places are all emptied, and a key
// put back in place 0 comes first again, each Range is passing over all of them.
// A trie that keeps to one order passes over a node's worth at most.
func (s numbered[K]) drainIsLinear() error {
	if err := s.need(rangeAll); err != nil {
		return err
	}
	if s.newWith == nil {
		return errNoNewWith
	}
	const size, tolerable = 1 << 14, 300
	place := func(i uint64) uint64 { return i * 0x9e37 % size } // neither the keys' order nor the hashes'
	m := s.hashed(func(i uint64) uint64 { return place(i) | mix(i)<<32 })
	s.fill(m, 0, size)
	var emptied [size]bool
	for range size / 4 {
		k, err := m.takeAny()
		if err != nil {
			return err
		}
		emptied[place(uint64(s.number(k)))] = true
	}
	passed := 0
	for emptied[passed] {
		passed++
	}
	s.fill(m, 0, 1)
	if k, err := m.takeAny(); err != nil || k != s.key(0) || passed <= tolerable {
		return err
	}
	return fmt.Errorf("after %d entries were taken, Range passes over %d emptied places, so a drain is quadratic", size/4, passed)
}

// evictionCrowdsNothing keeps a cache at one size while ten times as many keys
// pass through. The survivors must not huddle at the far end of Range's order.
func (s numbered[K]) evictionCrowdsNothing() error {
	if err := s.need(rangeAll); err != nil {
		return err
	}
	if err := s.needProbes(); err != nil {
		return err
	}
	const size = 2_500
	m := s.hashed(mix)
	s.fill(m, 0, size)
	young := m.probes()
	for i := size; i < 11*size; i++ {
		if _, err := m.takeAny(); err != nil {
			return err
		}
		s.fill(m, i, i+1)
	}
	if old := m.probes(); old > 2*young {
		return fmt.Errorf("evicting the first entry of Range took the probe length from %.1f to %.1f", young, old)
	}
	return nil
}
