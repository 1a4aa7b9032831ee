package quadprobe

import (
	"maps"
	"runtime"
	"testing"
	"weak"
)

// stall takes the spare slot of a key's cell, as an overwrite that then stops would.
// It returns the rest of that overwrite, which has lost its race.
func stall[K comparable, V any](m *Map[K, V], key K) (resume func()) {
	hash := m.hash(key)
	_, s, _ := m.core.readable(hash)
	at, _ := find[K, V](s, member, hash, key, toTheBound)
	mine := at.word.spare()
	at.compareAndSwap(at.word, at.word|mine.asTaken())
	return func() { s.free(at.cell, mine) }
}

func TestWritesGetPastStoppedOverwrites(t *testing.T) {
	t.Run("inline", func(t *testing.T) { passStoppedOverwrites(t, func(i int) int { return i }) })
	t.Run("boxed", func(t *testing.T) { passStoppedOverwrites(t, func(i int) float64 { return float64(i) }) })
}

func passStoppedOverwrites[K comparable](t *testing.T, keyOf func(int) K) {
	for name, end := range map[string]func(m *Map[K, *[64]byte], key K){
		"overwrite": func(m *Map[K, *[64]byte], key K) { m.Store(key, nil) },
		"delete":    (*Map[K, *[64]byte]).Delete,
		"resize": func(m *Map[K, *[64]byte], key K) {
			before, _ := m.Load(key)
			for i := range 100 {
				m.Store(keyOf(1+i), nil)
			}
			if after, _ := m.Load(key); after != before {
				t.Error("a resize lost a proposed value")
			}
			m.Delete(key)
		},
	} {
		m, key := New[K, *[64]byte](), keyOf(0)
		var values []weak.Pointer[[64]byte]
		store := func() {
			value := new([64]byte)
			m.Store(key, value)
			if got, _ := m.Load(key); got != value || maps.Collect(m.All())[key] != value {
				t.Errorf("%s: value %d was lost", name, len(values))
			}
			values = append(values, weak.Make(value))
		}
		store()
		first := stall(m, key)
		store() // by a proposal, which frees the other slot
		second := stall(m, key)
		store()
		store()
		first()
		second()
		end(m, key)
		runtime.GC()
		for i, value := range values {
			if value.Value() != nil {
				t.Errorf("%s: value %d is still alive", name, i)
			}
		}
		if err := m.checkInvariants(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
