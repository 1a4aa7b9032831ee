package quadprobe

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/lockfree"
)

var oneHome = lockfree.Config[int]{Capacity: 16, Hash: func(int) uint64 { return 0 }}

func TestSetAgreesWithABuiltInMap(t *testing.T) {
	for _, s := range []*Set[int]{new(Set[int]), NewSet[int](), NewSetWith(oneHome)} {
		model, random := map[int]bool{}, rand.New(rand.NewPCG(1, 2))
		for range 5000 {
			key := random.IntN(100)
			was, got := model[key], s.Contains(key)
			switch random.IntN(3) {
			case 2:
				if random.IntN(100) == 0 {
					s.Clear()
					clear(model)
				}
			case 0:
				got, model[key] = !s.Insert(key), true
			case 1:
				got = s.Erase(key)
				delete(model, key)
			}
			if got != was || s.Len() != len(model) {
				t.Fatalf("key %d was present: got %v, want %v; Len %d, want %d", key, got, was, s.Len(), len(model))
			}
		}
		if got, want := slices.Sorted(s.All()), slices.Sorted(maps.Keys(model)); !slices.Equal(got, want) {
			t.Errorf("All gave %v, want %v", got, want)
		}
		if err := s.m.checkInvariants(); err != nil {
			t.Error(err)
		}
	}
}

func TestEachKeyHasOneInserterAndOneEraser(t *testing.T) {
	const keys = 5000
	s := NewSet[int]()
	for _, operation := range []func(int) bool{s.Insert, s.Erase} {
		var wins atomic.Int64
		var workers sync.WaitGroup
		for range 4 {
			workers.Go(func() {
				for key := range keys {
					if operation(key) {
						wins.Add(1)
					}
				}
			})
		}
		workers.Wait()
		if wins.Load() != keys {
			t.Errorf("%d keys had %d winners", keys, wins.Load())
		}
	}
}

func TestBoundsFallAndCellsAreReused(t *testing.T) {
	s := NewSetWith(oneHome)
	bound := func() uint32 { return s.m.current().segmentFor(0).bound(0) }
	for key := range 5 {
		s.Insert(key)
	}
	if s.Erase(3); bound() != 4 {
		t.Errorf("with a hole at probe 3, the bound is %d", bound())
	}
	if s.Erase(4); bound() != 2 {
		t.Errorf("with probes 3 and 4 empty, the bound is %d", bound())
	}
	for key := 100; key < 10_000; key++ {
		s.Insert(key)
		s.Erase(key)
	}
	if got := s.Stats(); got.Resizes != 0 || bound() != 2 {
		t.Errorf("after churn: %+v", got)
	}
}

func TestAHighBoundIsRoundedUp(t *testing.T) {
	for _, i := range []uint32{0, 1, 31, 32, 63, 64, 1000, 1<<32 - 1} {
		if got := (^empty).withBound(i).bound(); got < i || i < exactBounds && got != i || got/2 >= max(i, 1) {
			t.Errorf("bound %d became %d", i, got)
		}
	}
}

// A rounded bound never falls, so a good hash must all but never need one.
func TestRoundedBoundsAreRare(t *testing.T) {
	if chance := math.Pow(float64(limitOf(segmentSize))/segmentSize, exactBounds); chance > 1e-12 {
		t.Errorf("one insert in %.0f needs one", 1/chance)
	}
}

func TestWordKeysAllocateNothing(t *testing.T) {
	s, m, key := NewSet[uint64](), New[uint64, uint64](), uint64(0)
	if allocs := testing.AllocsPerRun(1000, func() {
		key++
		s.Insert(key)
		s.Erase(key - 5)
		m.Store(key, 1)
		m.Store(key, 2)
		m.Delete(key - 5)
	}); allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}

// The busy cells stand for inserts that stopped halfway.
func TestInsertGetsPastAbandonedCells(t *testing.T) {
	s := NewSetWith(lockfree.Config[int]{Capacity: 2})
	for only := s.m.current().segmentFor(0); ; {
		if _, outcome := only.reserve(0, false); outcome == ranOut {
			break
		}
	}
	if !s.Insert(1) || !s.Contains(1) || s.Stats().Cells != 8 {
		t.Errorf("got %+v", s.Stats())
	}
}
