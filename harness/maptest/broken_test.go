package maptest

import (
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/lockfree"
)

// broken is a subject whose maps are correct until damage replaces some of
// their methods. Real is the map underneath.
func broken[K comparable, V any](damage func(m *faulty[K, V], real *locked[K, V])) Subject {
	newWith := func(c lockfree.Config[K]) *faulty[K, V] {
		real := newLocked[K, V](c)
		m := &faulty[K, V]{locked: real, with: *newInstance[K, V](real),
			load: real.Load, store: real.Store, loadOrStore: real.LoadOrStore, loadAndDelete: real.LoadAndDelete}
		damage(m, real)
		return m
	}
	return Map[K, V, *faulty[K, V]]{
		New:            func() *faulty[K, V] { return newWith(lockfree.Config[K]{}) },
		NewWith:        newWith,
		Invariants:     func(m *faulty[K, V]) error { return m.unsound },
		ProbeLength:    func(m *faulty[K, V]) float64 { return m.probes },
		AtomicRange:    true,
		GrowsGradually: true,
	}
}

type faulty[K comparable, V any] struct {
	*locked[K, V]
	with                instance[K, V]
	load, loadAndDelete func(K) (V, bool)
	store               func(K, V)
	loadOrStore         func(K, V) (V, bool)
	unsound             error
	probes              float64
}

func (m *faulty[K, V]) Load(k K) (V, bool)                { return m.load(k) }
func (m *faulty[K, V]) Store(k K, v V)                    { m.store(k, v) }
func (m *faulty[K, V]) LoadOrStore(k K, v V) (V, bool)    { return m.loadOrStore(k, v) }
func (m *faulty[K, V]) LoadAndDelete(k K) (V, bool)       { return m.loadAndDelete(k) }
func (m *faulty[K, V]) CompareAndSwap(k K, old, v V) bool { return m.with.CompareAndSwap(k, old, v) }
func (m *faulty[K, V]) Range(yield func(K, V) bool)       { m.with.Range(yield) }
func (m *faulty[K, V]) Len() int                          { return m.with.Len() }
func (m *faulty[K, V]) Compute(k K, f func(V, bool) (V, lockfree.Action)) (V, bool) {
	return m.with.Compute(k, f)
}

func (m *faulty[K, V]) LoadOrCompute(k K, create func() V) (V, bool) {
	if v, ok := m.locked.Load(k); ok {
		return v, true
	}
	return m.loadOrStore(k, create())
}

// Snapshot is a fault of its own: both sides are one map.
func (m *faulty[K, V]) Snapshot() *faulty[K, V] { return m }

// noSnapshots hides that fault from the scripts.
func noSnapshots[K comparable, V any](s Subject) Subject {
	type core = lockfree.Map[K, V]
	d := s.(Map[K, V, *faulty[K, V]])
	return Map[K, V, core]{
		New:        func() core { return d.New() },
		NewWith:    func(c lockfree.Config[K]) core { return d.NewWith(c) },
		Invariants: func(m core) error { return d.Invariants(m.(*faulty[K, V])) },
	}
}

type (
	ints    = *faulty[uint64, uint64]
	realMap = *locked[uint64, uint64]
)

// reject requires the named part to fail, with the text in its message.
func reject(t *testing.T, s Subject, name, text string) {
	t.Helper()
	parts := s.parts()
	err := parts[slices.IndexFunc(parts, func(p part) bool { return p.name == name })].verdict(patience)
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("%s gave %v, want an error with %q", name, err, text)
	}
}

// rejectScript is reject for a fault that the scripts must find.
func rejectScript[K comparable, V any](t *testing.T, text string, damage func(*faulty[K, V], *locked[K, V])) {
	t.Helper()
	reject(t, noSnapshots[K, V](broken(damage)), "Scripts", text)
}

func TestRejectsWrongAnswers(t *testing.T) {
	// The script must also have been shrunk to its one telling call.
	rejectScript(t, "):\n\tStore(0x0, ", func(m ints, real realMap) {
		m.store = func(k, v uint64) {
			if k != 0 {
				real.Store(k, v)
			}
		}
	})
	rejectScript(t, "invariant: bent", func(m ints, _ realMap) { m.unsound = errors.New("bent") })
	rejectScript(t, "Len()", func(m *faulty[float64, int], real *locked[float64, int]) {
		m.store = func(k float64, v int) {
			if !isNaN(k) {
				real.Store(k, v)
			}
		}
	})
	rejectScript(t, "Load(", missesUnlessBitsAreZero[float64])
	rejectScript(t, "Load(", missesUnlessBitsAreZero[Padded])
	rejectScript(t, "Panicked:true", func(m *faulty[int, []byte], _ *locked[int, []byte]) {
		m.with.CompareAndSwap = func(int, []byte, []byte) bool { return false }
	})
	reject(t, broken(func(ints, realMap) {}), "Scripts", "saw the other's writes")
	reject(t, broken(func(m *faulty[any, int], _ *locked[any, int]) {
		m.load = func(any) (int, bool) { return 0, false }
	}), "UnhashableKeyPanics", "did not panic")
}

