package check

import (
	"encoding/json"
	"io"
)

// WriteJSON writes the report as one line of JSON. docs/checker.md lists its fields.
func (r *Report) WriteJSON(w io.Writer) error {
	type object = map[string]any
	failures, searches, leftOut := []object{}, []object{}, []object{}
	for _, f := range r.Failures {
		failures = append(failures, object{"kind": f.Kind, "reason": f.Reason, "allowed": !r.forbids(f),
			"calls": f.Calls, "preemptions": f.Preemptions, "token": f.Token, "replay": r.replayCommand(f)})
	}
	for _, s := range r.Searches {
		searches = append(searches, object{"type": s.Name, "scenarios": s.Scenarios, "exhausted": s.Complete, "out_of_time": s.OutOfTime,
			"schedules": s.Exhaustive.Schedules + s.Unbounded.Schedules + s.Lockstep.Schedules + s.Random.Schedules})
	}
	for _, o := range r.LeftOut {
		leftOut = append(leftOut, object{"name": o.Name, "why": o.Why})
	}
	list := func(items []string) []string { return append([]string{}, items...) } // never null
	return json.NewEncoder(w).Encode(object{
		"map": r.Map, "passed": r.Passed(), "verdict": r.verdict(), "races_checked": r.RacesChecked, "failures": failures,
		"methods": list(r.Methods), "left_out": leftOut, "searches": searches, "modules": list(r.Modules), "notes": list(r.Notes),
	})
}
