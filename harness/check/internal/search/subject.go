// Package search is the engine of the checker. It runs inside the instrumented
// program, where it makes up scenarios, explores their schedules, and shrinks
// and traces what goes wrong.
package search

import (
	"fmt"
	"slices"

	"example.com/lockfree/harness/check/internal/spec"
)

// Instance is one map under test.
type Instance interface {
	// Do makes a call other than Snapshot and LoadEach. It appends to answer.Entries.
	Do(op spec.Op, answer *spec.Answer)
	Snapshot() Instance
}

// Subject is a type of map.
type Subject struct {
	New        func(*spec.Scenario) Instance
	Has        [spec.NumKinds]bool
	HasAll     bool              // see spec.ByAll
	Signatures map[string]string // of all its exported methods, by name

	readOnlySnapshots bool
	broken            []spec.Kind // methods that failed without a race, and are no longer called
}

// setKinds are the methods of a set that stand for those of a map.
var setKinds = map[spec.Kind]spec.Kind{
	spec.Load: spec.Contains, spec.Store: spec.Insert, spec.LoadOrStore: spec.Insert,
	spec.LoadAndDelete: spec.Erase, spec.Delete: spec.Erase,
}

// translate returns the subject's way to make a call, if it has one.
func (s *Subject) translate(op spec.Op) (spec.Op, bool) {
	if kind, ok := setKinds[op.Kind]; ok && s.Has[kind] {
		op.Kind = kind
	}
	switch {
	case op.Kind >= spec.LoadEach:
		return op, true
	case op.Kind.IsRange() && op.Old == spec.ByAll && !s.HasAll, op.Map != 0 && s.readOnlySnapshots && !op.Kind.OnlyReads():
		return op, false
	}
	return op, s.Has[op.Kind]
}

// plainer has, for a method that the generated scenarios rely on, the one that a map may have instead.
var plainer = map[spec.Kind]spec.Kind{spec.Swap: spec.Store, spec.LoadOrStore: spec.Store, spec.LoadAndDelete: spec.Delete}

// nearest is translate for a generated call, which need only have a like effect.
func (s *Subject) nearest(op spec.Op) (spec.Op, bool) {
	translated, ok := s.translate(op)
	if kind, found := plainer[op.Kind]; found && !ok {
		op.Kind = kind
		return s.translate(op)
	}
	return translated, ok
}

// possible returns the nearest to each of the calls, if there is one.
func (s *Subject) possible(ops ...spec.Op) (kept []spec.Op) {
	for _, op := range ops {
		if op, ok := s.nearest(op); ok {
			kept = append(kept, op)
		}
	}
	return kept
}

func (s *Subject) canRun(scenario spec.Scenario) bool {
	_, err := s.adapt(scenario)
	return err == nil
}

// adapt translates every call of a scenario.
func (s *Subject) adapt(scenario spec.Scenario) (spec.Scenario, error) {
	return adaptBy(s.translate, scenario)
}

func adaptBy(method func(spec.Op) (spec.Op, bool), scenario spec.Scenario) (spec.Scenario, error) {
	var err error
	translate := func(op *spec.Op) {
		var ok bool
		if *op, ok = method(*op); !ok {
			err = fmt.Errorf("the map has no method %v, or none that can make the call %v", op.Kind, op)
		}
	}
	scenario = clone(scenario)
	for i := range scenario.Prefill {
		translate(&scenario.Prefill[i].Op)
	}
	for _, ops := range scenario.Goroutines {
		for i := range ops {
			translate(&ops[i])
		}
	}
	return scenario, err
}

func clone(s spec.Scenario) spec.Scenario {
	s.Prefill, s.Goroutines = slices.Clone(s.Prefill), slices.Clone(s.Goroutines)
	for g, ops := range s.Goroutines {
		s.Goroutines[g] = slices.Clone(ops)
	}
	return s
}

// world is a map and its snapshots.
type world [spec.MaxMaps]Instance

func (w *world) do(op spec.Op, answer *spec.Answer) {
	*answer = spec.Answer{Entries: answer.Entries[:0]}
	if op.Kind == spec.Snapshot {
		w[op.Value] = w[op.Map].Snapshot()
	} else {
		w[op.Map].Do(op, answer)
	}
}
