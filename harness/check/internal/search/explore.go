package search

import (
	"math"

	"example.com/lockfree/harness/check/internal/history"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// explorer tries schedules on a stage until it finds a failure or must stop.
type explorer struct {
	*stage
	wanted   func(*finding) bool // nil wants every fault
	lastStep int                 // of engine.steps; 0 is no limit
	paths    map[uint64]bool     // that some goroutine has taken
	visited  map[uint64]bool     // states, in the search with no bound
	found    *finding
	cut      bool // it ran out of steps or time
}

func (e *engine) newExplorer(scenario spec.Scenario, mode spec.Mode, steps int) *explorer {
	x := &explorer{stage: e.newStage(scenario, mode), paths: make(map[uint64]bool)}
	if steps > 0 {
		x.lastStep = e.steps + steps
	}
	return x
}

// try runs one schedule, and reports whether to go on.
func (x *explorer) try(chooser sched.Chooser) bool {
	if x.found != nil || x.err != nil {
		return false
	}
	if x.cut = x.lastStep > 0 && x.steps > x.lastStep || x.late(); x.cut {
		return false
	}
	v := x.execute(chooser)
	if v.fault == "" && x.race.Fault == "" && x.tookNewPath() {
		v = x.lookCloser()
	}
	if v.fault != "" {
		if f := x.finding(v); x.wanted == nil || x.wanted(f) {
			x.found = f
		}
	}
	return x.found == nil
}

// tookNewPath reports whether some goroutine took steps in the last schedule that none took before.
func (x *explorer) tookNewPath() bool {
	known := len(x.paths)
	for _, path := range x.race.Paths[:len(x.scenario.Goroutines)] {
		x.paths[path] = true
	}
	return len(x.paths) > known
}

// lookCloser runs the last schedule again, with what is too slow for all of them: looking
// for data races, counting each CAS, and the drain. Most only interleave known paths anew.
func (x *explorer) lookCloser() verdict {
	defer func(steps, executions int) { x.observer, x.steps, x.executions = nil, steps, executions }(x.steps, x.executions)
	if x.job.Coverage {
		x.observer = x.sites.countCAS
	}
	return x.rerun(x.finding(verdict{}).c.Switches)
}

// following returns the chooser that makes the given switches.
func following(switches []spec.Switch) sched.Chooser {
	return func(at int, c sched.Choice) int {
		if len(switches) == 0 || switches[0].At != at {
			return int(c.Default)
		}
		g := switches[0].To
		switches = switches[1:]
		return g
	}
}

// repeatable runs the plainest schedule a few times, which must all go alike.
func (x *explorer) repeatable() bool {
	var first uint64
	for i := range 3 {
		if !x.try(following(nil)) {
			return false
		}
		outcome := spec.Fold(x.race.Path, history.Fingerprint(x.calls[:x.racing()]))
		if i > 0 && outcome != first {
			x.diverged(x.finding(verdict{}).c)
			return false
		}
		first = outcome
	}
	return true
}

// exhaust runs every schedule with at most bound preemptions, as Musuvathi and
// Qadeer's CHESS does, and reports whether it got through them all.
func (x *explorer) exhaust(bound int) bool { return x.branch(nil, 0, bound) }

// complete is exhaust with no bound. A schedule ends where it reaches a state that an
// earlier one has been in, since all that can follow has been tried, or will be.
func (x *explorer) complete() bool {
	x.visited, x.race.States = make(map[uint64]bool), &sched.States{ByValue: x.job.Traits.AllAtomic}
	return x.exhaust(math.MaxInt)
}

func (x *explorer) pruning(from int, chooser sched.Chooser) sched.Chooser {
	return func(at int, c sched.Choice) int {
		if at >= from && c.Ready&(c.Ready-1) != 0 {
			if x.visited[c.State] {
				return sched.Abandon
			}
			x.visited[c.State] = true
		}
		return chooser(at, c)
	}
}

// branch runs the schedule that makes the given switches, and then each one
// that makes more of them later. path is what the run must look like up to the
// last switch.
func (x *explorer) branch(switches []spec.Switch, path uint32, bound int) bool {
	from, chooser := 0, following(switches)
	if len(switches) > 0 {
		from = switches[len(switches)-1].At + 1
	}
	if x.visited != nil {
		chooser = x.pruning(from, chooser)
	}
	if !x.try(chooser) {
		return false
	}
	if from > 0 && (len(x.race.Choices) < from || x.race.Choices[from-1].Path != path) {
		x.diverged(spec.Case{Scenario: x.scenario, Switches: switches, Mode: x.mode})
		return false
	}
	for _, b := range x.branchesFrom(from, bound) {
		if !x.branch(append(switches, b.Switch), b.path, b.bound) {
			return false
		}
	}
	return true
}

type branch struct {
	spec.Switch
	path  uint32
	bound int
}

func (x *explorer) branchesFrom(from, bound int) []branch {
	var branches []branch
	for at := from; at < len(x.race.Choices); at++ {
		c := x.race.Choices[at]
		for g := range c.Ready.All {
			left := bound
			if c.Preempts(g) {
				left--
			}
			if left >= 0 && g != int(c.Default) && !c.Stutter {
				branches = append(branches, branch{spec.Switch{At: at, To: g}, c.Path, left})
			}
		}
	}
	return branches
}
