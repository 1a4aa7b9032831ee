package search

import (
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/lockfree/harness/check/internal/inject/atomic"
	"example.com/lockfree/harness/check/internal/spec"
)

// stepper is an empty map whose Delete takes a number of steps, and logs their order.
type stepper struct {
	steps int
	word  atomic.Int32
	log   string
	seen  map[string]int
}

func (s *stepper) Snapshot() Instance { return nil }

func (s *stepper) Do(op spec.Op, _ *spec.Answer) {
	if op.Kind == spec.LoadAndDelete && op.Key == 0 { // the audit
		s.seen[s.log]++
	}
	for i := 0; op.Kind == spec.Delete && i < s.steps; i++ {
		s.word.Add(1)
		s.log += spec.Goroutine(op.Key)
	}
}

func explorerOf(goroutines, steps int) (*explorer, map[string]int) {
	seen := make(map[string]int)
	e := &engine{subject: Subject{New: func(*spec.Scenario) Instance { return &stepper{steps: steps, seen: seen} }}}
	e.subject.Has[spec.LoadAndDelete] = true
	var s spec.Scenario
	for g := range goroutines {
		s.Goroutines = append(s.Goroutines, calls(on(spec.Delete, g)))
	}
	x := e.newExplorer(s, spec.Mode{}, 0)
	clear(seen)
	return x, seen
}

// interleavings counts, by brute force, the orders with at most bound preemptions.
func interleavings(order string, goroutines, steps, bound int) (n int) {
	if len(order) == goroutines*steps {
		return 1
	}
	last := order[max(len(order)-1, 0):]
	for g := range goroutines {
		next, left := spec.Goroutine(g), bound
		if last != "" && next != last && strings.Count(order, last) < steps {
			left--
		}
		if left >= 0 && strings.Count(order, next) < steps {
			n += interleavings(order+next, goroutines, steps, left)
		}
	}
	return n
}

func TestExhaustRunsEachInterleavingOnce(t *testing.T) {
	for goroutines := 1; goroutines <= 3; goroutines++ {
		for _, bound := range []int{0, 1, 2, 9} {
			x, seen := explorerOf(goroutines, 3)
			want := interleavings("", goroutines, 3, bound)
			if !x.exhaust(bound) || len(seen) != want || x.executions != want {
				t.Errorf("%d goroutines, bound %d: %d orders in %d runs, want %d", goroutines, bound, len(seen), x.executions, want)
			}
		}
	}
}

func TestRandomizeGoesBeyondTwoPreemptions(t *testing.T) {
	x, seen := explorerOf(2, 3)
	if x.randomize(rand.New(rand.NewPCG(1, 1)), 5000); len(seen) != interleavings("", 2, 3, 9) {
		t.Errorf("it saw only %v", seen)
	}
}

// mixer is an empty map whose Delete reads and writes a few words, and logs what it has read.
type mixer struct {
	words [2]atomic.Int32
	read  [2]string
	seen  map[[2]string]bool
}

func (m *mixer) Snapshot() Instance { return nil }

func (m *mixer) Do(op spec.Op, _ *spec.Answer) {
	if op.Kind == spec.LoadAndDelete && op.Key == 0 && m.seen != nil { // the audit
		m.seen[m.read] = true
	}
	for i := range int32(3) {
		if op.Kind == spec.Delete {
			m.words[op.Key].Store(i + 1)
			read := m.words[1-op.Key].Load()
			again := m.words[1-op.Key].Load()
			m.read[op.Key] += string([]rune{'0' + read, '0' + again})
		}
	}
}

func TestPruningLosesNoOutcome(t *testing.T) {
	outcomes := func(search func(*explorer) bool) (map[[2]string]bool, int) {
		seen := make(map[[2]string]bool)
		e := &engine{subject: Subject{New: func(*spec.Scenario) Instance { return &mixer{seen: seen} }}}
		e.subject.Has[spec.LoadAndDelete] = true
		x := e.newExplorer(spec.Scenario{Goroutines: [][]spec.Op{{on(spec.Delete, 0)}, {on(spec.Delete, 1)}}}, spec.Mode{}, 0)
		if !search(x) {
			t.Fatal("the search did not finish")
		}
		return seen, x.executions
	}
	all, runs := outcomes(func(x *explorer) bool { return x.exhaust(99) })
	if pruned, fewer := outcomes((*explorer).complete); !maps.Equal(pruned, all) || fewer > runs/4 {
		t.Errorf("%d outcomes in %d runs, where all %d runs have %d", len(pruned), fewer, runs, len(all))
	}
}
