package history

import (
	"fmt"
	"slices"

	"example.com/lockfree/harness/check/internal/spec"
)

// explain says in one sentence why the calls are not linearizable. It blames the last
// call without whose answer they would be, and holds that against the answer that fits.
func explain(start State, calls []Call) string {
	slices.SortStableFunc(calls, func(a, b Call) int { return b.End - a.End })
	for i := range calls {
		calls[i].excused = true
		order, ok := linearize(start, calls)
		calls[i].excused = false
		state := start
		for j := 0; ok; j++ {
			var want spec.Answer
			if want, state = state.step(calls[order[j]].Op); order[j] == i {
				return blame(calls[i], want)
			}
		}
	}
	return "no order of these calls, each taking effect between its start and its return, gives these answers"
}

func blame(c Call, want spec.Answer) string {
	call := fmt.Sprintf("%s's %v", c.Who, c.whole)
	if c.Who == "" {
		call = fmt.Sprintf("afterwards, %v", c.whole)
	}
	key, got, right := c.Op.Key, cell{c.Answer.Value, c.Answer.OK}, cell{want.Value, want.OK}
	keys := fmt.Sprint("key ", key)
	switch c.Op.Kind {
	case spec.Range, spec.LoadEach, spec.Drain:
		wrong := differences(c.Answer.Entries, want.Entries)
		key = wrong[0]
		keys, got, right = fmt.Sprint("key ", key), table(c.Answer.Entries).get(key), table(want.Entries).get(key)
		if len(wrong) > 1 {
			keys += fmt.Sprintf(", like %d more,", len(wrong)-1)
		}
	case spec.Load, spec.LoadOrStore, spec.LoadOrCompute, spec.LoadAndDelete, spec.Swap:
	default:
		return fmt.Sprintf("%s returns %s, where %s would be right", call, c.Answer.Describe(c.Op.Kind), want.Describe(c.Op.Kind))
	}
	switch {
	case right.present && !got.present && c.Who == "":
		return fmt.Sprintf("%s is lost: %s does not find it, where %d would be right", keys, call, right.value)
	case right.present && !got.present:
		return fmt.Sprintf("%s is missed: %s does not find it, where %d would be right", keys, call, right.value)
	case got.present && !right.present:
		return fmt.Sprintf("%s should be absent: %s finds it with the value %d", keys, call, got.value)
	}
	return fmt.Sprintf("%s has the wrong value: %s gives %d, where %d would be right", keys, call, got.value, right.value)
}

// differences returns the keys on which two tables disagree, in order.
func differences(a, b table) (keys []int) {
	for _, e := range slices.Concat(a, b) {
		if a.get(e.Key) != b.get(e.Key) {
			keys = append(keys, e.Key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}
