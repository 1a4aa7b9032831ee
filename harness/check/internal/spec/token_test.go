package spec

import (
	"reflect"
	"testing"
)

var sample = Case{
	Variant:  2,
	Mode:     Mode{Tolerant: true, Patient: true},
	Switches: []Switch{{0, 1}, {17, 0}, {20, MaxGoroutines}},
	Scenario: Scenario{
		Hash:       Hash{Merge: 1, Salt: 2, Shift: 3, Table: map[int]uint64{-1: 1<<63 | 1<<31, 4: 5}},
		Capacity:   8,
		Prefill:    []Batch{{Op{Kind: Store, Value: 10}, 6000, 100}, Single(Op{Kind: Snapshot, Value: 1})},
		Goroutines: [][]Op{{{CompareAndSwap, 1, -1, 2, 3}}, {{Kind: Range}, {Kind: Clear}}},
	},
}

func TestTokenRoundTrip(t *testing.T) {
	if got, err := ParseToken(" " + sample.Token() + "\n"); err != nil || !reflect.DeepEqual(got, sample) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDamagedTokenIsNeverMisread(t *testing.T) {
	token := sample.Token()
	for i := range token {
		for _, damaged := range []string{token[:i], token[:i] + "A" + token[i+1:]} {
			if got, err := ParseToken(damaged); err == nil && !reflect.DeepEqual(got, sample) {
				t.Errorf("%s was read as %+v", damaged, got)
			}
		}
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 0, 2, 0, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		d := decoder{rest: data}
		if c := d.whole(); !d.damaged && c.Scenario.Validate() == nil {
			if got, err := ParseToken(c.Token()); err != nil || !reflect.DeepEqual(got, c) {
				t.Errorf("%+v came back as %+v, %v", c, got, err)
			}
		}
	})
}
