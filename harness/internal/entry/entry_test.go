package entry

import (
	"strings"
	"testing"

	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/workload"
)

// someKeys returns the keys of the lowest numbers and of the highest, and fails unless they differ.
func someKeys[K Key](t *testing.T, kind string, ordered bool) []K {
	arena := new(offheap.Arena)
	t.Cleanup(arena.Release)
	var numbers []uint32
	for i := range uint32(20_000) {
		numbers = append(numbers, i, workload.MaxSize-1-i)
	}
	keys := MakeKeys[K](Keys{Kind: kind, Length: 24, Seed: 1, Workload: &workload.Workload{Ordered: ordered}}, arena, numbers)
	seen := map[K]bool{}
	for _, key := range keys {
		if seen[key] {
			t.Fatalf("two numbers have the %s key %v", kind, key)
		}
		seen[key] = true
	}
	return keys
}

func TestKeysAreDistinctAndOfTheirLengths(t *testing.T) {
	for _, ordered := range []bool{false, true} {
		someKeys[uint64](t, Int, ordered)
		someKeys[[16]byte](t, UUID, ordered)
		for _, c := range []struct {
			kind, prefix      string
			shortest, longest int
		}{{String, "user0000", 24, 24}, {Short, "", 6, 16}, {URL, "https://example.com/", 40, 100}} {
			lengths := map[int]bool{}
			for _, key := range someKeys[string](t, c.kind, ordered) {
				if lengths[len(key)] = true; len(key) < c.shortest || len(key) > c.longest || !strings.HasPrefix(key, c.prefix) {
					t.Fatalf("a %s key is %q", c.kind, key)
				}
			}
			if len(lengths) != c.longest-c.shortest+1 {
				t.Errorf("%s keys have %d lengths", c.kind, len(lengths))
			}
		}
	}
	if key := someKeys[string](t, String, true)[2*0xabc]; key != "user00000000000000000abc" {
		t.Errorf("a string key is %q", key)
	}
}

func roundTrip[V Value](t *testing.T, stray V) {
	c := NewCodec[V](100)
	for i := range 1000 {
		r := c.Record(uint32(i%100), int64(i*7))
		if got := c.Decode(c.Encode(r)); got != r || c.Encode(c.Next(r)) == c.Encode(r) || c.Next(r)>>32 != r>>32 {
			t.Fatalf("%T: record %#x came back as %#x, and is followed by %#x", stray, r, got, c.Next(r))
		}
	}
	if number := c.Decode(stray) >> 32; number < 100 {
		t.Errorf("%v belongs to key %d", stray, number)
	}
}

func TestValuesKeepTheirRecords(t *testing.T) {
	roundTrip[uint64](t, 1<<63)
	roundTrip[*Target](t, nil)
	roundTrip(t, Triple{1, ^uint64(1), 2})
}

// xsync v3 takes its bucket from bit 7 up, and this module's maps from bit 0.
func TestWeakHashHasAsManyValuesInAnyBits(t *testing.T) {
	hash := NewHash[string](Weak, 1)
	for _, shift := range []int{0, 7, 32} {
		seen := map[uint32]bool{}
		for _, key := range someKeys[string](t, Short, false) {
			seen[uint32(hash(key)>>shift)] = true
		}
		if len(seen) != weakHashes {
			t.Errorf("bits %d and up have %d values", shift, len(seen))
		}
	}
}
