package sched

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"example.com/lockfree/harness/check/internal/spec"
)

// Set is a set of goroutines, a bit for each.
type Set uint64

// Has reports whether g is in the set.
func (s Set) Has(g int) bool { return s>>(g%spec.MaxWithHelpers)&1 != 0 }

// Choice is one scheduling point of a run.
type Choice struct {
	Ready   Set
	State   uint64 // see [States]; 0 without them
	Path    uint32 // a fingerprint of the steps so far
	Default uint8  // who runs unless a Chooser says otherwise
	Chosen  uint8
	Free    bool // the last goroutine cannot go on
	Between bool // the last goroutine is between two calls
	Wrote   bool // the last step changed memory
	Stutter bool // the last few steps were the same load
}

// Preempts reports whether choosing g counts towards a bound on preemptions. Any helper
// out of its turn does, or a map that starts dozens would have too many schedules.
func (c Choice) Preempts(g int) bool { return g != int(c.Default) && (!c.Free || isHelper(g)) }

// Chooser returns the goroutine to run at the given scheduling point, or Abandon.
type Chooser func(at int, c Choice) int

// Abandon ends a run with the Fault Abandoned.
const (
	Abandon              = -1
	Abandoned spec.Fault = "abandoned"
)

// Run is one execution. It can be used again, which saves allocation.
type Run struct {
	Limit    int     // the steps that one call may take while it runs alone
	Patience int     // the further steps that it may take before the run fails
	Tolerant bool    // see spec.Mode
	Races    *Races  // if not nil, looks for data races
	States   *States // if not nil, fills in Choice.State

	Choices []Choice
	Fault   spec.Fault // "" if every goroutine finished
	Culprit int        // the goroutine that was running when the Fault arose
	Panic   string
	Stack   []uintptr                  // of the panic
	Crashed bool                       // the panic was the runtime's, and not the map's own
	Stalled bool                       // the Fault is that of reaching the Limit
	Path    uint64                     // a fingerprint of all the steps
	Writes  uint64                     // a fingerprint of the order of the writes
	Paths   [spec.MaxGoroutines]uint64 // a fingerprint of each goroutine's steps
	Locked  bool
	Steps   int
	Longest int // the steps of the longest call that finished

	chooser Chooser // nil while a single goroutine runs outside any coroutine
	current int
	fresh   bool // the call has yet to take a step, and its start was the scheduling point
	wrote   bool
	progress
}

var active *Run

// These let another goroutine see that a run is stuck.
var (
	Running atomic.Bool
	Pulse   atomic.Uint32 // rises for as long as runs begin or steps are taken
)

// abort is the panic that unwinds a goroutine whose run has failed.
type abort struct{}

// Alone runs body on the calling goroutine, with only the map's helpers to switch to.
func (r *Run) Alone(body func()) {
	r.reset(nil)
	r.guard(body)
	leave()
}

// Race runs body(0) to body(n-1) as goroutines, interleaved as chooser says.
func (r *Run) Race(n int, body func(g int), chooser Chooser) {
	r.reset(chooser)
	r.unfinished, r.current = 1<<n-1, n-1
	r.choose(true)
	for r.unfinished != 0 && r.Fault == "" {
		if ended := r.resume(r.current, body); ended && r.unfinished != 0 && r.Fault == "" {
			r.choose(true)
		}
	}
	r.unwind(r.unfinished)
	leave()
}

func (r *Run) reset(chooser Chooser) {
	*r = Run{Limit: r.Limit, Patience: r.Patience, Tolerant: r.Tolerant, Races: r.Races, States: r.States, Choices: r.Choices[:0], chooser: chooser}
	r.Races.reset()
	r.States.reset()
	blocked &= helpers
	active, Watching = r, r.Races != nil
	Pulse.Add(1)
	Running.Store(true)
}

func leave() {
	active, Watching = nil, false
	Running.Store(false)
}

// Current returns the running goroutine.
func (r *Run) Current() int { return r.current }