func TestRejectsAKeyPairedWithAnothersValue(t *testing.T) {
	reject(t, broken(func(m *faulty[string, []byte], real *locked[string, []byte]) {
		m.store = func(k string, v []byte) { real.Store(k, v[1:]) }
	}), "SurvivesConstantCollector", "holds")
}

func TestRejectsARangeThatAResizeRestarts(t *testing.T) {
	reject(t, broken(func(m ints, real realMap) {
		m.with.Range = func(yield func(k, v uint64) bool) {
			before := real.Len()
			if real.Range(yield); real.Len() != before {
				real.Range(yield)
			}
		}
	}), "RangeSurvivesResizes", "2 times")
}

// missesUnlessBitsAreZero tells the zero key from its equal twin.
func missesUnlessBitsAreZero[K comparable](m *faulty[K, int], real *locked[K, int]) {
	m.load = func(k K) (int, bool) {
		if k == *new(K) && bitsOf(k) != [8]byte{} {
			return 0, false
		}
		return real.Load(k)
	}
}

func TestRejectsMisuseOfTheHash(t *testing.T) {
	ignored := noSnapshots[uint64, uint64](broken(func(_ ints, real realMap) { real.hash = nil }))
	reject(t, ignored, "ScriptsUnderHostileHashes", "never called")

	trusted := broken(func(m ints, real realMap) { // keys with one hash are one key
		m.store = func(k, v uint64) { real.Store(real.hash(k), v) }
	})
	reject(t, trusted, "CollisionList", "constant zero hash")
	reject(t, trusted, "IterationAfterDelete", "bit-1 hash")

	reject(t, broken(func(m ints, real realMap) {
		var ballast [][]byte
		m.store = func(k, v uint64) { real.Store(k, v); ballast = append(ballast, make([]byte, 8*real.Len())) }
	}), "HashBitsRunOut", "entries take")
}

// Each of these faults yields in the middle of its window, so that finding it
// takes no luck, even on one core.
func TestRejectsRaces(t *testing.T) {
	storeWithAGap := broken(func(m ints, real realMap) {
		m.store = func(k, v uint64) { real.Delete(k); runtime.Gosched(); real.Store(k, v) }
	})
	reject(t, storeWithAGap, "MissDuringOverwrite", "false")
	reject(t, storeWithAGap, "RangeDuringWrites", "missed")
	reject(t, storeWithAGap, "Linearizable", "not linearizable")

	reject(t, broken(func(m ints, real realMap) {
		m.store = func(k, v uint64) {
			copied := real.Snapshot()
			runtime.Gosched()
			copied.Store(k, v)
			defer runtime.Gosched()
			real.mu.Lock()
			defer real.mu.Unlock()
			real.entries = copied.entries
		}
	}), "WriteLostInResize", "want")

	reject(t, broken(func(m ints, real realMap) {
		m.store = func(k, v uint64) {
			for range k % 4 / 3 * 4 { // so that the two overtake each other
				runtime.Gosched()
			}
			real.Store(k, v)
		}
		m.loadAndDelete = func(k uint64) (uint64, bool) {
			defer real.Delete(k)
			defer runtime.Gosched()
			return real.Load(k)
		}
	}), "WriteLostToDelete", "raced")

	reject(t, broken(func(m ints, real realMap) {
		var slot atomic.Uint64
		m.store = func(k, v uint64) { slot.Store(v); real.Store(k, v); runtime.Gosched() }
		m.load = func(k uint64) (uint64, bool) {
			_, ok := real.Load(k)
			runtime.Gosched()
			return slot.Load(), ok
		}
	}), "AnotherKeysValue", "never stored")

	reject(t, broken(func(m ints, real realMap) {
		m.with.Len = func() int { return real.Len() - 1 }
	}), "LenDrifts", "Len() = ")

	reject(t, broken(func(m ints, real realMap) {
		m.loadAndDelete = func(k uint64) (uint64, bool) {
			v, ok := real.LoadAndDelete(k)
			if real.Len() == 0 {
				panic("no buckets left")
			}
			return v, ok
		}
	}), "ShrinksTooFar", "no buckets left")
}

