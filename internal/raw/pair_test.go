package raw

import (
	"reflect"
	"testing"
	"unsafe"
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
	for typ, want := range map[reflect.Type]uint16{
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
func TestOnlyBlocksWithPointersAreKeptOutOfSlots(t *testing.T) {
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
	for want, types := range map[bool][]bool{
		true: {
			sharable[fourWords, any](), sharable[string, []int](), sharable[[1]string, fourFields](),
			sharable[[4]int, *int](), sharable[[2]int, [3]int](),
		},
		false: {
			sharable[int, fiveWords](), sharable[fiveFields, int](), sharable[int, nested](),
			sharable[[2]*int, struct{}](), sharable[string, [1][2]string](),
		},
	} {
		for i, got := range types {
			if got != want {
				t.Errorf("pair %d of those whose sharing is %v has %v", i, want, got)
			}
		}
	}
}

func sharable[K, V any]() bool {
	_, ok := ShapeOf(reflect.TypeFor[Pair[K, V]]())
	return ok
}

func TestWordByWordAccessesAgreeWithOrdinaryOnes(t *testing.T) {
	type pair = Pair[string, [3]int8]
	shape, _ := ShapeOf(reflect.TypeFor[pair]())
	want := pair{Key: "key", Value: [3]int8{1, -2, 3}}
	var got [4]pair
	shape.Init(Erase(&got[0]), Erase(&want))
	shape.Store(Erase(&got[1]), Erase(&want))
	Store(Erase(&got[2]), shape, &want.Key, &want.Value)
	shape.loadWords(unsafe.Pointer(&got[3]), unsafe.Pointer(&want))
	for i := range got {
		if p := View[string, [3]int8](Erase(&got[i]), shape); p.Key != want.Key || p.Value != want.Value {
			t.Errorf("copy %d holds %v", i, p)
		}
	}
	if shape.Wipe(Erase(&want)); unsafe.StringData(want.Key) != nil {
		t.Error("a wiped pair has its pointer")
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

func TestAViewStaysOnTheStack(t *testing.T) {
	p := Erase(new(Pair[string, struct{}]))
	if allocs := testing.AllocsPerRun(10, func() { _ = View[string, struct{}](p, StringShape).Key }); allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}
