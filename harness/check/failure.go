package check

import (
	"fmt"
	"regexp"
	"strings"

	"example.com/lockfree/harness/check/internal/spec"
)

// Kind is a way in which a map can fail.
type Kind string

const (
	NotLinearizable = Kind(spec.WrongAnswer) // or against a rule of Range, Len or LoadOrCompute
	Panic           = Kind(spec.Panic)
	Blocking        = Kind(spec.Blocking) // a stopped goroutine stops another
	Deadlock        = Kind(spec.Deadlock)
	Livelock        = Kind(spec.Livelock) // steps are taken, and no call finishes
	Hang            = Kind(spec.Hang)     // no step is taken, and no call finishes
	DataRace        = Kind(spec.DataRace) // two accesses that nothing orders, of which one writes and one is not atomic
)

// A Failure is the smallest execution found in which the map goes wrong.
type Failure struct {
	Kind        Kind
	Reason      string
	Calls       int // made by the racing goroutines
	Preemptions int

	// Token, as [Options.Replay], runs the execution again. It is empty if the
	// program crashed.
	Token string

	view view
}

// view is a failure as the text and the page both show it.
type view struct {
	Setting    []field
	Goroutines []string
	Rows       []row
	Afterwards []string
}

type field struct{ Label, Value string }

// row is one event of the trace.
type row struct {
	spec.Event
	Place   string // file:line
	Operand string // what the step touches, such as "b.word@2"
	Source  string // the call on that line
}

const shownAfterwards = 3

func newFailure(f *spec.Failure, v *variant) *Failure {
	out := &Failure{Kind: Kind(f.Fault), Reason: f.Reason, Preemptions: f.Preemptions}
	out.view.Setting, out.view.Afterwards = []field{{"Map", v.name}}, f.Afterwards
	if hidden := len(f.Afterwards) - shownAfterwards; hidden > 1 {
		out.view.Afterwards = append([]string{fmt.Sprintf("... %d calls, and then", hidden)}, f.Afterwards[hidden:]...)
	}
	if f.Fault == spec.JunkValue {
		out.Kind = NotLinearizable
	}
	if s := f.Case.Scenario; len(s.Goroutines) > 0 {
		out.Token = f.Case.Token()
		out.view.describe(s)
		for _, ops := range s.Goroutines {
			out.Calls += len(ops)
		}
	}
	for _, e := range f.Trace {
		r := row{Event: e}
		if e.Goroutine >= spec.MaxGoroutines { // all that the map has started share a lane
			r.Goroutine = len(f.Case.Scenario.Goroutines)
			out.view.Goroutines = append(out.view.Goroutines[:r.Goroutine], "go")
		}
		switch e.Kind {
		case spec.Plain:
			r.Kind, r.Text = spec.Step, "(races)"
			r.Place, r.Source, _ = strings.Cut(e.Text, " ")
			r.Operand = brief(r.Source)
		case spec.Step:
			call := v.program.Find(e.Line, e.Access)
			r.Place, r.Source = e.Line.String(), call.Text
			if e.Object != 0 {
				r.Operand = fmt.Sprintf("%s@%d", brief(call.Operand), e.Object)
			}
		}
		out.view.Rows = append(out.view.Rows, r)
	}
	return out
}

var brackets = regexp.MustCompile(`[\[(][^|]*[\])]`)

// brief drops the indexes and arguments of a long expression.
func brief(operand string) string {
	const long = 16
	if len(operand) <= long {
		return operand
	}
	return brackets.ReplaceAllStringFunc(operand, func(inner string) string { return map[byte]string{'[': "[..]", '(': "(..)"}[inner[0]] })
}

func (v *view) describe(s spec.Scenario) {
	v.Setting = append(v.Setting, field{"Hash", s.Hash.String()})
	if s.Capacity != 0 {
		v.Setting = append(v.Setting, field{"Capacity", fmt.Sprint(s.Capacity)})
	}
	if s.Zero {
		v.Setting = append(v.Setting, field{"Before", "the zero value"})
	}
	if len(s.Prefill) > 0 {
		v.Setting = append(v.Setting, field{"Before", join(s.Prefill)})
	}
	for g, ops := range s.Goroutines {
		v.Goroutines = append(v.Goroutines, spec.Goroutine(g))
		v.Setting = append(v.Setting, field{spec.Goroutine(g), join(ops)})
	}
}

func join[T fmt.Stringer](items []T) string {
	const most = 8
	var parts []string
	for _, item := range items[:min(len(items), most)] {
		parts = append(parts, item.String())
	}
	if len(items) > most {
		parts = append(parts, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(parts, "; ")
}