func TestRejectsCompoundCallsInTwoSteps(t *testing.T) {
	s := broken(func(m ints, real realMap) {
		m.with.Compute = func(k uint64, f func(uint64, bool) (uint64, lockfree.Action)) (uint64, bool) {
			v, action := f(real.Load(k))
			runtime.Gosched()
			return real.Compute(k, func(uint64, bool) (uint64, lockfree.Action) { return v, action })
		}
		m.with.CompareAndSwap = func(k, old, v uint64) bool {
			current, ok := real.Load(k)
			if runtime.Gosched(); ok && current == old {
				real.Store(k, v)
			}
			return ok && current == old
		}
		m.loadOrStore = func(k, v uint64) (uint64, bool) {
			if old, ok := real.Load(k); ok {
				return old, true
			}
			runtime.Gosched()
			real.Store(k, v)
			return v, false
		}
	})
	reject(t, s, "OneWinner", "offered")
	reject(t, s, "CompareAndSwapIsAtomic", "added up")
	reject(t, s, "ComputeIsAtomic", "want")
}

func TestRejectsBadViews(t *testing.T) {
	reject(t, broken(func(ints, realMap) {}), "SnapshotChanges", "only in a snapshot")
	reject(t, broken(func(m ints, real realMap) {
		m.with.Range = func(yield func(k, v uint64) bool) {
			for k := range real.Range {
				runtime.Gosched()
				if v, _ := real.Load(k); !yield(k, v) {
					return
				}
			}
		}
	}), "RangeSeesOneInstant", "one instant")

	over := make(chan struct{})
	defer close(over)
	reject(t, broken(func(m ints, real realMap) {
		m.with.Range = func(yield func(k, v uint64) bool) { go func() { <-over }(); real.Range(yield) }
	}), "IterationBlocks", "left behind")
}

func TestRejectsWaste(t *testing.T) {
	tombstones := broken(func(m ints, real realMap) {
		var dead []uint64
		m.loadAndDelete = func(k uint64) (uint64, bool) { dead = append(dead, k); return real.LoadAndDelete(k) }
	})
	reject(t, tombstones, "MemoryShrinks", "still take")
	reject(t, tombstones, "ChurnGrowsEmptyMap", "grew by")

	longProbes := broken(func(m ints, real realMap) {
		m.store = func(k, v uint64) { real.Store(k, v); m.probes++ }
	})
	reject(t, longProbes, "ChurnGrowsEmptyMap", "probe length grew")
	reject(t, longProbes, "SuperlinearFill", "cost")

	reject(t, broken(func(m ints, real realMap) { // grows by a constant, not by a factor
		m.store = func(k, v uint64) {
			if real.Store(k, v); real.Len()%500 == 0 {
				real.entries = real.Snapshot().entries
			}
		}
	}), "SuperlinearFill", "cost")

	reject(t, broken(func(m *faulty[*string, *string], real *locked[*string, *string]) {
		var cache sync.Map
		m.load = func(k *string) (*string, bool) { cache.Store(k, 0); return real.Load(k) }
	}), "DeletedDataIsFreed", "1500 old keys and 0 old values")
}

// A locked map hangs for ever here, so a short wait cannot give a false alarm.
func TestRejectsLocks(t *testing.T) {
	d := correct[uint64, uint64]()
	d.Blocking = false
	s := integerKeys(d.subject())
	for _, p := range []part{{"hash", s.stalledInHash}, {"callbacks", s.callbacksHoldNothing}} {
		if err := p.verdict(200 * time.Millisecond); !errors.Is(err, errHung) {
			t.Errorf("%s: got %v, want a hang", p.name, err)
		}
	}
}

