package search

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"example.com/lockfree/harness/check/internal/history"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// tracer writes down one execution. A nil tracer does nothing.
type tracer struct {
	stage    *stage
	events   []spec.Event
	objects  map[unsafe.Pointer]int
	pointers map[unsafe.Pointer]int
}

func (t *tracer) add(e spec.Event) {
	e.Goroutine = t.stage.race.Current()
	t.events = append(t.events, e)
}

func (t *tracer) call(c *history.Call) {
	if t != nil {
		t.add(spec.Event{Kind: spec.Call, Text: c.Op.String()})
	}
}

func (t *tracer) answer(c *history.Call) {
	if t != nil {
		slices.SortFunc(c.Answer.Entries, func(a, b spec.Entry) int { return a.Key - b.Key })
		t.add(spec.Event{Kind: spec.Return, Text: c.Answer.Describe(c.Op.Kind)})
	}
}

func (t *tracer) step(step sched.Step) {
	at := t.stage.sites.here()
	t.add(spec.Event{
		Kind: spec.Step, Access: step.Access.String(), Object: number(t.objects, step.Address), Text: t.outcome(step),
		Wrote: step.Wrote, Failed: step.Failed, Line: at.Line, Function: at.function,
	})
}

// number gives each pointer other than nil a small number that every replay agrees on.
func number(seen map[unsafe.Pointer]int, p unsafe.Pointer) int {
	if p != nil && seen[p] == 0 {
		seen[p] = len(seen) + 1
	}
	return seen[p]
}

func (t *tracer) outcome(step sched.Step) string {
	old, new := t.word(step.Old), t.word(step.New)
	switch {
	case step.Access == sched.CAS && step.Failed:
		return fmt.Sprintf("failed: %s, not %s", old, new)
	case step.Access == sched.CAS:
		return fmt.Sprintf("ok: %s -> %s", old, new)
	case step.Failed:
		return "failed"
	case step.Old.Type == sched.None:
		return ""
	case step.Access == sched.Load:
		return "= " + old
	}
	return old + " -> " + new
}

func (t *tracer) word(w sched.Word) string {
	const largestDecimal = 9999
	switch {
	case w.Type == sched.Pointer && w.Pointer == nil:
		return "nil"
	case w.Type == sched.Pointer:
		return fmt.Sprintf("p%d", number(t.pointers, w.Pointer))
	case w.Type == sched.Signed || w.Bits <= largestDecimal:
		return fmt.Sprint(int64(w.Bits))
	}
	return fmt.Sprintf("%#x", w.Bits)
}

// record runs a case on a new map, and writes down its steps.
func (e *engine) record(c spec.Case) (*stage, verdict) {
	s := e.newStage(c.Scenario, c.Mode)
	s.tracer = &tracer{stage: s, objects: make(map[unsafe.Pointer]int), pointers: make(map[unsafe.Pointer]int)}
	s.observer, s.races.Position = s.tracer.step, func() int { return len(s.tracer.events) }
	return s, s.rerun(c.Switches)
}

// trace returns the failure of a case, if it has one.
func (e *engine) trace(c spec.Case) *spec.Failure {
	s, v := e.record(c)
	if v.fault == "" {
		return nil
	}
	f := &spec.Failure{Fault: v.fault, Case: c, Preemptions: s.finding(v).midCall, Trace: s.tracer.events, Culprit: v.during}
	switch v.fault {
	case spec.WrongAnswer, spec.JunkValue:
		judge := s.fault
		if v.fault == spec.JunkValue {
			judge = history.Junk
		}
		calls := s.tellingCalls(judge)
		f.Reason, f.Culprit = judge(calls), calls[len(calls)-1].Op
		for _, c := range calls[s.racing():] {
			f.Afterwards = append(f.Afterwards, c.String())
		}
	case spec.DataRace:
		f.Reason, f.Trace = showRace(*s.races.Found, f.Trace)
	default:
		f.Reason = s.explain(v)
		f.Trace = abridge(f.Trace, s.race.Limit)
	}
	return f
}

