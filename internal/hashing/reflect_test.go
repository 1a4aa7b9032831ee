package hashing

import (
	"math"
	"testing"
	"unsafe"
)

type blank struct {
	a [2]uint8
	_ uint8
}

func TestReflectionAgreesWithEquality(t *testing.T) {
	var stray blank
	(*[3]byte)(unsafe.Pointer(&stray))[2] = 0xff
	keys := []any{
		nil, 0, 1, int8(0), uint(0), uint(1), false, true, "", "a", new(int), new(int), make(chan int),
		0.0, math.Copysign(0, -1), math.NaN(), 1i, 2i, blank{}, stray, blank{a: [2]uint8{1: 1}},
		[2]string{"a", ""}, [2]string{"", "a"}, [2]any{nil, 0}, [2]any{0, nil}, struct{ error }{},
	}
	for _, a := range keys {
		for _, b := range keys {
			if same := byReflection(anySeed, a) == byReflection(anySeed, b); same != (a == b) {
				t.Errorf("%#v and %#v: the same hash is %v", a, b, same)
			}
		}
	}
}

func TestReflectionRefusesUnhashableKeys(t *testing.T) {
	for _, key := range []any{[]int{}, [1]any{func() {}}, struct{ _ map[int]int }{}} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("a %T was hashed", key)
				}
			}()
			byReflection(anySeed, key)
		}()
	}
}
