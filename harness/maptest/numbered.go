package maptest

import (
	"fmt"
	"strconv"
)

// numbered is a subject whose keys can be counted out, as the concurrent tests
// and the measurements need. Key 0 is the zero value.
type numbered[K comparable] struct {
	*subject[K, uint64]
	key    func(int) K
	number func(K) int
}

func integerKeys(s *subject[uint64, uint64]) numbered[uint64] {
	return numbered[uint64]{s, func(i int) uint64 { return uint64(i) }, func(k uint64) int { return int(k) }}
}

func stringKeys(s *subject[string, uint64]) numbered[string] {
	key := func(i int) string {
		if i == 0 {
			return ""
		}
		return strconv.Itoa(i)
	}
	number := func(k string) int {
		if k == "" {
			return 0
		}
		i, _ := strconv.Atoi(k)
		return i
	}
	return numbered[string]{s, key, number}
}

// workers is more than a small machine has cores, so that some are descheduled
// in the middle of an operation.
const workers = 4

func (s numbered[K]) parts() []part {
	return []part{
		{"CollisionList", s.collisionList},
		{"IterationAfterDelete", s.iterationAfterDelete},
		{"HashBitsRunOut", s.hashBitsRunOut},

		s.racing("Linearizable", s.linearizable),
		s.racing("WriteLostInResize", s.writeLostInResize),
		s.racing("WriteLostToDelete", s.writeLostToDelete),
		s.racing("MissDuringOverwrite", s.missDuringOverwrite),
		s.racing("AnotherKeysValue", s.anotherKeysValue),
		s.racing("OneWinner", s.oneWinner),
		s.racing("CompareAndSwapIsAtomic", s.compareAndSwapIsAtomic, compareAndSwap),
		s.racing("ComputeIsAtomic", s.computeIsAtomic, compute),
		s.racing("LenDrifts", s.lenDrifts, length),
		{"ShrinksTooFar", s.shrinksTooFar},

		s.racing("RangeDuringWrites", s.rangeDuringWrites, rangeAll),
		{"RangeSurvivesResizes", s.rangeSurvivesResizes},
		s.racing("RangeSeesOneInstant", s.rangeSeesOneInstant, rangeAll),
		s.racing("SnapshotChanges", s.snapshotChanges, snapshot),

		{"StalledInHash", s.stalledInHash},
		{"CallbacksHoldNothing", s.callbacksHoldNothing},
		{"IterationBlocks", s.iterationBlocks},

		{"MemoryShrinks", s.memoryShrinks},
		{"ChurnGrowsEmptyMap", s.churnGrowsEmptyMap},
		{"SuperlinearFill", s.superlinearFill},

		{"CrowdAllocatesAsOne", s.crowdAllocatesAsOne},
		{"GrowsGradually", s.growsGradually},
		{"SwingsRebuildNothing", s.swingsRebuildNothing},
		{"ReadsAloneSettle", s.readsAloneSettle},
		{"NarrowHash", s.narrowHash},
		{"NoChangeCopiesNothing", s.noChangeCopiesNothing},
		{"HintExhaustsNothing", s.hintExhaustsNothing},
		{"DrainIsLinear", s.drainIsLinear},
		{"EvictionCrowdsNothing", s.evictionCrowdsNothing},
	}
}

// creator makes the maps of one test.
type creator[K comparable] = func() *instance[K, uint64]

// racing makes a part that runs a concurrent test under the map's own hash,
// and then under one that makes the goroutines meet in few buckets or nodes.
func (s numbered[K]) racing(name string, test func(creator[K]) error, needs ...method) part {
	return part{name, func() error {
		if err := s.need(needs...); err != nil {
			return err
		}
		if err := test(s.new); err != nil || s.newWith == nil {
			return err
		}
		return s.underHash(clumpedHash, s.number, test)
	}}
}

// fill stores each number from first up to end under its own key.
func (s numbered[K]) fill(m *instance[K, uint64], first, end int) {
	for i := first; i < end; i++ {
		m.Store(s.key(i), uint64(i))
	}
}

// drain deletes what fill stored, and checks that it was there.
func (s numbered[K]) drain(m *instance[K, uint64], first, end int) error {
	for i := first; i < end; i++ {
		if v, ok := m.LoadAndDelete(s.key(i)); !ok || v != uint64(i) {
			return fmt.Errorf("LoadAndDelete(%#v) = %d, %v; want %d, true", s.key(i), v, ok, i)
		}
	}
	return nil
}

// find loads what fill stored.
func (s numbered[K]) find(m *instance[K, uint64], first, end int) error {
	for i := first; i < end; i++ {
		if v, ok := m.Load(s.key(i)); !ok || v != uint64(i) {
			return fmt.Errorf("Load(%#v) = %d, %v; want %d, true", s.key(i), v, ok, i)
		}
	}
	return nil
}

// wave fills, finds and drains, which makes a small map grow and shrink.
func (s numbered[K]) wave(m *instance[K, uint64], first, end int) error {
	s.fill(m, first, end)
	if err := s.find(m, first, end); err != nil {
		return err
	}
	return s.drain(m, first, end)
}

// filled returns the entries that fill stores.
func (s numbered[K]) filled(first, end int) map[K]uint64 {
	want := make(map[K]uint64, end-first)
	for i := first; i < end; i++ {
		want[s.key(i)] = uint64(i)
	}
	return want
}
