package search

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"example.com/lockfree/harness/check/internal/spec"
)

const (
	mostFailures = 6 // that are reported, besides blocking
	mostRaces    = 2 // among them

	// A timed search goes on for so long after its first failure.
	afterFailure = 8 * time.Second
)

// A ledger has the signatures of the failures so far, and the lines of their data races.
type ledger map[string]bool

func (l ledger) hasRace(a, b string) bool { return l[raceLine(a)] || l[raceLine(b)] }

func raceLine(site string) string {
	line, _, _ := strings.Cut(site, " ")
	return "race at " + line
}

func (e *engine) count(fault func(spec.Fault) bool) (n int) {
	for _, f := range e.result.Failures {
		if fault(f.Fault) {
			n++
		}
	}
	return n
}

func notBlocking(f spec.Fault) bool { return f != spec.Blocking }

// failed reports whether there is a failure that no option allows.
func (e *engine) failed() bool { return e.count(notBlocking) > 0 }

// report records a finding, unless it looks like an earlier one. It returns whether
// the search now looks past such findings, so that their scenario has more to show.
func (e *engine) report(f *finding) (lookingPast bool) {
	defer func(paused, deadline time.Time) {
		took := time.Since(paused)
		for _, t := range []*time.Time{&e.began, &deadline, &e.lastCall} {
			if !t.IsZero() {
				*t = t.Add(took)
			}
		}
		if e.deadline = deadline; e.failed() && e.lastCall.IsZero() {
			e.lastCall = time.Now().Add(afterFailure)
		}
		e.capDeadline()
	}(time.Now(), e.deadline)

	if f.stalled { // it has had its patience, and the start of a spin shows as much as the whole
		f.c.Patient = false
		s := e.newStage(f.c.Scenario, f.c.Mode)
		f = s.finding(s.rerun(f.c.Switches))
	}
	traced := e.traceAgain(f)
	if traced == nil || e.known[signature(traced, true)] && f.fault != spec.DataRace {
		return false
	}
	first := signature(traced, true)
	if traced = e.traceAgain(e.shrink(f)); traced == nil {
		return false
	}
	gist := gistOf(traced)
	if !e.known[signature(traced, false)] && (!e.known[gist] || traced.Fault != spec.WrongAnswer) {
		e.result.Failures = append(e.result.Failures, traced)
		e.done = e.job.StopAtFirst || e.count(notBlocking) == mostFailures
	}
	for _, known := range []string{first, gist, signature(traced, true), signature(traced, false)} {
		e.known[known] = true
	}
	return e.lookPast(traced)
}

// traceAgain traces a finding on a new map, where it must happen again.
func (e *engine) traceAgain(f *finding) *spec.Failure {
	traced := e.trace(f.c)
	if traced == nil || traced.Fault != f.fault {
		e.diverged(f.c)
		return nil
	}
	return traced
}

// repeats reports whether a finding looks like a failure that has been reported.
func (e *engine) repeats(f *finding) bool {
	if !e.failed() || f.fault == spec.Blocking || f.fault == spec.Livelock {
		return false
	}
	traced := e.trace(f.c)
	return traced != nil && e.known[signature(traced, false)]
}

// lookPast keeps a failure from hiding others.
func (e *engine) lookPast(f *spec.Failure) bool {
	switch f.Fault {
	case spec.Blocking:
		e.mode.Tolerant = true
	case spec.JunkValue:
	case spec.DataRace:
		for _, event := range f.Trace {
			if event.Kind == spec.Plain {
				e.known[raceLine(event.Text)] = true
			}
		}
		e.mode.Races = e.count(func(f spec.Fault) bool { return f == spec.DataRace }) < mostRaces
	default:
		e.mode.Patient = e.mode.Patient && f.Fault != spec.Livelock
		return f.Preemptions == 0 && e.dropBrokenMethods(f)
	}
	return true
}

// dropBrokenMethods stops using the optional methods in a failure that needs no race.
// One that is wrong in the audit would fail every scenario.
func (e *engine) dropBrokenMethods(f *spec.Failure) (dropped bool) {
	optional := func(op spec.Op) bool {
		return op.Kind > spec.Delete && op.Kind < spec.LoadEach && e.subject.Has[op.Kind] && !slices.Contains(setMethods, op.Kind)
	}
	suspects := []spec.Op{f.Culprit}
	if !optional(f.Culprit) {
		suspects = slices.AppendSeq(slices.Concat(f.Case.Scenario.Goroutines...), spec.Calls(f.Case.Scenario.Prefill))
	}
	for _, op := range suspects {
		if optional(op) {
			e.subject.Has[op.Kind], dropped = false, true
			e.subject.broken = append(e.subject.broken, op.Kind)
		}
	}
	return dropped
}

var particulars = regexp.MustCompile(`-?\d+|, like \d+ more,|:.*|\b[A-H]'s`)

// symptom is the start of a failure's reason, without its numbers, as in "key is lost".
func symptom(f *spec.Failure) string { return particulars.ReplaceAllString(f.Reason, "") }

// gistOf is alike for failures in which the same methods race, with the same symptom.
func gistOf(f *spec.Failure) string {
	var kinds []spec.Kind
	for _, op := range slices.Concat(f.Case.Scenario.Goroutines...) {
		kinds = append(kinds, op.Kind)
	}
	slices.Sort(kinds)
	return fmt.Sprint(symptom(f), kinds)
}

// signature is alike for failures that seem to have one cause: they are of one kind, and
// their calls were stopped at the same lines. ByMethod also tells those calls' methods apart.
func signature(f *spec.Failure, byMethod bool) string {
	switch f.Fault {
	case spec.Blocking, spec.Livelock, spec.JunkValue:
		return string(f.Fault)
	case spec.DataRace:
		return f.Reason
	case spec.Panic:
		_, where, _ := strings.Cut(f.Reason, " panics at ")
		where, _, _ = strings.Cut(where, " ")
		return where
	}
	var stops []string
	var method [spec.MaxWithHelpers]string
	for i, event := range f.Trace {
		if event.Kind == spec.Call && byMethod {
			method[event.Goroutine], _, _ = strings.Cut(event.Text, "(")
		}
		if event.Kind == spec.Step && (i+1 == len(f.Trace) || f.Trace[i+1].Goroutine != event.Goroutine) {
			stops = append(stops, fmt.Sprint(method[event.Goroutine], event.Line))
		}
	}
	if stops == nil {
		stops = []string{symptom(f), f.Culprit.Kind.String()}
	}
	slices.Sort(stops)
	return fmt.Sprint(f.Fault, slices.Compact(stops))
}
