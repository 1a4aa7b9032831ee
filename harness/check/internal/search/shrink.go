package search

import (
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// Shrinking has a budget of its own.
const (
	shrinkSteps    = 100_000_000     // in all, at most
	retries        = 25              // so many smaller scenarios can use them up
	retrySchedules = 2_000           // drawn by PCT
	shrinkTime     = 8 * time.Second // or a fifth of the search's time, if that is more
)

// shrink takes calls away for as long as some schedule still shows the fault.
// Each smaller scenario is searched with a rising bound, so the schedule that
// is kept has the fewest preemptions.
func (e *engine) shrink(f *finding) *finding {
	steps, allowed := retries*e.retrySteps(), max(shrinkTime, e.job.Plan.Time/5)
	if e.failed() { // the later failures share as much again
		steps, allowed = steps/mostFailures, allowed/mostFailures
	}
	last := e.steps + steps
	if e.job.Plan.Time > 0 {
		e.deadline = time.Now().Add(allowed)
	}
	f = e.joinTurns(f)
	if again := e.retry(f.c.Scenario, f); again != nil && again.midCall <= f.midCall {
		f = again
	}
	for shrunk := true; shrunk; {
		shrunk = false
		for scenario := range smaller(f.c.Scenario) {
			if e.steps > last || e.overdue() {
				break
			}
			if again := e.retry(scenario, f); again != nil {
				f, shrunk = again, true
				break
			}
		}
	}
	return e.joinTurns(f)
}

func (e *engine) retrySteps() int { return min(e.job.Plan.Steps, shrinkSteps/retries) }

// retry searches a scenario for the same fault as f.
func (e *engine) retry(scenario spec.Scenario, f *finding) *finding {
	const highestBound = 4
	if scenario.Validate() != nil {
		return nil
	}
	x := e.newExplorer(scenario, f.c.Mode, e.retrySteps())
	x.wanted = func(other *finding) bool { return other.fault == f.fault && !e.repeats(other) }
	x.watchRaces(true)
	x.exhaust(0)
	x.try(following(f.c.Switches))
	known := x.found
	if known != nil && known.preemptions == 0 {
		return known
	}
	if x.found = nil; f.fault == spec.Livelock && f.preemptions > highestBound {
		x.lockstep()
	}
	for bound := 1; bound <= min(f.preemptions, highestBound) && x.exhaust(bound); {
		bound++
	}
	if x.found == nil && f.preemptions > highestBound {
		x.lastStep = x.steps + e.retrySteps()
		if x.spoil(); x.found == nil && known == nil {
			x.complete()
		}
	}
	if x.found == nil && known == nil && x.cut {
		x.lastStep = x.steps + e.retrySteps()
		x.randomize(rand.New(rand.NewPCG(e.job.Plan.Seed, 2)), retrySchedules)
	}
	if x.found == nil || known != nil && known.midCall < x.found.midCall {
		return known
	}
	return x.found
}

// joinTurns thins a schedule that was too deep for the exhaustive search. It exchanges two
// turns, so that each joins its goroutine's turn beside it, for as long as the fault remains.
func (e *engine) joinTurns(f *finding) *finding {
	const most = 200 // a livelock has thousands, and needs them
	s := e.newStage(f.c.Scenario, f.c.Mode)
	for i := 0; i <= len(f.c.Switches) && len(f.c.Switches) <= most; i++ {
		s.rerun(f.c.Switches)
		var turns [][]uint8
		for at, c := range s.race.Choices {
			if at == 0 || c.Chosen != s.race.Choices[at-1].Chosen {
				turns = append(turns, nil)
			}
			turns[len(turns)-1] = append(turns[len(turns)-1], c.Chosen)
		}
		if i+1 >= len(turns) {
			continue
		}
		turns[i], turns[i+1] = turns[i+1], turns[i]
		order := slices.Concat(turns...)
		v := s.thoroughly(func(at int, c sched.Choice) int {
			if at < len(order) {
				return int(order[at])
			}
			return int(c.Default)
		})
		if thinner := s.finding(v); v.fault == f.fault && thinner.preemptions < f.preemptions {
			f, i = thinner, -1
		}
	}
	return f
}

// smaller yields the scenarios that are one cut smaller than s, boldest first.
func smaller(s spec.Scenario) iter.Seq[spec.Scenario] {
	var cuts []func(*spec.Scenario)
	for g, ops := range s.Goroutines {
		cuts = append(cuts, func(s *spec.Scenario) { s.Goroutines = slices.Delete(s.Goroutines, g, g+1) })
		for i := range ops {
			cuts = append(cuts, func(s *spec.Scenario) { s.Goroutines[g] = slices.Delete(s.Goroutines[g], i, i+1) })
		}
	}
	if s.Capacity != 0 { // a tiny table resizes, which may have nothing to do with the fault
		cuts = append(cuts, func(s *spec.Scenario) { s.Capacity = 0 })
	}
	for i, b := range s.Prefill {
		for _, rest := range remainders(b) {
			cuts = append(cuts, func(s *spec.Scenario) { s.Prefill = slices.Replace(s.Prefill, i, i+1, rest...) })
		}
	}
	for g := range s.Goroutines { // a call that need not race is easier to follow in the prefill
		cuts = append(cuts, func(s *spec.Scenario) {
			s.Prefill, s.Goroutines[g] = append(s.Prefill, spec.Single(s.Goroutines[g][0])), s.Goroutines[g][1:]
		})
	}
	return func(yield func(spec.Scenario) bool) {
		for _, cut := range cuts {
			next := clone(s)
			if cut(&next); !yield(next) {
				return
			}
		}
	}
}

// remainders returns what may be left of a batch: nothing, a half, or all but one call.
func remainders(b spec.Batch) [][]spec.Batch {
	const short = 8
	part := func(from, to int) []spec.Batch {
		if from == to {
			return nil
		}
		return []spec.Batch{{Op: b.At(from), Count: to - from, Keys: b.Keys}}
	}
	all := [][]spec.Batch{nil}
	if b.Count == 1 {
		return all
	}
	all = append(all, part(0, b.Count/2), part(0, b.Count-1))
	if b.Count <= b.Keys {
		all = append(all, part(b.Count/2, b.Count))
		for i := 0; i < b.Count-1 && (i == 0 || b.Count <= short); i++ {
			all = append(all, append(part(0, i), part(i+1, b.Count)...))
		}
	}
	return all
}
