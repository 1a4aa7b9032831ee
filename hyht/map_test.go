package hyht

import (
	"testing"

	"example.com/lockfree/harness/maptest"
)

func subject[K comparable, V any]() maptest.Subject {
	return maptest.Map[K, V, *Map[K, V]]{
		New:            func() *Map[K, V] { return new(Map[K, V]) }, // so that first use is raced too
		NewWith:        NewWith[K, V],
		Invariants:     (*Map[K, V]).checkInvariants,
		GrowsGradually: true,
		ProbeLength:    (*Map[K, V]).probeLength,
	}
}

func TestConformance(t *testing.T) {
	maptest.Run(t,
		subject[uint64, uint64](),
		subject[string, uint64](),
		subject[*string, *string](),
		subject[int8, int16](),
		subject[uint32, struct{}](),
		subject[float64, float32](),
		subject[int, float64](),
		subject[any, []byte](),
		subject[maptest.Padded, any](),
		subject[string, *string](),
		subject[string, []byte](),
		subject[string, any](),
		subject[string, [8]string](), // too large for a slot
		subject[int, [2]*string](),   // small enough, but a copy would hide its pointers
		subject[[2]string, int8](),   // the same, where Load does not expect it
	)
}

// probeLength counts the keys that a lookup may compare: those in slots that have
// its tag, and for a listed key those before it in the list as well.
func (m *Map[K, V]) probeLength() float64 {
	compared := 0
	m.eachBucket(func(t *table, s site, _, _ uint64) error {
		for _, r := range m.residents(t, s) {
			compared += s.candidates(s.load(), tagOf(r.hash)).count() + max(int(r.place)+1-slotsPerBucket, 0)
		}
		return nil
	})
	return float64(compared) / float64(max(m.Len(), 1))
}

func TestRangeOverManyBoxesStopsWhereItIsTold(t *testing.T) {
	const size = 50_000 // enough for the walk to take its boxes in batches
	m := New[int, [8]int]()
	for key := range size {
		m.Store(key, [8]int{key})
	}
	for _, stop := range []int{1, 2, 3, 40, size - 1, size, size + 1} {
		right, calls := map[int]bool{}, 0
		m.Range(func(key int, value [8]int) bool {
			if value[0] == key {
				right[key] = true
			}
			calls++
			return calls < stop
		})
		if want := min(stop, size); calls != want || len(right) != want {
			t.Errorf("told to stop at %d, Range made %d calls, with %d right entries", stop, calls, len(right))
		}
	}
}
