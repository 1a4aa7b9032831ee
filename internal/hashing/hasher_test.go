package hashing

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"unsafe"

	"example.com/lockfree/internal/raw"
)

func TestEachMapHasItsOwnSeed(t *testing.T) {
	if sameHashTwice(uint16(1)) || sameHashTwice(1.5) || sameHashTwice(any(1)) || sameHashTwice(any(1.5)) {
		t.Error("two hashers agree")
	}
	for length := range 100 {
		if sameHashTwice(strings.Repeat("a", length)) {
			t.Errorf("two hashers agree on %d bytes", length)
		}
	}
}

func sameHashTwice[K comparable](key K) bool {
	a, b := New[K](nil), New[K](nil)
	return Of(&a, key) == Of(&b, key)
}

// seeded returns a default hash whose secrets come from seed.
func seeded[K comparable](seed uint64) func(K) uint64 {
	h, random := New[K](nil), rand.New(rand.NewPCG(seed, 0))
	h.secrets = [2]uint64{random.Uint64(), random.Uint64()}
	for i := range laneSecrets {
		laneSecrets[i] = random.Uint64()
	}
	return func(key K) uint64 { return Of(&h, key) }
}

// checkSpread tests both ends of the hash: the low bits choose a bucket, the high bits a tag.
func checkSpread(t *testing.T, name string, hash func(i uint64) uint64) {
	t.Helper()
	const bins, perBin = 1024, 16
	var low, high [bins]float64
	for i := range uint64(bins * perBin) {
		h := hash(i)
		low[h%bins]++
		high[h>>54]++
	}
	var chiSquare float64
	for i := range bins {
		chiSquare += ((low[i]-perBin)*(low[i]-perBin) + (high[i]-perBin)*(high[i]-perBin)) / perBin
	}
	// A random function gives 2046, with a standard deviation of 64.
	if chiSquare > 2046+6*64 {
		t.Errorf("%s: chi-square %.0f", name, chiSquare)
	}
}

// Sequential and strided integers are the keys that a weak mixer fails on.
func TestMixerSpreadsRegularKeys(t *testing.T) {
	type (
		point  struct{ x, y int32 }
		padded struct {
			a uint64
			b uint8
		}
	)
	for seed := range uint64(16) {
		word, pair := seeded[uint64](seed), seeded[[2]uint64](seed)
		for stride := range 51 {
			name := fmt.Sprintf("seed %d, stride 2^%d", seed, stride)
			checkSpread(t, name, func(i uint64) uint64 { return word(i << stride) })
			checkSpread(t, name+", pairs", func(i uint64) uint64 { return pair([2]uint64{i % 128 << stride, i / 128 << stride}) })
		}
		points, fields, floats, held := seeded[point](seed), seeded[padded](seed), seeded[float64](seed), seeded[any](seed)
		for _, stride := range []uint64{1, 3, 24, 1000, 65537} {
			name := fmt.Sprintf("seed %d, stride %d", seed, stride)
			checkSpread(t, name, func(i uint64) uint64 { return word(i * stride) })
			checkSpread(t, name+", points", func(i uint64) uint64 { return points(point{int32(i % 128 * stride), int32(i / 128)}) })
			checkSpread(t, name+", fields", func(i uint64) uint64 { return fields(padded{i / 128 * stride, uint8(i % 128)}) })
			checkSpread(t, name+", floats", func(i uint64) uint64 { return floats(float64(i) / float64(stride)) })
			checkSpread(t, name+", interfaces", func(i uint64) uint64 { return held(int(i * stride)) })
		}
	}
}

func TestStringsThatDifferInAnyTwoBytesAreSpread(t *testing.T) {
	for length := 2; length <= 66; length++ {
		for at := range length {
			hash, text := seeded[string](uint64(length*64+at)), make([]byte, length)
			other := (at + 1) % length
			if length > 34 { // in another lane, at the same place
				other = (at + 16) % length
			}
			checkSpread(t, fmt.Sprintf("bytes %d and %d of %d", at, other, length), func(i uint64) uint64 {
				text[at], text[other] = byte(i%128), byte(i/128)
				return hash(raw.Bytes(raw.Erase(&text[0]), uintptr(length)))
			})
		}
	}
}