func TestRejectsHiddenCosts(t *testing.T) {
	var kept atomic.Pointer[[]byte] // so that the allocations are real
	table := func(bytes int) { kept.Store(new(make([]byte, bytes))) }

	reject(t, broken(func(m ints, real realMap) {
		m.store = func(k, v uint64) {
			if n := real.Len(); n > 1000 && n&(n-1) == 0 { // all who arrive together double the table
				runtime.Gosched()
				table(64 * n)
			}
			real.Store(k, v)
		}
	}), "CrowdAllocatesAsOne", "200 goroutines")

	rebuildsAt := func(when func(real realMap, writes int) bool) Subject {
		return broken(func(m ints, real realMap) {
			writes := 0
			m.store = func(k, v uint64) {
				real.Store(k, v)
				if writes++; when(real, writes) {
					table(32 * real.Len())
				}
			}
		})
	}
	noHysteresis := rebuildsAt(func(real realMap, _ int) bool { return real.Len()&(real.Len()-1) == 0 })
	reject(t, noHysteresis, "SwingsRebuildNothing", "rebuilt")
	reject(t, noHysteresis, "GrowsGradually", "one Store allocated")
	reject(t, rebuildsAt(func(_ realMap, writes int) bool { return writes%100_000 == 0 }), "OverwritesRebuildNothing", "rebuilt")

	reject(t, broken(func(m ints, real realMap) {
		shared := 0
		m.with.Range = func(yield func(k, v uint64) bool) { shared = real.Len(); real.Range(yield) }
		m.loadOrStore = func(k, v uint64) (uint64, bool) {
			if shared--; shared > 0 {
				table(64)
			}
			return real.LoadOrStore(k, v)
		}
	}), "NoChangeCopiesNothing", "after a Range")

	reject(t, Map[uint64, uint64, realMap]{New: correct[uint64, uint64]().New, NewWith: func(c lockfree.Config[uint64]) realMap {
		table(32 * c.Capacity)
		return newLocked[uint64, uint64](c)
	}}, "HintExhaustsNothing", "Capacity 16777216")
}

func TestRejectsLongProbes(t *testing.T) {
	reject(t, broken(func(m ints, real realMap) {
		m.probes = 2
		m.store = func(k, v uint64) {
			if _, overwrote := real.Swap(k, v); overwrote {
				m.probes = 1
			}
		}
	}), "ReadsAloneSettle", "under reads")

	reject(t, broken(func(m ints, real realMap) {
		if real.hash != nil && real.hash(1)>>56 == 0 {
			m.probes = 3
		}
	}), "NarrowHash", "its low half")

	// A table that is ranged over from its first bucket.
	fixedStart := broken(func(m ints, real realMap) {
		var buckets [1 << 11][]uint64
		m.store = func(k, v uint64) {
			b := &buckets[real.hash(k)%uint64(len(buckets))]
			*b, m.probes = append(*b, k), max(m.probes, float64(len(*b)))
			real.Store(k, v)
		}
		m.with.Range = func(yield func(k, v uint64) bool) {
			b := &buckets[slices.IndexFunc(buckets[:], func(b []uint64) bool { return len(b) > 0 })]
			k := (*b)[0]
			*b = (*b)[1:] // the tests delete it
			yield(k, 0)
		}
	})
	reject(t, fixedStart, "DrainIsLinear", "quadratic")
	reject(t, fixedStart, "EvictionCrowdsNothing", "took the probe length")
}

// chained is a map whose replaced values each point to the next.
func chained(m *faulty[*string, *string], real *locked[*string, *string]) {
	type link struct {
		value *string
		next  atomic.Pointer[link]
	}
	var last atomic.Pointer[link]
	last.Store(new(link))
	m.store = func(k, v *string) {
		l := &link{value: v}
		last.Swap(l).next.Store(l)
		real.Store(k, v)
		runtime.KeepAlive(l)
	}
	m.with.Range = func(yield func(k, v *string) bool) {
		defer runtime.KeepAlive(last.Load())
		real.Range(yield)
	}
}

func TestRejectsChainsOfDeadValues(t *testing.T) {
	reject(t, broken(chained), "StalledPinsLittle", "cannot be collected")
	reject(t, broken(func(m *faulty[*string, *string], real *locked[*string, *string]) {
		chained(m, real)
		store, first := m.store, new(atomic.Bool)
		m.store = func(k, v *string) {
			if store(k, v); v == nil && !first.Swap(true) { // one of the crowd is delayed, so that this takes no luck
				m.with.Range(func(*string, *string) bool { time.Sleep(2 * time.Second); return false })
			}
		}
	}), "PreemptedPinsLittle", "cannot be collected")
}

// hasty writes each result before it has finished with the key.
type hasty struct{ realMap }

func (m hasty) LoadBatch(keys, values []uint64, found []bool) {
	for i := range keys {
		values[i] = 0
		values[i], found[i] = m.Load(keys[i])
	}
}

func TestRejectsABatchThatSpoilsItsKeys(t *testing.T) {
	newMap := func() hasty { return hasty{correct[uint64, uint64]().New()} }
	reject(t, Map[uint64, uint64, hasty]{New: newMap}, "LoadBatchIsALoop", "ids[+0:]")
}
