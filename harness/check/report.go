package check

import (
	"slices"
	"time"

	"example.com/lockfree/harness/check/internal/spec"
)

// A Report is the outcome of a check. Its String method gives all of it as text.
type Report struct {
	Map string

	// Failures holds those that seem to have distinct causes. At most one is of
	// kind [Blocking], and it comes last.
	Failures []*Failure

	// Searches says what was covered, for each instantiation of the map.
	Searches []Search

	// Coverage lists each compare-and-swap of the map's package, if
	// [Options.Coverage] was set.
	Coverage []CAS

	// Notes name the parts of the map that the check could not see into.
	Notes []string

	// Methods names those that were checked, and LeftOut has the methods and
	// types that were not.
	Methods []string
	LeftOut []Omission

	// Modules has the path and version of each downloaded module that was built.
	Modules []string

	// RacesChecked says that plain reads and writes were watched for data races.
	RacesChecked bool

	options Options
}

// An Omission is a part of a map that was not checked.
type Omission struct {
	Name string
	Why  string
}

// A Search is what was covered of one instantiation of a map.
type Search struct {
	Name      string
	Scenarios int

	// Edges names the functions that some scenario's prefill stopped just short of.
	Edges []string

	// Candidates is the number of scenarios that the exhaustive search took on,
	// and Exhausted[n] is how many of them it ran under every schedule with at
	// most n preemptions.
	Candidates int
	Exhausted  []int

	// The schedules run by each kind of search.
	Exhaustive, Lockstep, Random Tally

	// Goroutines is the most that one scenario of the random search had.
	Goroutines int

	// OutOfTime says that the budget ended the search.
	OutOfTime bool

	// Complete is how many of the Candidates were run under every schedule, with
	// no bound on preemptions, by the search that Unbounded counts.
	Complete  int
	Unbounded Tally
}

// A Tally is a number of schedules, and the time that they took.
type Tally struct {
	Schedules int
	Time      time.Duration
}

// Passed reports whether the map is free of failures that the options forbid.
func (r *Report) Passed() bool { return !slices.ContainsFunc(r.Failures, r.forbids) }

func (r *Report) forbids(f *Failure) bool { return f.Kind != Blocking || !r.options.AllowBlocking }

// failure returns the blocking failure or the other one, or nil.
func (r *Report) failure(blocking bool) *Failure {
	for _, f := range r.Failures {
		if (f.Kind == Blocking) == blocking {
			return f
		}
	}
	return nil
}

// addFailures keeps those of the first variant that has any, since the others' are seldom new.
func (r *Report) addFailures(failures []*spec.Failure, v *variant) {
	earlier := r.failure(false) != nil
	for _, f := range failures {
		switch blocking := r.failure(true); {
		case f.Fault == spec.Blocking && blocking == nil, f.Fault != spec.Blocking && !earlier && blocking == nil:
			r.Failures = append(r.Failures, newFailure(f, v))
		case f.Fault != spec.Blocking && !earlier:
			r.Failures = slices.Insert(r.Failures, len(r.Failures)-1, newFailure(f, v))
		}
	}
}

func (r *Report) addMethods(result *spec.Result) {
	for _, name := range result.Methods {
		if !slices.Contains(r.Methods, name) {
			r.Methods = append(r.Methods, name)
		}
	}
	for _, o := range result.LeftOut {
		if !slices.ContainsFunc(r.LeftOut, func(known Omission) bool { return known.Name == o.Name }) {
			r.LeftOut = append(r.LeftOut, Omission(o))
		}
	}
}

func newReport(t *target, options Options, results []*spec.Result) *Report {
	r := &Report{Map: t.name, Notes: slices.Concat(t.notes, t.variants[0].program.Notes), LeftOut: t.leftOut,
		Modules: t.workspace.Downloads, RacesChecked: true, options: options}
	locked := false
	for i, result := range results {
		if result == nil {
			continue
		}
		r.addFailures(result.Failures, t.variants[i])
		r.addMethods(result)
		if why := t.variants[i].program.NoRaces; why != "" && r.RacesChecked {
			r.RacesChecked, r.LeftOut = false, append(r.LeftOut, Omission{"data races", why})
		}
		locked = locked || result.Locked
		if options.Replay == "" && result.Scenarios > 0 {
			r.Searches = append(r.Searches, Search{
				Name: t.variants[i].name, Scenarios: result.Scenarios, Edges: result.Edges,
				Candidates: result.Candidates, Exhausted: result.Exhausted,
				Exhaustive: Tally(result.Exhaustive), Lockstep: Tally(result.Lockstep), Random: Tally(result.Random),
				Goroutines: result.Widest, OutOfTime: result.OutOfTime, Complete: result.Complete, Unbounded: Tally(result.Unbounded),
			})
		}
	}
	if locked && len(r.Failures) == 0 {
		r.Notes = append(r.Notes, "it takes a lock, although no schedule made a goroutine wait for one")
	}
	if options.Coverage {
		r.Coverage = coverage(t, results)
	}
	return r
}