// showRace words a data race, and adds its plain accesses to the trace.
func showRace(race sched.Race, events []spec.Event) (string, []spec.Event) {
	var words [2]string
	for i, t := range slices.Backward(race[:]) {
		verb := map[bool]string{false: "read", true: "write"}[t.Write]
		if t.Atomic {
			words[i] = fmt.Sprintf("%s %ss it atomically at %v", spec.Goroutine(t.Goroutine), verb, events[t.Position].Line)
			continue
		}
		line, operand, _ := strings.Cut(t.Site, " ")
		words[i] = fmt.Sprintf("%s %ss %s at %s", spec.Goroutine(t.Goroutine), verb, operand, line)
		events = slices.Insert(events, t.Position, spec.Event{Kind: spec.Plain, Goroutine: t.Goroutine, Access: verb, Wrote: t.Write, Text: t.Site})
	}
	if race[0].Atomic {
		words[0], words[1] = words[1], words[0]
	}
	return fmt.Sprintf("%s and %s, and no lock or atomic operation puts one before the other", words[0], words[1]), events
}

// explain words a failure other than a wrong answer.
func (s *stage) explain(v verdict) string {
	who := spec.Goroutine(v.run.Culprit)
	if v.run == &s.quiet {
		who = fmt.Sprintf("%v, on a quiet map,", v.during)
	}
	waits := len(s.tracer.events) > 0 && s.tracer.events[len(s.tracer.events)-1].Access == sched.Wait.String()
	switch {
	case v.fault == spec.Panic:
		at := s.sites.resolve(v.run.Stack)
		return fmt.Sprintf("%s panics at %v: %s", who, at.Line, v.run.Panic)
	case v.fault == spec.Deadlock:
		return who + " waits for a lock or a signal, and no goroutine is left to give it one"
	case v.fault == spec.Blocking && s.stopped() == "":
		return who + " waits for a goroutine that the map has started"
	case v.fault == spec.Blocking && waits:
		return fmt.Sprintf("%s waits for a lock or a signal while %s is stopped in mid-call", who, s.stopped())
	case v.fault == spec.Blocking:
		return fmt.Sprintf("%s does not finish in %d steps while %s is stopped in mid-call", who, v.run.Limit, s.stopped())
	case v.run == &s.quiet || s.stopped() == "":
		return fmt.Sprintf("%s does not finish in %d steps, with no other call under way", who, v.run.Limit)
	}
	return fmt.Sprintf("the goroutines all keep stepping, and no call finishes in over %d steps", v.run.Limit)
}

// stopped names the goroutines, other than the culprit, that were in mid-call.
func (s *stage) stopped() string {
	var inCall [spec.MaxWithHelpers]bool
	for _, e := range s.tracer.events {
		inCall[e.Goroutine] = e.Kind != spec.Return
	}
	var names []string
	for g, in := range inCall {
		if in && g != s.race.Culprit && !slices.Contains(names, spec.Goroutine(g)) {
			names = append(names, spec.Goroutine(g))
		}
	}
	return strings.Join(names, " or ")
}

// abridge cuts an endless tail down to its first turns.
func abridge(events []spec.Event, limit int) []spec.Event {
	const turns = 3
	if len(events) < limit {
		return events
	}
	type place struct {
		goroutine int
		line      spec.Line
		access    string
	}
	placeOf := func(e spec.Event) place { return place{e.Goroutine, e.Line, e.Access} }
	inTail := make(map[place]bool)
	for _, e := range events[len(events)-limit/2:] {
		inTail[placeOf(e)] = true
	}
	from := len(events)
	for from > 0 && inTail[placeOf(events[from-1])] {
		from--
	}
	keep := min(from+turns*len(inTail), len(events)-1)
	gap := spec.Event{Kind: spec.Gap, Goroutine: events[keep].Goroutine, Text: fmt.Sprintf("%d more steps like these", len(events)-keep)}
	return append(events[:keep], gap)
}

// tellingCalls returns the racing calls, and the fewest of the audit's that leave the history wrong.
func (s *stage) tellingCalls(judge func([]history.Call) string) []history.Call {
	end := s.racing()
	for end < s.made && judge(s.calls[:end]) == "" {
		end++
	}
	calls := slices.Clone(s.calls[:end])
	for i := end - 2; i >= s.racing(); i-- {
		if fewer := slices.Delete(slices.Clone(calls), i, i+1); calls[i].Op.Kind.OnlyReads() && judge(fewer) != "" {
			calls = fewer
		}
	}
	return calls
}
