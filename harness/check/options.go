package check

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"example.com/lockfree/harness/check/internal/spec"
)

// Options say what to check, and how hard.
type Options struct {
	// Map is one of [Maps], or a package, by directory or import path, that
	// exports New and perhaps NewWith, as docs/checker.md describes. Empty
	// means the package in the current directory, as in one of its tests.
	Map string

	// Scenarios, if there are any, are searched in place of generated ones.
	Scenarios []Scenario

	Effort Effort

	// Budget limits the time spent searching. Zero means the Effort's own limit.
	Budget time.Duration

	// Preemptions is the bound of the exhaustive search. Zero means 2.
	Preemptions int

	// Seed chooses the random scenarios and schedules.
	Seed uint64

	// AllowBlocking accepts a map in which one goroutine can hold up another.
	AllowBlocking bool

	// AtomicRange requires Range to see one instant.
	AtomicRange bool

	// Coverage fills in [Report.Coverage].
	Coverage bool

	// Fault is the name of one of [Faults], to put into Map before the check.
	// The search then stops at the first failure of any kind.
	Fault string

	// Replay is the token of a failure, to run in place of a search.
	Replay string

	// Skip names methods to leave out, such as "Clear". Load and Store cannot be.
	Skip []string
}

// MaxPreemptions is the highest bound that [Options] takes.
const MaxPreemptions = 16

// Effort is the size of a search.
type Effort int

const (
	// Standard stops after 40 seconds, if it has not finished by then.
	Standard Effort = iota

	// Quick searches a seeded sample, and has no time limit, so it covers the
	// same on every machine. It takes a few seconds, and suits go test.
	Quick

	// Deep has more scenarios and schedules, and no time limit.
	Deep
)

var plans = [...]spec.Plan{
	Standard: {Mixed: 150, Large: true, Steps: 6_000_000, Unbounded: 300_000, Random: 400, Time: 40 * time.Second},
	Quick:    {Sample: 5, Mixed: 25, Steps: 300_000, Unbounded: 30_000, Random: 100},
	Deep:     {Mixed: 200, Large: true, Steps: 30_000_000, Unbounded: 1_500_000, Random: 800},
}

func (o Options) plan() (spec.Plan, error) {
	const defaultBound = 2
	switch {
	case o.Effort < 0 || int(o.Effort) >= len(plans):
		return spec.Plan{}, fmt.Errorf("unknown effort %d", o.Effort)
	case o.Budget < 0:
		return spec.Plan{}, errors.New("the budget is negative")
	case o.Preemptions < 0 || o.Preemptions > MaxPreemptions:
		return spec.Plan{}, fmt.Errorf("the preemptions must be from 1 to %d", MaxPreemptions)
	}
	plan := plans[o.Effort]
	plan.Seed, plan.Time, plan.Preemptions = o.Seed, cmp.Or(o.Budget, plan.Time), cmp.Or(o.Preemptions, defaultBound)
	if len(o.Scenarios) > 0 { // a few chosen scenarios get what hundreds would share
		const share = 25
		plan.Steps, plan.Unbounded, plan.Random = share*plan.Steps, share*plan.Unbounded, share*plan.Random
	}
	return plan, nil
}

// job returns the part of the work order that is the same for every variant.
func (o Options) job() (job spec.Job, err error) {
	job = spec.Job{Coverage: o.Coverage, StopAtFirst: o.Fault != ""}
	if job.Plan, err = o.plan(); err != nil {
		return job, err
	}
	for _, name := range o.Skip {
		known := slices.Sorted(maps.Keys(spec.Optional))
		i := slices.IndexFunc(known, func(method string) bool { return strings.EqualFold(method, strings.TrimSpace(name)) })
		if i < 0 {
			return job, fmt.Errorf("cannot skip %q: the methods that can be skipped are %s", name, strings.Join(known, ", "))
		}
		job.Skip = append(job.Skip, known[i])
	}
	for _, s := range o.Scenarios {
		compiled, err := s.compile()
		if err != nil {
			return job, err
		}
		job.Scenarios = append(job.Scenarios, compiled)
	}
	if o.Replay != "" {
		c, err := spec.ParseToken(o.Replay)
		job.Replay = &c
		return job, err
	}
	return job, nil
}
