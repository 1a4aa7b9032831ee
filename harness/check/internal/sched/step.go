// Package sched is the controlled scheduler.
//
// The goroutines of a scenario are coroutines, so one runs at a time and a run
// depends only on the choices made. Instrumented code calls [Point] before it
// touches shared memory, where another goroutine may take over, and [Did]
// afterwards. The state is global because that code has no handle to pass.
package sched

import (
	"fmt"
	"os"
	"path"
	"runtime"
	"strings"
	"unsafe"

	"example.com/lockfree/harness/check/internal/spec"
)

// Access is what a step does.
type Access uint8

const (
	Load Access = iota
	Store
	Swap
	CAS
	Add
	And
	Or
	Lock
	Unlock
	RLock
	RUnlock
	Wait // for a lock or a condition
	Signal
	Yield
	Send
	Receive
	Close
	Select // that takes its default, or is about to wait
)

func (a Access) String() string {
	return [...]string{"load", "store", "swap", "CAS", "add", "and", "or",
		"lock", "unlock", "rlock", "runlock", "wait", "signal", "yield", "send", "receive", "close", "select"}[a]
}

// Word is the content of an atomic variable: a number or a pointer.
type Word struct {
	Bits    uint64
	Pointer unsafe.Pointer
	Type    WordType
}

// WordType says how to show a Word.
type WordType uint8

const (
	None WordType = iota
	Unsigned
	Signed
	Pointer
)

// Step is one access to shared memory.
type Step struct {
	Access   Access
	Failed   bool  // a CAS or a TryLock
	Wrote    bool  // memory changed
	Size     uint8 // of an atomic word; 0 for a lock or a channel
	Address  unsafe.Pointer
	Old, New Word // what was there, and what is there now; for a failed CAS, New is what it expected
}

// Observer, if not nil, sees every step, on the stack of the code that took it.
var Observer func(Step)

// Point lets the scheduler switch to another goroutine.
func Point() {
	if active != nil {
		active.point()
	} else if Other != nil {
		Other.Point()
	}
}

// Did records the step that the running goroutine has just taken.
func Did(step Step) {
	if active == nil {
		if Other != nil {
			Other.Did(step)
		}
		return
	}
	if step.Wrote && blocked != 0 {
		wake(step.Address)
	}
	if active.chooser != nil {
		active.record(&step)
	} else if step.Access == Yield && isHelper(active.current) {
		active.spinning |= 1 << active.current
	}
	if Observer != nil {
		Observer(step)
	}
	active.stopAtRace()
}

// Block returns once another goroutine has written to address.
func Block(address unsafe.Pointer) {
	switch Did(Step{Access: Wait, Address: address}); {
	case active != nil:
		active.block(address)
	case Other != nil:
		Other.Block(address)
	default:
		Refuse("a wait during package initialization")
	}
}

// Wake is a write to address that is no step of its own, for those who Block on it.
func Wake(address unsafe.Pointer) {
	if wake(address); Other != nil {
		Other.Wake(address)
	}
}

// Saw notes a value that the running goroutine got other than by a step.
func Saw(value uint64) {
	if active != nil && active.States != nil {
		active.States.see(active.current, value)
	}
}

// Refuse ends the program, and names the line of the map that has reached something uncontrollable.
func Refuse(what string) {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	f, more := frames.Next()
	for more && IsOwn(f) {
		f, more = frames.Next()
	}
	fmt.Fprintf(os.Stderr, "\n%s\n", Refusal(f.File, f.Line, what))
	os.Exit(spec.RefusedStatus)
}

// Refusal words the reason why a map cannot be checked.
func Refusal(file string, line int, what string) string {
	return fmt.Sprintf("%s/%s:%d has %s, which the scheduler cannot control", path.Base(path.Dir(file)), path.Base(file), line, what)
}

// IsOwn reports whether a frame is the checker's or the runtime's.
func IsOwn(f runtime.Frame) bool {
	return strings.Contains(f.Function, "/harness/check/in") || strings.HasPrefix(f.Function, "runtime.") || strings.HasPrefix(f.Function, "main.")
}

// Goroutine returns the number of the running goroutine.
func Goroutine() int {
	switch {
	case active != nil:
		return active.current
	case Other != nil:
		return Other.Goroutine()
	}
	return 0
}
