package history

import (
	"strings"
	"testing"

	"example.com/lockfree/harness/check/internal/spec"
)

func TestJudge(t *testing.T) {
	// The map begins as {0:0 1:10 2:20 3:30}.
	start := After([]spec.Batch{{Op: spec.Op{Kind: spec.Store}, Count: 4, Keys: 4}})
	do := func(from, to int, kind spec.Kind, key, value int) Call {
		return Call{Op: spec.Op{Kind: kind, Key: key, Value: value}, Start: from, End: to}
	}
	load := func(from, to, m, key, value int) Call {
		return Call{Op: spec.Op{Kind: spec.Load, Map: m, Key: key}, Answer: spec.Answer{Value: value, OK: true}, Start: from, End: to}
	}
	scan := func(from, to int, pairs ...int) Call {
		c := do(from, to, spec.Range, 0, 0)
		for i := 0; i < len(pairs); i += 2 {
			c.Answer.Entries = append(c.Answer.Entries, spec.Entry{Key: pairs[i], Value: pairs[i+1]})
		}
		return c
	}
	length := func(from, to, n int) Call {
		return Call{Op: spec.Op{Kind: spec.Len}, Answer: spec.Answer{Value: n}, Start: from, End: to}
	}
	first, second, wipe := do(2, 3, spec.Store, 0, 1), do(4, 5, spec.Store, 1, 2), do(2, 3, spec.Clear, 0, 0)

	for _, c := range []struct {
		name         string
		calls        []Call
		weak, atomic bool // whether it is right under each kind of Range
	}{
		{"an overlapping load sees the old value", []Call{first, load(1, 4, 0, 0, 0)}, true, true},
		{"a later load sees the old value", []Call{first, load(4, 5, 0, 0, 0)}, false, false},
		{"Range sees the second write only", []Call{first, second, scan(1, 6, 1, 2, 0, 0, 2, 20, 3, 30)}, true, false},
		{"Range misses a key that stays", []Call{first, scan(1, 6, 0, 0, 1, 10, 2, 20)}, false, false},
		{"Range repeats a key", []Call{first, scan(1, 6, 0, 0, 0, 1, 1, 10, 2, 20, 3, 30)}, false, false},
		{"Range has a wrong value", []Call{first, scan(1, 6, 0, 0, 1, 10, 2, 20, 3, 31)}, false, false},
		{"Range invents a key", []Call{first, scan(1, 6, 0, 0, 1, 10, 2, 20, 3, 30, 9, 0)}, false, false},
		{"Range is cut short by Clear", []Call{wipe, scan(1, 6, 1, 10)}, true, false},
		{"a key outlives Clear", []Call{wipe, load(4, 5, 0, 3, 30)}, false, false},
		{"a snapshot keeps its value", []Call{do(0, 1, spec.Snapshot, 0, 1), first, load(4, 5, 1, 0, 0)}, true, true},
		{"a snapshot changes", []Call{do(0, 1, spec.Snapshot, 0, 1), first, load(4, 5, 1, 0, 1)}, false, false},
		{"a racing Len is off", []Call{first, length(1, 4, 7)}, true, true},
		{"a racing Len is negative", []Call{first, length(1, 4, -1)}, false, false},
		{"a quiet Len is off", []Call{first, length(4, 5, 5)}, false, false},
	} {
		for atomicRange, want := range map[bool]bool{false: c.weak, true: c.atomic} {
			if reason := Judge(start, c.calls, atomicRange); (reason == "") != want {
				t.Errorf("%s, atomic Range %v: got %q", c.name, atomicRange, reason)
			}
		}
	}
}

func TestTheReasonNamesTheKey(t *testing.T) {
	start := After([]spec.Batch{{Op: spec.Op{Kind: spec.Store, Value: 10}, Count: 3, Keys: 3}})
	store := Call{Op: spec.Op{Kind: spec.Store, Key: 7, Value: 1}, Start: 1, End: 2, Who: "A"}
	audit := func(entries ...spec.Entry) Call {
		return Call{Op: spec.Op{Kind: spec.LoadEach}, Answer: spec.Answer{Entries: append(entries, start[0][1:]...)}, Start: 3, End: 4}
	}
	for want, last := range map[string]Call{
		"key 7 is lost":                     audit(start[0][0]),
		"key 0, like 1 more, is lost":       audit(),
		"key 7 has the wrong value":         audit(start[0][0], spec.Entry{Key: 7, Value: 2}),
		"key 8 should be absent":            audit(start[0][0], spec.Entry{Key: 7, Value: 1}, spec.Entry{Key: 8}),
		"key 1 is missed: B's Load(1)":      {Op: spec.Op{Kind: spec.Load, Key: 1}, Start: 0, End: 3, Who: "B"},
		"returns 9, where 4 would be right": {Op: spec.Op{Kind: spec.Len}, Answer: spec.Answer{Value: 9}, Start: 3, End: 4},
	} {
		if got := Judge(start, []Call{store, last}, false); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
