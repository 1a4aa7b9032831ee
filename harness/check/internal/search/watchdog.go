package search

import (
	"fmt"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// hangTicks is how many seconds may pass without a step. They are counted as
// ticks, so that time in which the process is suspended does not count.
const hangTicks = 10

// watch calls finish if the map loops or waits without taking a step, which
// the scheduler cannot interrupt. It returns the function that ends the watch.
func (e *engine) watch(finish func(spec.Result)) (stop func()) {
	ticker, done := time.NewTicker(time.Second), make(chan struct{})
	go func() {
		defer ticker.Stop()
		for last, still := uint32(0), 0; still < hangTicks; still++ {
			select {
			case <-done:
				return
			case <-ticker.C:
			}
			if now := sched.Pulse.Load(); now != last || !sched.Running.Load() {
				last, still = now, 0
			}
		}
		finish(e.hang())
	}()
	return func() { close(done) }
}

// hang reads the engine without synchronization: its owner has long been stuck. A map
// that is waiting in the real runtime may well be right, and is refused.
func (e *engine) hang() spec.Result {
	result := spec.Result{Failures: e.result.Failures}
	line, state := e.stuckAt()
	if !strings.HasPrefix(state, "runn") {
		if !e.failed() {
			result.Error = sched.Refusal(line.File, line.Line, fmt.Sprintf("a wait inside the standard library (%s)", state))
		}
		return result
	}
	f := &spec.Failure{Fault: spec.Hang, Reason: fmt.Sprintf("a call ran for %d seconds without an atomic operation: "+
		"it loops for ever, or spins on a plain variable, near %v", hangTicks, line)}
	if s := e.running.Load(); s != nil {
		found := s.finding(verdict{})
		f.Case, f.Preemptions = found.c, found.midCall
	}
	result.Failures = append(result.Failures, f)
	return result
}

var (
	goroutineState = regexp.MustCompile(`^goroutine \d+ \[([^],]+)`)
	frameLine      = regexp.MustCompile(`(?m)^\t(.+):(\d+)`)
)

// stuckAt returns the map's line, and the state, of the one goroutine that the scheduler has not parked.
func (e *engine) stuckAt() (line spec.Line, state string) {
	stacks := make([]byte, 1<<20)
	for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
		header := goroutineState.FindStringSubmatch(stack)
		for _, frame := range frameLine.FindAllStringSubmatch(stack, -1) {
			if header != nil && header[1] != "coroutine" && slices.Contains(e.job.Dirs, path.Dir(frame[1])) {
				n, _ := strconv.Atoi(frame[2])
				return spec.Line{File: frame[1], Line: n}, header[1]
			}
		}
	}
	return line, "running"
}
