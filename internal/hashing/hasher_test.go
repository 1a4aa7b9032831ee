package hashing

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestEachMapHasItsOwnSeed(t *testing.T) {
	if sameHashTwice(uint16(1)) || sameHashTwice("a") || sameHashTwice(1.5) {
		t.Error("two hashers agree")
	}
}

func sameHashTwice[K comparable](key K) bool {
	a, b := New[K](nil), New[K](nil)
	return a.Hash(key) == b.Hash(key)
}

// seeded returns a default hasher whose secrets come from seed.
func seeded[K comparable](seed uint64) *Hasher[K] {
	h, random := New[K](nil), rand.New(rand.NewPCG(seed, 0))
	for i := range h.secrets {
		h.secrets[i] = random.Uint64()
	}
	return &h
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
	for seed := range uint64(16) {
		word, pair := seeded[uint64](seed), seeded[[2]uint64](seed)
		for stride := range 51 {
			name := fmt.Sprintf("seed %d, stride 2^%d", seed, stride)
			checkSpread(t, name, func(i uint64) uint64 { return word.Hash(i << stride) })
			checkSpread(t, name+", pairs", func(i uint64) uint64 { return pair.Hash([2]uint64{i % 128 << stride, i / 128 << stride}) })
		}
	}
}

func TestStringsThatDifferInAnyTwoBytesAreSpread(t *testing.T) {
	for length := 2; length <= 34; length++ {
		for at := range length {
			h, text := seeded[string](uint64(length*64+at)), make([]byte, length)
			checkSpread(t, fmt.Sprintf("byte %d of %d", at, length), func(i uint64) uint64 {
				text[at], text[(at+1)%length] = byte(i%128), byte(i/128)
				return h.Hash(string(text))
			})
		}
	}
}

func TestLengthCounts(t *testing.T) {
	h, seen := seeded[string](1), map[uint64]int{}
	for length := range 300 {
		hash := h.Hash(strings.Repeat("\x00", length))
		if other, ok := seen[hash]; ok {
			t.Errorf("%d and %d zeros have one hash", other, length)
		}
		seen[hash] = length
	}
}

func TestATableGetsEveryTagWhicheverBitsVary(t *testing.T) {
	h := ForTable(func(key uint64) uint64 { return key })
	for shift := range 53 {
		tags := map[uint64]bool{}
		for i := range uint64(4096) {
			hash := h.Hash(i << shift)
			if tags[hash>>57] = true; hash<<TagWidth != i<<shift<<TagWidth {
				t.Fatalf("the low bits of %#x became %#x", i<<shift, hash)
			}
		}
		if len(tags) < 120 {
			t.Errorf("bits %d to %d give %d tags of 128", shift, shift+11, len(tags))
		}
	}
}
