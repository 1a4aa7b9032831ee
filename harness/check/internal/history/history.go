// Package history judges the answers that a map gave in one execution.
package history

import (
	"fmt"
	"slices"

	"example.com/lockfree/harness/check/internal/spec"
)

// Call is a finished call. Start and End are ticks of one clock.
type Call struct {
	Op         spec.Op
	Answer     spec.Answer
	Start, End int
	Who        string // the goroutine that made it; "" on the quiet map

	whole   spec.Op // the call that this is a part of
	excused bool    // any answer will do
}

func (c Call) String() string {
	if answer := c.Answer.Describe(c.Op.Kind); answer != "" {
		return fmt.Sprintf("%v = %s", c.Op, answer)
	}
	return c.Op.String()
}

// Fingerprint is the same for two histories that differ only in the order in
// which Range yielded, so that a verdict can be remembered.
func Fingerprint(calls []Call) uint64 {
	var h uint64
	for i := range calls {
		c := &calls[i]
		h = spec.Fold(h, uint64(c.Start)<<32|uint64(c.End)<<8|uint64(c.Op.Kind))
		h = spec.Fold(h, uint64(c.Answer.Value))
		sum := uint64(len(c.Answer.Breach)) << 1
		if c.Answer.OK {
			sum++
		}
		for _, e := range c.Answer.Entries {
			sum += spec.Fold(spec.Fold(1, uint64(e.Key)), uint64(e.Value))
		}
		h = spec.Fold(h, sum)
	}
	return h
}

// Judge returns what is wrong with the calls on a map that began in the given
// state, or "". It sorts the entries of their answers.
func Judge(start State, calls []Call, atomicRange bool) string {
	for _, c := range calls {
		slices.SortFunc(c.Answer.Entries, byKey)
		if breach := breach(c); breach != "" {
			return fmt.Sprintf("%v %s", c.Op, breach)
		}
	}
	atomic := atomicParts(start, calls, atomicRange)
	if _, ok := linearize(start, atomic); !ok {
		return explain(start, atomic)
	}
	return ""
}

// Junk describes a call that returned a value beside a miss, or returns "".
func Junk(calls []Call) string {
	for _, c := range calls {
		if c.misses() && c.Answer.Value != 0 {
			return fmt.Sprintf("%v returns %d beside false, but a miss must return the zero value", c.Op, c.Answer.Value)
		}
	}
	return ""
}

// atomicParts returns the calls, and parts of calls, that must each take effect at one instant.
func atomicParts(start State, calls []Call, atomicRange bool) (atomic []Call) {
	for i, c := range calls {
		racing, empty := overlapped(calls, i), len(c.Answer.Entries) == 0
		c.whole = c.Op
		if c.Op.Kind == spec.RangeStore && !empty {
			store := spec.Op{Kind: spec.Store, Map: c.Op.Map, Key: c.Op.Key, Value: c.Op.Value}
			atomic, racing = append(atomic, Call{Op: store, Start: c.Start, End: c.End, whole: c.Op}), true
		}
		switch {
		case c.Op.Kind == spec.LoadBatch:
			atomic = append(atomic, asLoads(c, c.Op.Keys())...)
		case c.Op.Kind == spec.RangeFirst && !empty:
			atomic = append(atomic, asLoads(c, []int{c.Answer.Entries[0].Key})...)
		case c.Op.Kind.IsRange() && racing && !atomicRange:
			atomic = append(atomic, asLoads(c, tellingKeys(start, calls, c))...)
		case c.Op.Kind.IsRange():
			c.Op.Kind = spec.Range
			atomic = append(atomic, c)
		case c.Op.Kind == spec.Len && racing: // any count that is not negative will do
		default:
			atomic = append(atomic, c)
		}
	}
	return atomic
}

func breach(c Call) string {
	if c.Op.Kind == spec.Len && c.Answer.Value < 0 {
		return "is negative"
	}
	for i := 1; i < len(c.Answer.Entries) && c.Op.Kind.IsRange(); i++ {
		if key := c.Answer.Entries[i].Key; key == c.Answer.Entries[i-1].Key {
			return fmt.Sprintf("yields key %d twice", key)
		}
	}
	return c.Answer.Breach
}

// overlapped reports whether the map was not quiet during calls[i].
func overlapped(calls []Call, i int) bool {
	for j, other := range calls {
		if j != i && other.Start < calls[i].End && calls[i].Start < other.End {
			return true
		}
	}
	return false
}

// asLoads turns a call that is atomic only key by key into a Load of each key,
// all lasting as long as it did. For a weak Range that is rule 5 of the
// contract: a key that it missed was absent at some moment, and a value that it
// yielded was current at some moment.
func asLoads(c Call, keys []int) []Call {
	var loads []Call
	for _, key := range keys {
		seen := table(c.Answer.Entries).get(key)
		loads = append(loads, Call{
			Op:     spec.Op{Kind: spec.Load, Map: c.Op.Map, Key: key},
			Answer: spec.Answer{Value: seen.value, OK: seen.present},
			Start:  c.Start, End: c.End, Who: c.Who, whole: c.Op,
		})
	}
	return loads
}

// tellingKeys returns the keys on which a weak Range must be judged. Keys that
// no call names fare alike if they began alike and were seen alike, so one
// stands for each such class. Thousands of overlapping loads would be too many
// to order.
func tellingKeys(start State, calls []Call, scan Call) []int {
	var keys []int
	for _, c := range calls {
		keys = append(keys, c.Op.Keys()...)
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	named := len(keys)

	type class struct {
		yielded          bool
		present, matches [spec.MaxMaps]bool
	}
	represented := make(map[class]bool)
	for _, e := range slices.Concat(append(start[:], scan.Answer.Entries)...) {
		seen := table(scan.Answer.Entries).get(e.Key)
		c := class{yielded: seen.present}
		for m, t := range start {
			was := t.get(e.Key)
			c.present[m], c.matches[m] = was.present, was == seen
		}
		if !represented[c] && !slices.Contains(keys[:named], e.Key) {
			represented[c] = true
			keys = append(keys, e.Key)
		}
	}
	return keys
}
