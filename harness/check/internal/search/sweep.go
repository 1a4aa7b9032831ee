package search

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"example.com/lockfree/harness/check/internal/spec"
)

// candidate is a scenario, with how far the exhaustive search has got with it.
type candidate struct {
	spec.Scenario
	failed   bool
	length   float64   // the steps of one race
	branches float64   // the schedules of one preemption, roughly
	costs    []float64 // the steps that each finished bound took
}

// forecast is the steps that the next bound will take. The k'th preemption
// multiplies the schedules by about the length of a goroutine, over k.
func (c *candidate) forecast() float64 {
	k := len(c.costs)
	if k < 2 {
		return float64(k) * c.branches * c.length
	}
	return c.costs[k-1] * c.costs[k-1] / max(c.costs[k-2], 1) * float64(k-1) / float64(k)
}

// largePrefill is the number of calls from which a prefill makes each schedule slow.
const largePrefill = 1_000

// sweep takes the scenarios through every kind of search, cheapest first. The
// phases have shares of the time, so that a short budget reaches each of them.
func (e *engine) sweep(scenarios []spec.Scenario) {
	var small, large []*candidate
	for _, s := range scenarios {
		if prefillSize(s) < largePrefill {
			small = append(small, &candidate{Scenario: s})
		} else {
			large = append(large, &candidate{Scenario: s})
		}
	}
	e.result.Exhausted = make([]int, e.job.Plan.Preemptions+1)
	split := 1.0
	if len(large) > 0 {
		split = 0.85
	}
	e.sweepGroup(small, func(share float64) { e.allow(share * split) })
	e.sweepGroup(large, func(share float64) { e.allow(split + share*(1-split)) })
}

func (e *engine) sweepGroup(all []*candidate, allow func(share float64)) {
	narrow := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool {
		return len(c.Goroutines) > 2 && len(slices.Concat(c.Goroutines...)) > 3 && e.job.Scenarios == nil
	})
	defer e.countExhausted(narrow)

	allow(0.45)
	e.exhaustAll(narrow, 1, e.job.Plan.Steps/100) // the simplest first, as long as they are cheap
	byCost := func(a, b *candidate) int { return cmp.Compare(a.forecast(), b.forecast()) }
	slices.SortStableFunc(narrow, byCost)
	e.exhaustAll(narrow, 1, e.job.Plan.Steps)
	allow(0.55)
	for _, pattern := range []func(*explorer){(*explorer).spoil, (*explorer).lockstep} {
		for _, c := range all {
			e.visit(c, &e.result.Lockstep, 2*e.job.Plan.Steps, pattern)
		}
	}
	allow(0.78)
	for bound := 2; bound <= e.job.Plan.Preemptions; bound++ {
		slices.SortStableFunc(narrow, byCost)
		e.exhaustAll(narrow, bound, e.job.Plan.Steps)
	}
	allow(0.9)
	e.completeAll(narrow)
	allow(1)
	e.randomizeAll(all)
}

// exhaustAll raises each candidate to a bound, unless it has fallen behind or would cost too much.
// Every schedule of up to one preemption is watched for data races.
func (e *engine) exhaustAll(candidates []*candidate, bound, steps int) {
	for _, c := range candidates {
		affordable := func() bool { return len(c.costs) <= bound && c.forecast() <= float64(steps) }
		if !affordable() || bound > 1 && len(c.costs) < bound {
			continue
		}
		e.visit(c, &e.result.Exhaustive, 2*e.job.Plan.Steps, func(x *explorer) {
			x.watchRaces(bound <= 1)
			for more := x.repeatable(); more && affordable(); {
				before := e.steps
				if more = x.exhaust(len(c.costs)); more {
					c.costs, c.length = append(c.costs, float64(e.steps-before)), float64(x.race.Steps)
					c.branches = max(c.length, float64(len(x.branchesFrom(0, 1))))
				}
			}
		})
	}
}

// completeAll searches with no bound, beginning with the shortest races. It passes over
// those that took a good part of its allowance to search to a bound.
func (e *engine) completeAll(candidates []*candidate) {
	const share = 6
	slices.SortStableFunc(candidates, func(a, b *candidate) int { return cmp.Compare(a.length, b.length) })
	for _, c := range candidates {
		if steps, n := e.job.Plan.Unbounded, len(c.costs); n > min(2, e.job.Plan.Preemptions) && c.costs[min(2, n-1)] <= float64(steps/share) {
			e.visit(c, &e.result.Unbounded, steps, func(x *explorer) {
				if x.complete() {
					e.result.Complete++
				}
			})
		}
	}
}

func (e *engine) countExhausted(candidates []*candidate) {
	e.result.Candidates += len(candidates)
	for _, c := range candidates {
		for bound := range c.costs {
			e.result.Exhausted[bound]++
		}
	}
}

// randomizeAll runs PCT, first and most on what the exhaustive search left out.
func (e *engine) randomizeAll(all []*candidate) {
	const discount = 8
	random := rand.New(rand.NewPCG(e.job.Plan.Seed, 1))
	slices.SortStableFunc(all, func(a, b *candidate) int { return len(b.Goroutines) - len(a.Goroutines) })
	for _, c := range all {
		e.visit(c, &e.result.Random, 2*e.job.Plan.Steps, func(x *explorer) {
			schedules, before := e.job.Plan.Random, e.executions
			if len(c.Goroutines) <= 2 && e.job.Scenarios == nil {
				schedules /= discount
			}
			if x.randomize(random, schedules); e.executions > before {
				e.result.Widest = max(e.result.Widest, len(c.Goroutines))
			}
		})
	}
}
