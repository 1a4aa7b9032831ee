package search

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"example.com/lockfree/harness/check/internal/spec"
)

// engine carries out one job.
type engine struct {
	job     spec.Job
	subject Subject
	sites   *sites
	result  spec.Result
	err     error

	mode  spec.Mode // of the search, which changes as it finds failures
	known ledger
	done  bool // there is nothing more to look for

	steps    int       // the work done so far
	began    time.Time // of the search, as if shrinking took no time
	deadline time.Time // zero if there is none
	lastCall time.Time // the latest deadline, once the map has failed

	executions int
	running    atomic.Pointer[stage] // whose map is the latest
}

// Run carries out a job, and calls finish with the result. If the map hangs
// outside the scheduler's reach, another goroutine calls it and Run never returns.
func Run(job spec.Job, subject func() Subject, finish func(spec.Result)) {
	e := &engine{job: job, sites: newSites(job), mode: spec.Mode{Races: job.Races, Patient: true}, known: make(ledger)}
	defer e.watch(finish)()
	e.subject = subject()
	if e.chooseMethods(); job.Replay != nil {
		e.replay(*job.Replay)
	} else {
		e.search()
	}
	if e.err != nil && !e.failed() {
		e.result.Error = e.err.Error()
	}
	e.result.Methods, e.result.CAS = e.subject.methods(), e.sites.casCounts()
	finish(e.result)
}

func (e *engine) replay(c spec.Case) {
	if c.Scenario, e.err = e.subject.adapt(c.Scenario); e.err != nil {
		return
	}
	if f := e.trace(c); f != nil {
		e.result.Failures = append(e.result.Failures, f)
	}
}

func (e *engine) search() {
	scenarios := e.scenarios()
	if e.result.Scenarios, e.began = len(scenarios), time.Now(); e.err != nil {
		return
	}
	if e.sweep(scenarios); e.result.Exhaustive.Schedules == 0 {
		e.err = cmp.Or(e.err, errors.New("the budget ran out before the search began"))
	}
}

// visit explores a scenario, and again after each failure that the search can look past.
func (e *engine) visit(c *candidate, tally *spec.Tally, steps int, explore func(*explorer)) {
	for !c.failed && !e.done && e.err == nil && e.subject.canRun(c.Scenario) {
		if e.overdue() {
			e.result.OutOfTime = true
			return
		}
		began, before := time.Now(), e.executions
		x := e.newExplorer(c.Scenario, e.mode, steps)
		explore(x)
		tally.Schedules += e.executions - before
		tally.Time += time.Since(began)
		if e.result.OutOfTime = e.result.OutOfTime || x.cut && e.overdue(); x.found == nil {
			return
		}
		c.failed = !e.report(x.found)
	}
}

// allow gives the search until a share of its budget is spent.
func (e *engine) allow(share float64) {
	if e.job.Plan.Time > 0 {
		e.deadline = e.began.Add(time.Duration(share * float64(e.job.Plan.Time)))
		e.capDeadline()
	}
}

func (e *engine) capDeadline() {
	if !e.lastCall.IsZero() && e.lastCall.Before(e.deadline) {
		e.deadline = e.lastCall
	}
}

func (e *engine) overdue() bool { return !e.deadline.IsZero() && time.Now().After(e.deadline) }

// late is overdue for a hot loop, where it reads the clock only now and then.
func (e *engine) late() bool { return e.executions%16 == 0 && e.overdue() }

// diverged ends the search, and names the first step on which some runs of a case differ.
func (e *engine) diverged(c spec.Case) {
	const runs = 20
	where := ""
	s, _ := e.record(c)
	for range runs {
		a := s.tracer.events
		s.tracer.events = nil
		s.rerun(c.Switches)
		b, i := s.tracer.events, 0
		for i < min(len(a), len(b)) && a[i].Line == b[i].Line && a[i].Goroutine == b[i].Goroutine {
			i++
		}
		if j := slices.IndexFunc(slices.Concat(a[i:], b[i:]), isStep); j >= 0 {
			where = ", from " + slices.Concat(a[i:], b[i:])[j].Line.String()
			break
		}
	}
	e.err = cmp.Or(e.err, fmt.Errorf("it is not deterministic: one schedule of %v ran in two ways%s. Its steps must depend "+
		"only on its calls, and not on addresses, the system, or what a closure keeps from one map to the next", c.Scenario.Goroutines, where))
}

func isStep(e spec.Event) bool { return e.Kind == spec.Step }

var errUnsynchronized = errors.New("its Store takes no step through sync or sync/atomic, so there is nothing to " +
	"interleave: a map without synchronization is not safe for concurrent use, as go test -race will show")
