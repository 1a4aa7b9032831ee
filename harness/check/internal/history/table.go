package history

import (
	"cmp"
	"maps"
	"slices"

	"example.com/lockfree/harness/check/internal/spec"
)

// table is the contents of a map, sorted by key. It is never changed in place.
type table []spec.Entry

func byKey(a, b spec.Entry) int { return cmp.Compare(a.Key, b.Key) }

func (t table) find(key int) (int, bool) {
	return slices.BinarySearchFunc(t, spec.Entry{Key: key}, byKey)
}

func (t table) get(key int) cell {
	if i, ok := t.find(key); ok {
		return cell{t[i].Value, true}
	}
	return cell{}
}

func (t table) with(key int, c cell) table {
	i, found := t.find(key)
	rest := t[i:]
	if found {
		rest = rest[1:]
	}
	if !c.present {
		return slices.Concat(t[:i], rest)
	}
	return slices.Concat(t[:i], table{{Key: key, Value: c.value}}, rest)
}

// State is the contents of a map and of its snapshots.
type State [spec.MaxMaps]table

// Entries returns the contents of one map, sorted by key.
func (s State) Entries(m int) []spec.Entry { return s[m] }

// Value returns the value of a key in one map, or 0.
func (s State) Value(m, key int) int { return s[m].get(key).value }

// After returns the state that the batches of calls leave an empty map in.
func After(batches []spec.Batch) State {
	all := [spec.MaxMaps]map[int]int{{}}
	for op := range spec.Calls(batches) {
		switch m := all[op.Map]; {
		case op.Kind == spec.Clear:
			clear(m)
		case op.Kind == spec.Snapshot:
			all[op.Value] = maps.Clone(m)
		case op.Kind == spec.RangeStore && len(m) > 0:
			m[op.Key] = op.Value
		case op.Kind.HasKey():
			value, present := m[op.Key]
			if next, _ := apply(op, cell{value, present}); next.present {
				m[op.Key] = next.value
			} else {
				delete(m, op.Key)
			}
		}
	}
	var s State
	for i, m := range all {
		for key, value := range m {
			s[i] = append(s[i], spec.Entry{Key: key, Value: value})
		}
		slices.SortFunc(s[i], byKey)
	}
	return s
}
