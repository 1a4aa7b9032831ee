package maptest

import (
	"cmp"
	"fmt"
	"maps"
)

// rangeDuringWrites is rule 5. The steady keys are overwritten but never
// absent; the others come and go, and make the map resize.
func (s numbered[K]) rangeDuringWrites(create creator[K]) error {
	const steady, all = 30, 200
	m := create()
	s.fill(m, 0, steady)
	write := func(int) error {
		s.fill(m, 0, steady)
		return s.wave(m, steady, all)
	}
	return during(write, func() error {
		for range effort(1000) {
			var seen [all]bool
			for k, v := range m.Range {
				i := s.number(k)
				if i >= all || v != uint64(i) || seen[i] {
					return fmt.Errorf("m.Range yielded %#v: %d, which is a repeat or was never stored", k, v)
				}
				seen[i] = true
			}
			for i := range steady {
				if !seen[i] {
					return fmt.Errorf("m.Range missed %#v, which was present throughout", s.key(i))
				}
			}
		}
		return nil
	})
}

// sweepKeys is the number of keys that a sweep writes to, round and round.
const sweepKeys = 40

// sweep returns a writer whose call i stores i+1, in a map of zeros.
func (s numbered[K]) sweep(m *instance[K, uint64]) func(i int) error {
	for i := range sweepKeys {
		m.Store(s.key(i), 0)
	}
	return func(i int) error {
		m.Store(s.key(i%sweepKeys), uint64(i+1))
		return nil
	}
}

// rangeSurvivesResizes writes from Range's callback, a few keys at each step, so that the
// map grows to four times its size and then shrinks to a hundred keys under the walk.
func (s numbered[K]) rangeSurvivesResizes() error {
	if err := s.need(rangeAll); err != nil {
		return err
	}
	if s.blocking {
		return errBlocking
	}
	const steady, size, most, step = 100, 10_000, 40_000, 20
	m, seen, end, delta := s.new(), make([]int, most), size, step
	s.fill(m, 0, size)
	for k := range m.Range {
		seen[s.number(k)]++
		if end == most {
			delta = -step
		}
		if delta > 0 {
			s.fill(m, end, end+step)
		} else if err := s.drain(m, max(end-step, steady), end); err != nil {
			return err
		}
		end = max(end+delta, steady)
	}
	for i, times := range seen {
		if times > 1 || i < steady && times == 0 {
			return fmt.Errorf("m.Range yielded %#v %d times", s.key(i), times)
		}
	}
	return nil
}

// oneInstant checks that a view of a swept map is a state that it passed
// through: no key is a whole round behind the newest.
func oneInstant[K comparable](view map[K]uint64) error {
	oldest, newest := ^uint64(0), uint64(0)
	for _, v := range view {
		oldest, newest = min(oldest, v), max(newest, v)
	}
	if len(view) != sweepKeys || newest-oldest >= sweepKeys {
		return fmt.Errorf("the map never held these entries at one instant: %v", view)
	}
	return nil
}

func (s numbered[K]) rangeSeesOneInstant(create creator[K]) error {
	if !s.atomicRange {
		return skip("the map does not declare AtomicRange")
	}
	m := create()
	return during(s.sweep(m), func() (err error) {
		for i := 0; i < effort(2000) && err == nil; i++ {
			err = oneInstant(maps.Collect(m.Range))
		}
		return err
	})
}

// snapshotChanges takes snapshots under a writer, and writes to each of them.
func (s numbered[K]) snapshotChanges(create creator[K]) error {
	m := create()
	empty := m.Snapshot()
	s.fill(empty, 100, 110)
	err := during(s.sweep(m), func() (err error) {
		for i := 0; i < effort(400) && err == nil; i++ {
			view, entries := m.Snapshot(), make(map[K]uint64)
			for i := range sweepKeys {
				entries[s.key(i)], _ = view.Load(s.key(i))
			}
			view.Store(s.key(sweepKeys), 1)
			err = oneInstant(entries)
			entries[s.key(sweepKeys)] = 1
			err = cmp.Or(err, view.holds(entries))
		}
		return err
	})
	for _, i := range []int{sweepKeys, 100} {
		if _, ok := m.Load(s.key(i)); ok {
			return fmt.Errorf("the map has %#v, which was stored only in a snapshot", s.key(i))
		}
	}
	return cmp.Or(err, empty.holds(s.filled(100, 110)))
}
