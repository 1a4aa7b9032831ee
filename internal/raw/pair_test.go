package raw

import (
	"reflect"
	"testing"
)

func TestPointerWords(t *testing.T) {
	type mixed struct {
		N uintptr
		S string
		A [2]struct {
			B bool
			P *int
		}
		E struct{}
		I any
		L []int
	}
	for typ, want := range map[reflect.Type]Pointers{
		reflect.TypeFor[[5]uint8]():    0,
		reflect.TypeFor[[0]*int]():     0,
		reflect.TypeFor[func()]():      1,
		reflect.TypeFor[map[int]int](): 1,
		reflect.TypeFor[mixed]():       0b001_11_1010_01_0,
	} {
		if got := pointerWords(typ); got != want {
			t.Errorf("%v: got %b, want %b", typ, got, want)
		}
	}
}

// Package stress tests that these limits are the compiler's. This also tests that no other type pays.
func TestOnlyBlocksWithPointersAreCopiedWordByWord(t *testing.T) {
	type (
		fourWords struct{ A, B string }
		fiveWords struct {
			A []int
			B string
		}
		fourFields struct {
			P       *int
			A, B, C uint8
		}
		fiveFields struct {
			P          *int
			A, B, C, D uint8
		}
		nested struct {
			P *int
			N struct{ A [2]uint8 }
		}
	)
	for want, types := range map[Pointers][]Pointers{
		0: {
			PointersOf[fourWords, any](), PointersOf[string, []int](), PointersOf[[1]string, fourFields](),
			PointersOf[[4]int, *int](), PointersOf[[2]int, [3]int](),
		},
		inBlock: {
			PointersOf[int, fiveWords](), PointersOf[fiveFields, int](), PointersOf[int, nested](),
			PointersOf[[2]*int, struct{}](), PointersOf[string, [1][2]string](),
		},
	} {
		for i, pointers := range types {
			if pointers&inBlock != want {
				t.Errorf("pair %d of those that want %#x has %#x", i, want, pointers)
			}
		}
	}
}

func TestWordByWordAccessesAgreeWithOrdinaryOnes(t *testing.T) {
	var p Pair[string, [3]int8]
	pointers, want := PointersOf[string, [3]int8](), Pair[string, [3]int8]{key: "key", value: [3]int8{1, -2, 3}}
	p.storeWords(&want, pointers)
	if copied := *p.loadWords(new(Pair[string, [3]int8]), pointers); p != want || copied != want {
		t.Errorf("holds %v, and loads %v", p, copied)
	}
}

func TestStoreByteLeavesItsNeighbours(t *testing.T) {
	var w Word
	w.Init(0x01ff00)
	w.StoreByte(1, 2)
	w.StoreByte(6, 0xff)
	if got := w.LoadBytes(); got != 0xff000000010200 {
		t.Errorf("got %#x", got)
	}
}

func TestACopyByWordsStaysOnTheStack(t *testing.T) {
	p, pointers := new(Pair[int, [2]*int]), PointersOf[int, [2]*int]()
	if allocs := testing.AllocsPerRun(10, func() { p.Load(pointers) }); allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}
