package maptest

import (
	"fmt"
	"slices"
)

// loadBatchIsALoop holds LoadBatch to a loop of Loads, with the results apart from
// the keys, in their place, and overlapping them either way.
func loadBatchIsALoop(s *subject[uint64, uint64]) error {
	if err := s.need(loadBatch); err != nil {
		return err
	}
	const n, keys = 1_000, 500
	m := s.new()
	for i := range uint64(keys) {
		if mix(i)%4 != 0 {
			m.Store(i, mix(i+keys)%keys)
		}
	}
	for _, shift := range []int{n, 0, 1, -1, 300} {
		got, found := make([]uint64, 3*n), make([]bool, n)
		for i := range got {
			got[i] = uint64(i) % keys
		}
		want, present := slices.Clone(got), slices.Clone(found)
		for i := range n {
			want[n+shift+i], present[i] = m.Load(want[n+i])
		}
		m.LoadBatch(got[n:2*n], got[n+shift:], found)
		if !slices.Equal(got, want) || !slices.Equal(found, present) {
			return fmt.Errorf("LoadBatch(ids[:%d], ids[%+d:], found) differs from a loop of Loads", n, shift)
		}
	}
	return nil
}
