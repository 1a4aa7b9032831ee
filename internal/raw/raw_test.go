package raw

import (
	"math"
	"math/bits"
	"reflect"
	"runtime"
	"testing"
	"unsafe"
	"weak"
)

func TestRefKeepsItsObjectUnderEveryTag(t *testing.T) {
	for tag := range Tag(8) {
		p := &[4]uint64{42}
		alive, ref := weak.Make(p), NewRef(p, tag)
		runtime.GC()
		if alive.Value() == nil || ref.Tag() != tag || As[[4]uint64](ref)[0] != 42 {
			t.Fatalf("tag %d: the Ref lost its object or its tag", tag)
		}
		if other := ref.WithTag(7 - tag); other.Tag() != 7-tag || As[uint64](other) != As[uint64](ref) {
			t.Errorf("tag %d: WithTag gave tag %d", tag, other.Tag())
		}
	}
}

func TestToWords(t *testing.T) {
	for i, words := range [][2]uint64{pack(ToWords(int8(-1))), pack(ToWords([2]int8{-1, -1})), pack(ToWords(int32(-1))), pack(ToWords(int64(-1)))} {
		if ones := bits.OnesCount64(words[0]) + bits.OnesCount64(words[1]); ones != 8<<i {
			t.Errorf("%d bits gave %#x", 8<<i, words)
		}
	}
	if FitsWords(reflect.TypeFor[[3]int8]()) || FitsWords(reflect.TypeFor[struct{}]()) || FitsWords(reflect.TypeFor[[4]uint64]()) {
		t.Error("a type fits that has no two halves")
	}
	if low, high := ToWords([2]uint64{1, 2}); low != 1 || high != 2 {
		t.Errorf("two words gave %#x, %#x", low, high)
	}
}

func pack(low, high uint64) [2]uint64 { return [2]uint64{low, high} }

type padded struct {
	small [2]byte
	large uint32
}

func TestIdentical(t *testing.T) {
	slice := []int{1}
	clean, stray := [1]padded{{[2]byte{1}, 7}}, [1]padded{{[2]byte{1}, 7}}
	(*[8]byte)(unsafe.Pointer(&stray))[2] = 0xff
	for name, c := range map[string]struct{ got, want bool }{
		"NaN and itself":   {Identical(math.NaN(), math.NaN()), true},
		"+0 and -0":        {Identical(0, math.Copysign(0, -1)), false},
		"one slice":        {Identical(slice, slice), true},
		"equal slices":     {Identical(slice, []int{1}), false},
		"stray padding":    {Identical(clean, stray), true},
		"one field apart":  {Identical(clean, [1]padded{{clean[0].small, clean[0].large + 1}}), false},
		"nothing, nothing": {Identical(struct{}{}, struct{}{}), true},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %v", name, c.got)
		}
	}
}

func TestTypeProperties(t *testing.T) {
	for _, c := range []struct {
		t                        reflect.Type
		pointerFree, equalByBits bool
	}{
		{reflect.TypeFor[bool](), true, true},
		{reflect.TypeFor[uintptr](), true, true},
		{reflect.TypeFor[struct{ a, b int32 }](), true, true},
		{reflect.TypeFor[[2]uint16](), true, true},
		{reflect.TypeFor[float32](), true, false},
		{reflect.TypeFor[[1]complex64](), true, false},
		{reflect.TypeFor[padded](), true, false},
		{reflect.TypeFor[struct{ a, _ int32 }](), true, false},
		{reflect.TypeFor[*int](), false, true},
		{reflect.TypeFor[unsafe.Pointer](), false, true},
		{reflect.TypeFor[chan int](), false, true},
		{reflect.TypeFor[string](), false, false},
		{reflect.TypeFor[struct{ f [1]func() }](), false, false},
	} {
		if free, bits := PointerFree(c.t), EqualByBits(c.t); free != c.pointerFree || bits != c.equalByBits {
			t.Errorf("%v: PointerFree %v, EqualByBits %v", c.t, free, bits)
		}
	}
}

func TestOverlapAgreesWithALoop(t *testing.T) {
	var array [4]int32
	for i := range 1 << 8 {
		a, b := array[i&3:][:min(i>>2&3, 4-i&3)], array[i>>4&3:][:min(i>>6, 4-i>>4&3)]
		want := false
		for j := range a {
			for k := range b {
				want = want || &a[j] == &b[k]
			}
		}
		if Overlap(a, b) != want || len(a) > 0 && len(b) > 0 && Aligned(a, b) != (&a[0] == &b[0]) {
			t.Fatalf("case %#x: Overlap %v, Aligned %v", i, Overlap(a, b), Aligned(a, b))
		}
	}
}

func TestAskingASizeAllocatesNothing(t *testing.T) {
	type huge [16 << 20]byte
	if allocs := testing.AllocsPerRun(1, func() {
		if Size[huge]() != 16<<20 || Size[Word]() != 8 || MayBeString[huge]() || MayBeString[[3]Word]() {
			t.Error("wrong size")
		}
	}); allocs != 0 {
		t.Errorf("got %v allocations", allocs)
	}
}
