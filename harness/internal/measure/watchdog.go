package measure

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"example.com/lockfree/harness/results"
)

// A Fault is a map's failure, or its lack of an operation.
type Fault struct {
	Status results.Status
	Reason string
	Leaked bool // some goroutines never came back from the map
}

func (f *Fault) Error() string { return f.Reason }

// padding keeps what one goroutine writes off the cache lines of others. It is
// two lines, because processors fetch them in pairs.
type padding [128]byte

// A watchdog makes all calls into a map, on goroutines that it can give up on.
type watchdog struct {
	ctx     context.Context
	timeout time.Duration
}

// A heartbeat is a goroutine's link to its watchdog.
type heartbeat struct {
	beats atomic.Uint32
	stop  atomic.Bool
	_     padding
}

// beat shows that the goroutine is alive, and reports whether it should go on.
func (h *heartbeat) beat() bool {
	h.beats.Add(1)
	return !h.stop.Load()
}

// grace is how long goroutines get to notice that they should stop.
const grace = time.Second

// run runs task on n goroutines and waits for them. It returns a *Fault if one
// panics, or if none beats for the watchdog's timeout.
func (w watchdog) run(n int, task func(i int, heart *heartbeat)) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	hearts, ended := make([]heartbeat, n), make(chan *Fault, n)
	for i := range n {
		go guard(ended, func() { task(i, &hearts[i]) })
	}
	running, err := w.watch(hearts, ended)
	if err == nil {
		return nil
	}
	for i := range hearts {
		hearts[i].stop.Store(true)
	}
	for limit := time.After(min(grace, w.timeout)); running > 0; running-- {
		select {
		case <-ended:
		case <-limit:
			if f, ok := err.(*Fault); ok {
				f.Leaked = true
			}
			return err
		}
	}
	return err
}

// watch waits until all goroutines have ended or something is amiss. It counts
// ticks, not time, so that a laptop's sleep or a stopped job is not a hang.
func (w watchdog) watch(hearts []heartbeat, ended <-chan *Fault) (running int, err error) {
	const patience = 10
	ticker := time.NewTicker(max(w.timeout/patience, time.Millisecond))
	defer ticker.Stop()
	var seen uint32
	quiet := 0
	for running = len(hearts); running > 0; {
		select {
		case f := <-ended:
			if running, quiet = running-1, 0; f != nil {
				return running, f
			}
		case <-w.ctx.Done():
			return running, w.ctx.Err()
		case <-ticker.C:
			var beats uint32
			for i := range hearts {
				beats += hearts[i].beats.Load()
			}
			if quiet++; beats != seen {
				seen, quiet = beats, 0
			}
			if quiet == patience {
				return running, &Fault{Status: results.Hung, Reason: fmt.Sprintf("no call returned for %v", w.timeout.Round(time.Millisecond))}
			}
		}
	}
	return 0, nil
}

// guard runs task, and sends nil or the way in which it failed.
func guard(ended chan<- *Fault, task func()) {
	f := &Fault{Status: results.Panicked, Reason: "it ended its goroutine with runtime.Goexit"}
	defer func() {
		if value := recover(); value != nil {
			f.Reason = fmt.Sprintf("%.300s%s", fmt.Sprint(value), panicSite())
		}
		ended <- f
	}()
	task()
	f = nil
}

// panicSite names the function that panicked. It leaves out the directory,
// because results get published.
func panicSite() string {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/") {
			return fmt.Sprintf(" (at %s:%d)", frame.File[strings.LastIndexByte(frame.File, '/')+1:], frame.Line)
		}
		if !more {
			return ""
		}
	}
}
