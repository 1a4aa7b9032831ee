package search

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/spec"
)

var setMethods = []spec.Kind{spec.Insert, spec.Contains, spec.Erase}

// methods returns the names of the methods that the search calls.
func (s *Subject) methods() (names []string) {
	for kind := range spec.LoadEach {
		name := kind.String()
		if _, own := s.Signatures[name]; (s.Has[kind] || slices.Contains(s.broken, kind)) && (own || !kind.IsRange()) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if s.HasAll {
		names = append(names, "All")
	}
	return names
}

// chooseMethods decides what the scenarios may call, and notes the rest with the reasons.
func (e *engine) chooseMethods() {
	s := &e.subject
	leaveOut := func(name, why string) {
		e.result.LeftOut = append(e.result.LeftOut, spec.Omission{Name: name, Why: why})
	}
	usable := s.methods()
	for _, name := range slices.Sorted(maps.Keys(spec.Optional)) {
		switch own, exists := s.Signatures[name]; {
		case s.Has[spec.Insert] && !slices.Contains(usable, name):
		case !exists && !slices.Contains(usable, name):
			leaveOut(name, "the map has no such method")
		case !slices.Contains(usable, name):
			leaveOut(name, fmt.Sprintf("it is %s%s, and the checker needs %[1]s%[3]s", name, strings.TrimPrefix(own, "func"), spec.Optional[name]))
		case slices.Contains(e.job.Skip, name) || name == "All" && slices.Contains(e.job.Skip, "Range"):
			leaveOut(name, "skipped, as asked")
			s.skip(name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Signatures)) {
		if spec.Optional[name] == "" && !slices.Contains(usable, name) {
			leaveOut(name, "the checker has no model of it")
		}
	}

	snapshot := spec.Op{Kind: spec.Snapshot, Value: 1}
	for _, write := range s.possible(spec.Op{Kind: spec.Store, Map: 1}, spec.Op{Kind: spec.LoadAndDelete, Map: 1}) {
		if v := e.probe(snapshot, write); v.fault == spec.Panic && !v.run.Crashed && v.during == write && !s.readOnlySnapshots {
			leaveOut("writes to a snapshot", fmt.Sprintf("it is read-only: %v panics with %q", write.Kind, v.run.Panic))
			s.readOnlySnapshots = true
		}
	}
	if v := e.probe(on(spec.RangeStore, 0)); (v.fault == spec.Deadlock || v.fault == spec.Livelock) && e.probe(on(spec.Range, 0)).fault == "" {
		leaveOut("writes from Range's callback", "Range holds a lock meanwhile, so they wait for ever")
		s.Has[spec.RangeStore] = false
	}
}

func (s *Subject) skip(name string) {
	_, hasRange := s.Signatures["Range"]
	for kind := range spec.LoadEach {
		if kind.String() == name || name == "All" && kind.IsRange() && !hasRange {
			s.Has[kind] = false
		}
	}
	s.HasAll = s.HasAll && name != "All"
}

// probe makes calls on a map of one key, if it has the methods.
func (e *engine) probe(ops ...spec.Op) verdict {
	scenario, _ := filled("", spec.Hash{Own: true}, 1)
	scenario.Goroutines = [][]spec.Op{ops}
	scenario, err := e.subject.adapt(scenario)
	if err != nil {
		return verdict{}
	}
	s := e.newStage(scenario, spec.Mode{})
	return s.build(s.everyBatch())
}