func TestOrderAndLengthCount(t *testing.T) {
	hash, seen := seeded[string](1), map[uint64]string{}
	note := func(s string) {
		if other, ok := seen[hash(s)]; ok {
			t.Errorf("%q and %q have one hash", other, s)
		}
		seen[hash(s)] = s
	}
	for length := range 300 {
		note(strings.Repeat("\x00", length))
	}
	for words := range 1 << 8 { // every arrangement of two words in the four lanes
		var text string
		for i := range 8 {
			text += []string{"11111111", "22222222"}[words>>i&1]
		}
		note(text)
	}
}

func TestShortAgreesWithText(t *testing.T) {
	h := New[string](nil)
	for n := raw.LeastShort; n <= raw.MostShort; n++ {
		s := "0123456789abcdef"[:n]
		if head, tail := raw.Ends(s); h.Short(n, head, tail) != h.Text(s) {
			t.Errorf("they differ on %q", s)
		}
	}
}

type everything struct {
	flag    bool
	small   float32
	numbers [2]complex128
	bytes   [3]byte
	texts   [2]string
	_       uint16
	held    any
	err     error
	pointer *int
	nothing [0]float64
}

func TestFieldsAgreeWithEquality(t *testing.T) {
	minusZero, failure := math.Copysign(0, -1), errors.New("")
	var stray everything
	*(*byte)(unsafe.Add(unsafe.Pointer(&stray), 1)) = 0xff                                // padding
	*(*byte)(unsafe.Add(unsafe.Pointer(&stray.texts), unsafe.Sizeof(stray.texts))) = 0xff // the blank field
	keys := []everything{
		{}, stray, {flag: true}, {small: 1}, {small: float32(minusZero)}, {small: float32(math.NaN())},
		{numbers: [2]complex128{1}}, {numbers: [2]complex128{1i}}, {numbers: [2]complex128{1: complex(minusZero, minusZero)}},
		{bytes: [3]byte{2: 1}}, {texts: [2]string{"aaaa"}}, {texts: [2]string{"aaaaa"}}, {texts: [2]string{"a"}}, {texts: [2]string{1: "a"}}, {texts: [2]string{strings.Clone("a")}},
		{held: 1}, {held: "1"}, {held: 0.5}, {held: 0.0, flag: true}, {held: minusZero, flag: true}, {held: math.NaN()},
		{held: int32(2)}, {held: int32(3)}, {held: uint64(1 << 40)}, {held: uint64(2 << 40)}, {held: uint8(7)}, {held: (*int)(nil), small: 2},
		{held: strings.Clone("1")}, {held: failure}, {err: failure}, {err: errors.New("")}, {pointer: new(int)}, {pointer: new(int)},
	}
	hash := seeded[everything](1)
	for _, a := range keys {
		for _, b := range keys {
			if same := hash(a) == hash(b); same != (a == b) {
				t.Errorf("%+v and %+v: the same hash is %v", a, b, same)
			}
		}
	}
}

func TestOnlySomeKeysCanBeHashedAgain(t *testing.T) {
	if !repeats[*int](false) || !repeats[[2]string](true) || !repeats[blank](true) {
		t.Error("a key is boxed for nothing")
	}
	if repeats[*int](true) || repeats[any](false) || repeats[error](false) || repeats[[1]complex64](false) || repeats[float32](true) {
		t.Error("a key would be hashed again, and may not be")
	}
}

func repeats[K comparable](custom bool) bool {
	h := New[K](nil)
	if custom {
		h = New(func(K) uint64 { return 0 })
	}
	return h.Repeats()
}

func TestATableGetsEveryTagWhicheverBitsVary(t *testing.T) {
	h := New(func(key uint64) uint64 { return key }).ForTable()
	for shift := range 53 {
		tags := map[uint64]bool{}
		for i := range uint64(4096) {
			hash := Of(&h, i<<shift)
			if tags[hash>>57] = true; hash<<TagWidth != i<<shift<<TagWidth {
				t.Fatalf("the low bits of %#x became %#x", i<<shift, hash)
			}
		}
		if len(tags) < 120 {
			t.Errorf("bits %d to %d give %d tags of 128", shift, shift+11, len(tags))
		}
	}
}
