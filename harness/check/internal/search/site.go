package search

import (
	"path"
	"runtime"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// site is the line of the map that a step is attributed to.
type site struct {
	spec.Line
	id                int
	function          string
	succeeded, failed int // compare-and-swaps
}

// sites finds the site of a step from the stack.
type sites struct {
	dirs     []string
	wrappers []spec.Line
	byStack  map[stack]route
	byLine   map[spec.Line]*site
}

// A route is a site, and a fingerprint of it and the line that called its function.
type route struct {
	*site
	caller uint64
}

type stack [16]uintptr

func newSites(job spec.Job) *sites {
	return &sites{job.Dirs, job.Wrappers, make(map[stack]route), make(map[spec.Line]*site)}
}

// NewLocator returns a function that finds the map's line from within one of its steps.
func NewLocator(dirs []string, wrappers []spec.Line) func() spec.Line {
	s := newSites(spec.Job{Dirs: dirs, Wrappers: wrappers})
	return func() spec.Line { return s.here().Line }
}

// here returns the site of the step that a sched.Observer is looking at.
func (s *sites) here() route {
	const ownFrames = 3 // Callers, here and the observer
	var pcs stack
	n := runtime.Callers(ownFrames, pcs[:])
	found, ok := s.byStack[pcs]
	if !ok {
		found = s.resolve(slices.Clone(pcs[:n]))
		s.byStack[pcs] = found
	}
	return found
}

// resolve picks the innermost frame in the map's packages that is not a mere
// wrapper: the code that does the work, whichever adapter called it. Failing that, it picks the innermost that is not the checker's own.
func (s *sites) resolve(pcs []uintptr) route {
	var best runtime.Frame
	caller := 0
	bestRank := -1
	for frames, more := runtime.CallersFrames(pcs), len(pcs) > 0; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if rank := s.rank(f); rank > bestRank {
			best, bestRank, caller = f, rank, 0
		} else if rank == bestRank && caller == 0 {
			caller = f.Line
		}
	}
	line := spec.Line{File: best.File, Line: best.Line}
	if s.byLine[line] == nil {
		s.byLine[line] = &site{Line: line, id: len(s.byLine), function: functionName(best.Function)}
	}
	return route{s.byLine[line], spec.Fold(uint64(s.byLine[line].id), uint64(caller))}
}

func (s *sites) rank(f runtime.Frame) int {
	switch {
	case slices.Contains(s.dirs, path.Dir(f.File)) && !slices.Contains(s.wrappers, spec.Line{File: f.File, Line: f.Line}):
		return 3
	case slices.Contains(s.dirs, path.Dir(f.File)):
		return 2
	case sched.IsOwn(f):
		return 0
	}
	return 1
}

// functionName reduces "path/pkg.(*T[...]).method.func1" to "method".
func functionName(full string) string {
	parts := strings.Split(strings.ReplaceAll(path.Base(full), "[...]", ""), ".")
	if len(parts) > 2 && !strings.HasPrefix(parts[2], "func") {
		return strings.Split(parts[2], "-")[0]
	}
	return strings.Split(parts[min(1, len(parts)-1)], "-")[0]
}

// countCAS is a sched.Observer.
func (s *sites) countCAS(step sched.Step) {
	if step.Access != sched.CAS {
		return
	}
	if at := s.here(); step.Failed {
		at.failed++
	} else {
		at.succeeded++
	}
}

func (s *sites) casCounts() []spec.CASCount {
	var counts []spec.CASCount
	for line, at := range s.byLine {
		if at.succeeded+at.failed > 0 {
			counts = append(counts, spec.CASCount{Line: line, Succeeded: at.succeeded, Failed: at.failed})
		}
	}
	return counts
}

// observe makes f the sched.Observer, and returns the function that undoes that.
func observe(f func(sched.Step)) (restore func()) {
	old := sched.Observer
	sched.Observer = f
	return func() { sched.Observer = old }
}
