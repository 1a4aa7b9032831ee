package sched

import (
	"fmt"
	"unsafe"

	"example.com/lockfree/harness/check/internal/spec"
)

// progress tells a goroutine that is working from one that is waiting.
//
// A strict run never switches by itself, so after every switch the other
// goroutines are stopped and the chosen one must finish alone. A tolerant run
// sets a waiting goroutine aside until what it waits for may have changed.
type progress struct {
	unfinished Set // of the scenario's goroutines
	inCall     Set
	spinning   Set
	solo       int // steps since the last switch, or the start of the call
	idle       int // steps since any call finished
	recent     recent

	lastLoad unsafe.Pointer
	repeats  int // of that load, with nothing between
}

// After stutter repeats of one load, as in a backoff, a preemption shows nothing new.
const stutter = 2

// livelockFactor times Run.Limit steps without a finished call is a livelock.
const livelockFactor = 2

func (p *progress) beginCall(g int) {
	p.inCall |= 1 << g
	p.solo, p.recent.n, p.repeats = 0, 0, 0
}

func (p *progress) endCall(g int) {
	p.inCall &^= 1 << g
	p.idle, p.spinning, p.repeats = 0, 0, 0
}

// ready returns the goroutines that can run. Spinners can if nobody else can.
func (p *progress) ready() Set {
	ready := (p.unfinished | helpers) &^ blocked
	if ready&^p.spinning == 0 {
		p.spinning = 0
	}
	return ready &^ p.spinning
}

// othersAtWork reports whether another goroutine is in mid-call, or is a helper that could run.
func (r *Run) othersAtWork() bool { return (r.inCall|helpers&^blocked)&^(1<<r.current) != 0 }

// mustGiveWay reports whether the running goroutine is spinning, and may. It ends a
// run that has stalled.
func (r *Run) mustGiveWay() bool {
	r.idle++
	stalled, mayWait := r.solo > r.Limit+r.Patience, r.Tolerant || isHelper(r.current)
	switch {
	case stalled && !r.othersAtWork() && !isHelper(r.current), r.idle > livelockFactor*(r.Limit+r.Patience):
		r.stall(spec.Livelock)
	case stalled && !mayWait:
		r.stall(spec.Blocking)
	case mayWait && (r.recent.repeating || r.solo > r.Limit) && (r.unfinished|helpers)&^blocked != 1<<r.current:
		r.spinning |= 1 << r.current
		r.recent = recent{}
		return true
	}
	return false
}

func (r *Run) block(address unsafe.Pointer) {
	g := r.current
	switch {
	case r.Fault != "":
		panic(abort{})
	case r.chooser == nil, r.Tolerant, isHelper(g):
	case r.othersAtWork():
		r.fail(spec.Blocking)
	default:
		r.fail(spec.Deadlock)
	}
	blocked |= 1 << g
	if awaited[g] = address; len(queued) > 0 && helpers&^blocked == 0 {
		Refuse(fmt.Sprintf("more than %d goroutines waiting at once", spec.MaxWithHelpers-spec.MaxGoroutines))
	}
	if r.chooser != nil {
		switchAway(true)
		return
	}
	for blocked.Has(g) {
		if !isHelper(g) && helpers&^blocked == 0 {
			r.fail(spec.Deadlock)
		}
		active.passTurn()
	}
}

// wake lets those who await address go on.
func wake(address unsafe.Pointer) {
	for g := range blocked.All {
		if awaited[g] == address {
			blocked &^= 1 << g
		}
	}
}

// watch looks for a spin, and ends those that a write may have freed.
func (r *Run) watch(step *Step) {
	if r.repeats++; step.Access != Load || step.Address != r.lastLoad {
		r.lastLoad, r.repeats = step.Address, 0
	}
	if !r.Tolerant && helpers == 0 {
		return
	}
	if step.Wrote {
		r.spinning = 0
	}
	if r.recent.goroutine != r.current {
		r.recent.goroutine, r.recent.n = r.current, 0
	}
	r.recent.add(step)
}

// recent is the running goroutine's last few steps. A spin is only suspected
// here: a false alarm costs a switch, and never a report.
type recent struct {
	goroutine int
	n         int
	steps     [32]unsafe.Pointer
	repeating bool
}

func (r *recent) add(step *Step) {
	const turns, fewest, longestTurn = 3, 6, 10
	r.steps[r.n%len(r.steps)] = step.Address
	r.n++
	r.repeating = step.Access == Yield
	for period := 1; period <= longestTurn && !r.repeating; period++ {
		r.repeating = r.repeats(period, max(fewest, turns*period))
	}
}

// repeats reports whether the last span steps touched the same words over and over.
func (r *recent) repeats(period, span int) bool {
	if r.n < span {
		return false
	}
	for i := r.n - 1; i-period >= r.n-span; i-- {
		if r.steps[i%len(r.steps)] != r.steps[(i-period)%len(r.steps)] {
			return false
		}
	}
	return true
}