// Begin marks the start of a call. Unless the call is the goroutine's first,
// this is a scheduling point. It stands for that of the call's first step.
func (r *Run) Begin(first bool) {
	if !first && r.chooser != nil {
		switchAway(false)
	}
	r.fresh = true
	r.beginCall(r.current)
	r.States.begin(r.current)
}

// End marks the end of a call.
func (r *Run) End() {
	r.Longest = max(r.Longest, r.solo)
	r.endCall(r.current)
	r.States.end(r.current)
	if r.chooser == nil {
		r.Settle()
	}
}

func (r *Run) point() {
	if r.Fault != "" {
		panic(abort{})
	}
	r.solo++
	if r.Steps++; r.Steps%1024 == 0 {
		Pulse.Add(1)
	}
	switch {
	case r.chooser == nil:
		if r.solo > r.Limit {
			r.stall(spec.Livelock)
		}
		if helpers != 0 && r.Steps%quantum == 0 {
			r.passTurn()
		}
	case r.fresh:
		r.fresh = false
	default:
		switchAway(r.mustGiveWay())
	}
}

// switchAway makes a choice, and returns when this goroutine is next to run.
func switchAway(free bool) {
	g := active.current
	if active.choose(free); active.current != g {
		park(g)
	}
	if active.Fault != "" {
		panic(abort{})
	}
	active.fresh = false
}

// choose sets r.current.
func (r *Run) choose(free bool) {
	c := Choice{Ready: r.ready(), Default: uint8(r.current), Free: free, Wrote: r.wrote, Path: uint32(r.Path),
		Between: !r.inCall.Has(r.current) && !isHelper(r.current), Stutter: !free && r.repeats > stutter}
	if c.Ready == 0 {
		r.Fault, r.Culprit = spec.Deadlock, r.unfinished.After(r.current-1)
		return
	}
	if free {
		c.Default = uint8(c.Ready.After(r.current))
	}
	c.State = r.States.hash(c.Ready)
	g := r.chooser(len(r.Choices), c)
	if g == Abandon {
		r.Fault = Abandoned
		return
	}
	if !c.Ready.Has(g) {
		g = int(c.Default)
	}
	c.Chosen = uint8(g)
	r.Choices = append(r.Choices, c)
	if g != r.current {
		r.current, r.solo, r.repeats = g, 0, 0
	}
	r.wrote = false
}

func (r *Run) record(step *Step) {
	code := uint64(r.current)<<8 | uint64(step.Access)<<1
	if step.Failed || step.Access == Store && !step.Wrote {
		code++
	}
	r.Path = spec.Fold(r.Path, code)
	path := &r.Paths[r.current%spec.MaxGoroutines]
	if *path = spec.Fold(*path, code); step.Wrote {
		r.wrote = true
		r.Writes = spec.Fold(r.Writes, *path)
	}
	r.Locked = r.Locked || step.Access == Lock || step.Access == RLock
	r.watch(step)
	if Watching {
		r.Races.step(r.current, step)
	}
	if r.States != nil {
		r.States.step(r.current, step)
	}
}

func (r *Run) fail(fault spec.Fault) {
	r.Fault, r.Culprit = fault, r.current
	panic(abort{})
}

// stopAtRace ends a run in which a data race has just been found.
func (r *Run) stopAtRace() {
	if r.Races != nil && r.Races.Found != nil && r.Fault == "" {
		r.fail(spec.DataRace)
	}
}

func (r *Run) stall(fault spec.Fault) {
	r.Stalled = true
	r.fail(fault)
}

// guard runs body, and turns a panic into the Fault of the run that is active by then.
func (*Run) guard(body func()) {
	defer func() {
		if p, r := recover(), active; p != nil && r.Fault == "" {
			r.Fault, r.Culprit, r.Panic = spec.Panic, r.current, fmt.Sprint(p)
			_, r.Crashed = p.(runtime.Error)
			r.Stack = make([]uintptr, 32)
			r.Stack = r.Stack[:runtime.Callers(0, r.Stack)]
		}
	}()
	body()
}
