package measure

import (
	"cmp"
	"slices"
	"time"

	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/results"
)

// Samples gathers one map's measurements in one cell.
type Samples struct {
	result     results.Result
	latency    latencies
	collection time.Duration // see collector.cost
}

// NewSamples allocates what the rounds will fill, so that it is not mistaken for
// a map's memory.
func NewSamples(name string, rounds int) *Samples {
	return &Samples{result: results.Result{Map: name, Status: results.OK, Rounds: make([]results.Round, 0, rounds)}}
}

// OK reports whether the map has yet to fail.
func (s *Samples) OK() bool { return s.result.Status == results.OK }

// Rounds returns the rounds so far.
func (s *Samples) Rounds() []results.Round { return s.result.Rounds }

// FellBehind reports whether the map could not keep up the target rate.
func (s *Samples) FellBehind() bool { return s.latency.fellBehind() }

// Fail drops the figures, so that they cannot be mistaken for a right map's.
func (s *Samples) Fail(status results.Status, reason string) {
	*s = Samples{result: results.Result{Map: s.result.Map, Status: status, Reason: reason}}
}

// Result returns all that was measured.
func (s *Samples) Result() results.Result {
	r := s.result
	if n := len(r.MemorySamples); n > 0 {
		bySize := func(a, b results.Memory) int { return cmp.Compare(a.Bytes, b.Bytes) }
		r.Memory = new(slices.SortedFunc(slices.Values(r.MemorySamples), bySize)[(n-1)/2])
	}
	r.Latency = s.latency.results()
	return r
}

// nextSlice returns the length of a turn. Turns overrun, to finish a map or a
// collection, so the later ones of a round make up for that, down to half their length.
func (s *Samples) nextSlice(round plan.Length, turn Turn) plan.Length {
	slice := round.Part(turn.Slices)
	if turn.Slice > 0 {
		left := round.Duration - s.result.Rounds[turn.Round].Elapsed
		slice.Duration = max(left/time.Duration(turn.Slices-turn.Slice), slice.Duration/2)
	}
	return slice
}

func (s *Samples) add(turn Turn, r results.Round) {
	if turn.Slice == 0 {
		s.result.Rounds = append(s.result.Rounds, results.Round{})
	}
	s.result.Rounds[turn.Round] = sum(s.result.Rounds[turn.Round], r)
}

func sum(a, b results.Round) results.Round {
	return results.Round{
		Ops: a.Ops + b.Ops, Elapsed: a.Elapsed + b.Elapsed,
		Attempted: a.Attempted + b.Attempted, Effective: a.Effective + b.Effective,
		Allocs: a.Allocs + b.Allocs, AllocBytes: a.AllocBytes + b.AllocBytes,
		GCCycles: a.GCCycles + b.GCCycles, GCTime: a.GCTime + b.GCTime, GCCharged: a.GCCharged + b.GCCharged,
		Transfer: max(a.Transfer, b.Transfer),
	}
}
