package search

import (
	"slices"

	"example.com/lockfree/harness/check/internal/history"
	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

const (
	// endless is the number of steps after which a call on a quiet map is
	// taken never to finish.
	endless = 1_000_000

	// A racing call may take baseLimit steps alone, and limitFactor more for
	// each step of the longest call that its scenario makes without a race.
	baseLimit, limitFactor = 5_000, 30

	helperWeight = 8

	// The search allows so many steps more, which a bounded backoff may take.
	patience = 1 << 20

	// A map with more keys than this is audited once for each order of writes,
	// and not after every schedule.
	smallMap = 16
)

// stage runs one scenario under schedule after schedule.
type stage struct {
	*engine
	scenario spec.Scenario
	mode     spec.Mode
	start    history.State
	keys     []int // every key that the scenario mentions
	first    []int // the place in calls of each goroutine's first, then of the audit's, and then of the drain's

	world, prefilled world
	race, quiet      sched.Run
	calls            []history.Call
	made             int // how many of calls the last execution made
	clock            int
	observer         func(sched.Step) // of the racing goroutines; may be nil
	races            sched.Races
	thorough         bool // audit every schedule, and drain the map afterwards
	tracer           *tracer
	passed           map[uint64]bool // by fingerprint of the history
	audited          map[uint64]bool // by fingerprint of the order of writes
}

// verdict is how an execution ended. The zero verdict is a pass.
type verdict struct {
	fault  spec.Fault
	run    *sched.Run // unless it is a wrong answer
	during spec.Op    // if the run was on a quiet map
}

func (e *engine) newStage(scenario spec.Scenario, mode spec.Mode) *stage {
	s := &stage{
		engine: e, scenario: scenario, mode: mode, start: history.After(scenario.Prefill),
		passed: make(map[uint64]bool), audited: make(map[uint64]bool),
	}
	audit, drain := s.planAudit()
	for g, ops := range append(slices.Clone(scenario.Goroutines), audit, drain) {
		s.first = append(s.first, len(s.calls))
		for _, op := range ops {
			s.calls = append(s.calls, history.Call{Op: op})
			if g < len(scenario.Goroutines) {
				s.calls[len(s.calls)-1].Who = spec.Goroutine(g)
			}
		}
	}
	if mode.Patient {
		s.race.Patience = patience
	}
	s.quiet.Limit, s.race.Tolerant, s.races.Known = endless, mode.Tolerant, e.known.hasRace
	s.race.Limit = baseLimit + limitFactor*s.longestCall()
	return s
}

// planAudit lists the calls that bring hidden damage to light. Deleting a key
// and loading it again finds a second copy, or a snapshot that shares it. Deleting
// them all takes the map through every contraction, and finds a count that has drifted.
func (s *stage) planAudit() (audit, drain []spec.Op) {
	var named []int
	maps := []int{0}
	for _, op := range slices.Concat(s.scenario.Goroutines...) {
		named = append(named, op.Keys()...)
	}
	for op := range spec.Calls(s.everyBatch()) {
		s.keys = append(s.keys, op.Keys()...)
		if op.Kind == spec.Snapshot {
			maps = append(maps, op.Value)
		}
	}
	s.keys, named = distinct(s.keys), distinct(named)
	for _, m := range maps {
		ops := []spec.Op{{Kind: spec.LoadEach, Map: m}, {Kind: spec.Range, Map: m}, {Kind: spec.Len, Map: m}}
		for _, key := range named {
			ops = append(ops, spec.Op{Kind: spec.LoadAndDelete, Map: m, Key: key}, spec.Op{Kind: spec.Load, Map: m, Key: key})
		}
		audit = append(audit, s.subject.possible(ops...)...)
	}
	if s.subject.possible(spec.Op{Kind: spec.LoadAndDelete}) == nil {
		return audit, nil
	}
	return audit, s.subject.possible(spec.Op{Kind: spec.Drain}, spec.Op{Kind: spec.LoadEach}, spec.Op{Kind: spec.Range}, spec.Op{Kind: spec.Len})
}

func distinct(keys []int) []int {
	slices.Sort(keys)
	return slices.Compact(keys)
}

// racing returns the number of calls that race.
func (s *stage) racing() int { return s.first[len(s.scenario.Goroutines)] }

// everyBatch returns the scenario with its goroutines one after another.
func (s *stage) everyBatch() []spec.Batch {
	batches := slices.Clone(s.scenario.Prefill)
	for _, op := range slices.Concat(s.scenario.Goroutines...) {
		batches = append(batches, spec.Single(op))
	}
	return batches
}

// longestCall measures the scenario without a race. If that goes wrong, so
// will the first schedule, which reports it.
func (s *stage) longestCall() int {
	s.build(s.everyBatch())
	longest := s.quiet.Longest
	if s.quiet.Fault == "" {
		s.made = s.racing()
		s.runQuiet(s.first[len(s.first)-1])
	}
	return max(longest, s.quiet.Longest)
}

// build makes a new map, and the given calls on it.
func (s *stage) build(batches []spec.Batch) verdict {
	s.running.Store(s)
	sched.Checkpoint(false)
	var answer spec.Answer
	var during spec.Op
	s.quiet.Alone(func() {
		s.world = world{s.subject.New(&s.scenario)}
		s.quiet.Settle()
		for during = range spec.Calls(batches) {
			s.quiet.Begin(true)
			s.world.do(during, &answer)
			s.quiet.End()
		}
	})
	return verdict{fault: s.quiet.Fault, run: &s.quiet, during: during}
}

// prefill brings the map to where the race begins, by undoing the last race if it can.
func (s *stage) prefill() verdict {
	if s.prefilled[0] != nil && s.running.Load() == s {
		sched.Rewind()
		s.world = s.prefilled
		return verdict{}
	}
	v := s.build(s.scenario.Prefill)
	s.steps += s.quiet.Steps
	if v.fault == "" && s.job.Traits.AllAtomic {
		sched.Checkpoint(true)
		s.prefilled = s.world
	}
	return v
}

// execute runs the scenario under one schedule.
func (s *stage) execute(chooser sched.Chooser) verdict {
	s.executions++
	s.race.Choices, s.race.Path, s.made = s.race.Choices[:0], 0, 0
	if v := s.prefill(); v.fault != "" {
		return v
	}
	s.clock = 0
	sched.Observer = s.observer
	s.race.Race(len(s.scenario.Goroutines), s.runGoroutine, chooser)
	sched.Observer = nil
	if s.steps += s.race.Steps; sched.HasHelpers() { // their steps are slow, and so is each audit
		s.steps += helperWeight * s.race.Steps
	}
	s.result.Locked = s.result.Locked || s.race.Locked
	if s.race.Fault == sched.Abandoned {
		return verdict{}
	} else if s.race.Fault != "" {
		return verdict{fault: s.race.Fault, run: &s.race}
	}
	s.made = s.racing()
	if len(s.keys) > smallMap && s.audited[s.race.Writes] && !s.thorough {
		return s.judge()
	}
	s.audited[s.race.Writes] = true
	v := s.audit(s.first[len(s.first)-1])
	if v.fault == "" && s.thorough {
		return s.audit(len(s.calls))
	}
	return v
}

// audit makes the calls up to end, and judges all so far.
func (s *stage) audit(end int) verdict {
	s.runQuiet(end)
	if s.steps += s.quiet.Steps; s.quiet.Fault != "" {
		return verdict{fault: s.quiet.Fault, run: &s.quiet, during: s.calls[min(s.made, end-1)].Op}
	}
	return s.judge()
}

// watchRaces says whether the next executions look for data races, if the mode allows it.
func (s *stage) watchRaces(on bool) {
	if s.race.Races = nil; on && s.mode.Races {
		s.race.Races = &s.races
	}
}

func (s *stage) runGoroutine(g int) {
	for i := s.first[g]; i < s.first[g+1]; i++ {
		s.race.Begin(i == s.first[g])
		s.tracer.call(&s.calls[i])
		s.call(&s.calls[i])
		s.tracer.answer(&s.calls[i])
		s.race.End()
	}
}

func (s *stage) runQuiet(end int) {
	s.quiet.Alone(func() {
		for s.quiet.Settle(); s.made < end; s.made++ {
			s.quiet.Begin(true)
			s.call(&s.calls[s.made])
			s.quiet.End()
		}
	})
}

func (s *stage) call(c *history.Call) {
	s.clock++
	c.Start = s.clock
	if c.Op.Kind == spec.LoadEach || c.Op.Kind == spec.Drain {
		s.loadEach(c)
	} else {
		s.world.do(c.Op, &c.Answer)
	}
	s.clock++
	c.End = s.clock
}

// loadEach is LoadEach and Drain.
func (s *stage) loadEach(c *history.Call) {
	ops := []spec.Op{{Kind: spec.Load, Map: c.Op.Map}}
	if c.Op.Kind == spec.Drain {
		ops = append(ops, spec.Op{Kind: spec.LoadAndDelete, Map: c.Op.Map})
	}
	ops = s.subject.possible(ops...)
	c.Answer.Entries = c.Answer.Entries[:0]
	var one spec.Answer
	for _, key := range s.keys {
		for i, op := range ops {
			op.Key = key
			s.quiet.Begin(true)
			if s.world.do(op, &one); op.Kind == spec.Contains {
				one.Value = spec.Member
			}
			if s.quiet.End(); i == 0 && one.OK {
				c.Answer.Entries = append(c.Answer.Entries, spec.Entry{Key: key, Value: one.Value})
			}
		}
	}
}

// judge asks porcupine only about histories that it has not seen. Thousands of
// schedules share a handful.
func (s *stage) judge() verdict {
	calls := s.calls[:s.made]
	fingerprint := history.Fingerprint(calls)
	switch {
	case s.passed[fingerprint]:
	case s.fault(calls) != "":
		return verdict{fault: spec.WrongAnswer}
	case !s.known[string(spec.JunkValue)] && history.Junk(calls) != "":
		return verdict{fault: spec.JunkValue}
	}
	s.passed[fingerprint] = true
	return verdict{}
}

func (s *stage) fault(calls []history.Call) string {
	return history.Judge(s.start, calls, s.job.Traits.AtomicRange)
}

// finding is a failure before it is traced.
type finding struct {
	fault       spec.Fault
	c           spec.Case
	preemptions int // that count towards the bound of the exhaustive search
	midCall     int // those of them that stop a call
	stalled     bool
}

// finding describes the execution that has just ended in v.
func (s *stage) finding(v verdict) *finding {
	f := &finding{fault: v.fault, c: spec.Case{Variant: s.job.Variant, Scenario: s.scenario, Mode: s.mode}, stalled: v.run == &s.race && v.run.Stalled}
	f.c.Races = v.fault == spec.DataRace
	for at, c := range s.race.Choices {
		if c.Chosen != c.Default {
			f.c.Switches = append(f.c.Switches, spec.Switch{At: at, To: int(c.Chosen)})
		}
		if c.Preempts(int(c.Chosen)) {
			if f.preemptions++; !c.Between {
				f.midCall++
			}
		}
	}
	return f
}

func (s *stage) rerun(switches []spec.Switch) verdict { return s.thoroughly(following(switches)) }

// thoroughly is execute, looking for everything that the stage's mode allows.
func (s *stage) thoroughly(chooser sched.Chooser) verdict {
	defer func(races *sched.Races, states *sched.States) {
		s.thorough, s.race.Races, s.race.States = false, races, states
	}(s.race.Races, s.race.States)
	s.thorough, s.race.States = true, nil
	s.watchRaces(true)
	return s.execute(chooser)
}
