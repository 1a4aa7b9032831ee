package raw

import (
	"reflect"
	"testing"
)

func TestPointersOf(t *testing.T) {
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
		if got := PointersOf(typ); got != want {
			t.Errorf("%v: got %b, want %b", typ, got, want)
		}
	}
}

func TestWordByWordAccessesAgreeWithOrdinaryOnes(t *testing.T) {
	var p Pair[string, [3]int8]
	pointers, want := PointersOf(reflect.TypeOf(p)), Pair[string, [3]int8]{key: "key", value: [3]int8{1, -2, 3}}
	p.storeWords(&want, pointers)
	if key, value := p.loadWords(pointers); p != want || key != want.key || value != want.value {
		t.Errorf("holds %v, and loads %v, %v", p, key, value)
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
