package sched

import (
	"iter"
	"math/bits"
	"unsafe"

	"example.com/lockfree/harness/check/internal/spec"
)

// A helper is a goroutine that the map itself started. Its number is MaxGoroutines or
// more, and it lives as long as its map: through the prefill, the race and the audit.
func isHelper(g int) bool { return g >= spec.MaxGoroutines }

var (
	helpers Set                                 // that have not returned
	blocked Set                                 // until someone writes to what they await
	awaited [spec.MaxWithHelpers]unsafe.Pointer // by each of those
	queued  []func()                            // helpers for which there is no number yet
	daemons []func()                            // helpers that package initialization started
)

// After returns the first member above g, or else the first of all.
func (s Set) After(g int) int {
	if above := s >> (g + 1) << (g + 1); above != 0 {
		s = above
	}
	return bits.TrailingZeros64(uint64(s))
}

// All yields the members, in order.
func (s Set) All(yield func(int) bool) {
	for ; s != 0 && yield(bits.TrailingZeros64(uint64(s))); s &= s - 1 {
	}
}

// HasHelpers reports whether the latest map has goroutines of its own.
func HasHelpers() bool { return helpers != 0 }

// Go is a go statement.
func Go(f func()) {
	const scenarios = 1<<spec.MaxGoroutines - 1
	switch free := ^(helpers | scenarios); {
	case Other != nil:
		Other.Go(f)
	case active == nil:
		daemons = append(daemons, f)
	case free == 0:
		queued = append(queued, f)
		active.passQueue()
	default:
		g := free.After(-1)
		helpers |= 1 << g
		coroutines[g].body = func(int) { f() }
		active.Races.start(active.current, g)
		active.States.start(active.current, g)
	}
}

// passQueue orders a go statement before the end of the helper whose number it has waited for.
func (r *Run) passQueue() {
	if Watching {
		r.Races.step(r.current, &Step{Access: Signal, Address: unsafe.Pointer(&queued)})
	}
}

// EndHelpers comes before a new map is made. It ends the last map's helpers, and starts
// afresh those of package initialization.
func EndHelpers() {
	if active == nil || helpers == 0 && daemons == nil {
		return
	}
	r := active
	queued, active = nil, &Run{Fault: Abandoned}
	active.unwind(helpers)
	active, helpers, blocked = r, 0, 0
	StartDaemons()
}

// StartDaemons starts the goroutines that package initialization asked for.
func StartDaemons() {
	for _, f := range daemons {
		Go(f)
	}
}

// quantum is the steps in a turn, when helpers share a quiet map with one caller.
const quantum = 64

// passTurn is for a quiet map. A helper hands back to the caller, and the caller
// gives each helper a turn.
func (r *Run) passTurn() {
	if isHelper(r.current) {
		park(r.current)
	} else {
		r.giveTurns(helpers &^ blocked)
	}
	if active.Fault != "" {
		panic(abort{})
	}
}

func (r *Run) giveTurns(to Set) {
	for g := range to.All {
		if r.Fault == "" {
			r.resume(g, nil)
		}
	}
	r.current = 0
}

// Settle lets the helpers do all that a call on a quiet map has left them. One
// that sleeps in a loop would never be done.
func (r *Run) Settle() {
	const mostTurns = 1000
	for turns := 0; helpers&^blocked&^r.spinning != 0 && turns < mostTurns && r.Fault == ""; turns++ {
		r.solo = 0
		r.giveTurns(helpers &^ blocked &^ r.spinning)
	}
	if r.Fault != "" {
		panic(abort{})
	}
}

// coroutine runs one goroutine of run after run, so that its stack grows only once.
type coroutine struct {
	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	body    func(g int)
	started bool
}

var coroutines [spec.MaxWithHelpers]coroutine

func park(g int) { coroutines[g].yield(struct{}{}) }

// resume runs g until it parks or ends. Body is that of the scenario's goroutines.
func (r *Run) resume(g int, body func(g int)) (ended bool) {
	c := &coroutines[g]
	if c.next == nil {
		c.next, _ = iter.Pull(func(yield func(struct{}) bool) {
			c.yield = yield
			for more := true; more; more = yield(struct{}{}) {
				c.started = true
				active.guard(func() { c.body(g) })
				c.started, c.body = false, nil
			}
		})
	}
	if r.current = g; !c.started && !isHelper(g) {
		c.body = body
	}
	if c.next(); c.started {
		return false
	}
	r.unfinished, helpers, blocked = r.unfinished&^(1<<g), helpers&^(1<<g), blocked&^(1<<g)
	if len(queued) > 0 && isHelper(g) && r.Fault == "" {
		f := queued[0]
		queued = queued[1:]
		r.passQueue()
		Go(f)
	}
	return true
}

// unwind ends those goroutines of a failed run that have begun.
func (r *Run) unwind(goroutines Set) {
	observer := Observer
	Observer = nil // deferred calls are no part of the trace
	for g := range goroutines.All {
		if coroutines[g].started {
			r.resume(g, nil)
		}
	}
	Observer = observer
}
