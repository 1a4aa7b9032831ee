package sched

import (
	"unsafe"

	"example.com/lockfree/harness/check/internal/spec"
)

// Races finds data races by vector clocks: two accesses to one byte, not both reads and not
// both atomic, neither of which happens before the other by the rules of Go's memory
// model. The order that the scheduler imposes counts for nothing, so one schedule shows
// the races of all that synchronize as it does. A nil Races does nothing.
type Races struct {
	Found *Race

	// Known, if not nil, is asked about the sites of a run's first race. If it says yes the
	// run goes on unwatched, so that any race that is found is the one that a replay finds.
	Known    func(a, b string) bool
	Position func() int // if not nil, says where an access is in a trace

	clocks  [spec.MaxWithHelpers]clock
	objects map[unsafe.Pointer]*released
	spare   []*released              // the first len(objects) are in use
	words   map[unsafe.Pointer]int32 // the latest of touches, from 1; its keys keep their memory from being reused
	touches []Touch
}

// A Race is two accesses, in the order in which they were made.
type Race [2]Touch

// A Touch is an access to memory, as far as races go.
type Touch struct {
	Site          string // "file.go:12 m.count", or "" for an atomic access
	Goroutine     int
	Position      int
	Write, Atomic bool

	time    uint32
	earlier int32 // the one before it on its word, from 1
	bytes   uint8 // of its word
}

// A clock has, for each goroutine, the last of its times that is known to have passed.
type clock []uint32

func (c clock) joined(other clock) clock {
	if missing := len(other) - len(c); missing > 0 {
		c = append(c, make(clock, missing)...)
	}
	for g, time := range other {
		c[g] = max(c[g], time)
	}
	return c
}

func (c clock) of(g int) uint32 {
	if g < len(c) {
		return c[g]
	}
	return 0
}

// released is what an atomic word, a lock or a channel passes on.
type released struct{ byWriters, byReaders clock }

// Watching says that the active run has Races, or that there is an Other. Instrumented code asks before each plain access.
var Watching bool

func (r *Races) reset() {
	if r == nil {
		return
	}
	if r.Found = nil; r.words == nil {
		r.objects, r.words = map[unsafe.Pointer]*released{}, map[unsafe.Pointer]int32{}
	}
	clear(r.objects)
	clear(r.words)
	r.touches = r.touches[:0]
	for g := range r.clocks {
		r.clocks[g] = r.clocks[g][:0]
	}
}

// tick begins a new time for g: what it does from here on is not covered by its earlier releases.
func (r *Races) tick(g int) {
	for len(r.clocks[g]) <= g {
		r.clocks[g] = append(r.clocks[g], 0)
	}
	r.clocks[g][g]++
}

func (r *Races) now(g int) clock {
	if r.clocks[g].of(g) == 0 {
		r.tick(g)
	}
	return r.clocks[g]
}

func (r *Races) start(parent, child int) {
	if r != nil {
		r.clocks[child] = r.clocks[child].joined(r.now(parent))
		r.tick(child)
		r.tick(parent)
	}
}

func (r *Races) step(g int, step *Step) {
	if step.Address == nil || step.Access == Wait || step.Failed && step.Access != CAS {
		return
	}
	object, mine := r.objects[step.Address], r.now(g)
	if object == nil {
		if len(r.objects) == len(r.spare) {
			r.spare = append(r.spare, new(released))
		}
		object = r.spare[len(r.objects)]
		object.byWriters, object.byReaders = object.byWriters[:0], object.byReaders[:0]
		r.objects[step.Address] = object
	}
	switch step.Access {
	case Store, Unlock, RUnlock: // these see nothing
	case Lock:
		mine = mine.joined(object.byReaders)
		fallthrough
	default:
		r.clocks[g] = mine.joined(object.byWriters)
	}
	releases := step.Access != Load && step.Access != Lock && step.Access != RLock && !step.Failed
	if step.Size > 0 {
		r.touch(step.Address, uintptr(step.Size), Touch{Goroutine: g, Write: releases, Atomic: true})
	}
	switch {
	case !releases:
		return
	case step.Access == RUnlock:
		object.byReaders = object.byReaders.joined(r.clocks[g])
	default:
		object.byWriters = object.byWriters.joined(r.clocks[g])
	}
	r.tick(g)
}

// touch holds an access against the earlier ones, word by word.
func (r *Races) touch(start unsafe.Pointer, size uintptr, t Touch) {
	const wordSize = 8
	mine := r.now(t.Goroutine)
	if t.time = mine[t.Goroutine]; r.Position != nil {
		t.Position = r.Position()
	}
	for done := uintptr(0); done < size; {
		offset := (uintptr(start) + done) % wordSize
		n := min(wordSize-offset, size-done)
		word := unsafe.Add(start, int(done)-int(offset))
		t.bytes, done = uint8((1<<n-1)<<offset), done+n

		t.earlier = r.words[word]
		repeated := false
		for i := t.earlier; i != 0; i = r.touches[i-1].earlier {
			switch e := &r.touches[i-1]; {
			case e.Goroutine == t.Goroutine && e.bytes == t.bytes && e.Write == t.Write && e.Atomic == t.Atomic:
				e.Site, e.Position, e.time, repeated = t.Site, t.Position, t.time, true
			case e.bytes&t.bytes != 0 && (e.Write || t.Write) && !(e.Atomic && t.Atomic) && e.time > mine.of(e.Goroutine):
				if Watching = false; r.Known == nil || !r.Known(e.Site, t.Site) {
					r.Found = &Race{*e, t}
				}
				return
			}
		}
		if !repeated {
			r.touches = append(r.touches, t)
			r.words[word] = int32(len(r.touches))
		}
	}
}

// Plain records an ordinary access by the running goroutine. It must be Watching.
func Plain(start unsafe.Pointer, size uintptr, write bool, site string) {
	if Other != nil {
		Other.Access(start, size, write)
		return
	}
	active.Races.touch(start, size, Touch{Site: site, Goroutine: active.current, Write: write})
	active.stopAtRace()
}
