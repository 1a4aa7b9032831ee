package history

import (
	"slices"

	"github.com/anishathalye/porcupine"

	"example.com/lockfree/harness/check/internal/spec"
)

// cell is the state of one key.
type cell struct {
	value   int
	present bool
}

// apply is the meaning of each single-key method.
func apply(op spec.Op, c cell) (next cell, want spec.Answer) {
	stored := cell{op.Value, true}
	seen := spec.Answer{Value: c.value, OK: c.present}
	matches := c.present && c.value == op.Old
	switch op.Kind {
	case spec.Store:
		return stored, spec.Answer{}
	case spec.Swap:
		return stored, seen
	case spec.Delete:
		return cell{}, spec.Answer{}
	case spec.LoadAndDelete:
		return cell{}, seen
	case spec.LoadOrStore, spec.LoadOrCompute:
		if !c.present {
			return stored, spec.Answer{Value: op.Value}
		}
	case spec.CompareAndSwap:
		if matches {
			c = stored
		}
		return c, spec.Answer{OK: matches}
	case spec.CompareAndDelete:
		if matches {
			c = cell{}
		}
		return c, spec.Answer{OK: matches}
	case spec.ComputeAdd:
		return cell{c.value + op.Value, true}, spec.Answer{Value: c.value + op.Value, OK: true}
	case spec.ComputeRemove:
		if matches {
			return cell{}, spec.Answer{}
		}
	case spec.Insert:
		return cell{spec.Member, true}, spec.Answer{OK: !c.present}
	case spec.Contains:
		return c, spec.Answer{OK: c.present}
	case spec.Erase:
		return cell{}, spec.Answer{OK: c.present}
	}
	return c, seen
}

// step is the whole-map model: it returns the right answer in state s, and the
// state that the call leaves.
func (s State) step(op spec.Op) (want spec.Answer, _ State) {
	t := s[op.Map]
	switch op.Kind {
	case spec.Clear:
		s[op.Map] = nil
	case spec.Snapshot:
		s[op.Value] = t
	case spec.Len:
		want.Value = len(t)
	case spec.Range, spec.LoadEach:
		want.Entries = t
	case spec.Drain:
		want.Entries, s[op.Map] = t, nil
	default:
		c := t.get(op.Key)
		var next cell
		if next, want = apply(op, c); next != c {
			s[op.Map] = t.with(op.Key, next)
		}
	}
	return want, s
}

// agrees reports whether the call gave the wanted answer. The value beside a miss is left to [Junk].
func (c Call) agrees(want spec.Answer) bool {
	return c.excused || c.Answer.OK == want.OK && (c.Answer.Value == want.Value || c.misses()) && slices.Equal(c.Answer.Entries, want.Entries)
}

// misses reports whether the call said that its key has no value.
func (c Call) misses() bool {
	return !c.Answer.OK && slices.Contains([]spec.Kind{spec.Load, spec.LoadAndDelete, spec.Swap, spec.ComputeRemove}, c.Op.Kind)
}

// linearize looks for an order of the calls, each taking effect between its start
// and its end, that gives their answers.
func linearize(start State, calls []Call) (order []int, ok bool) {
	model := porcupine.Model{
		Init: func() any { return start },
		Step: func(state, call, _ any) (bool, any) {
			want, next := state.(State).step(call.(Call).Op)
			return call.(Call).agrees(want), next
		},
		Equal: func(a, b any) bool {
			s, t := a.(State), b.(State)
			return slices.EqualFunc(s[:], t[:], slices.Equal)
		},
	}
	operations := make([]porcupine.Operation, len(calls))
	for i, c := range calls {
		operations[i] = porcupine.Operation{Input: c, Call: int64(c.Start), Return: int64(c.End)}
	}
	if !slices.ContainsFunc(calls, func(c Call) bool { return c.excused }) { // only then is the order of use
		return nil, porcupine.CheckOperations(model, operations)
	}
	result, info := porcupine.CheckOperationsVerbose(model, operations, 0)
	if result != porcupine.Ok {
		return nil, false
	}
	return info.PartialLinearizations()[0][0], true
}
