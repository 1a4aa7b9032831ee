package results

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Validate reports the first thing in f that no run can have produced, and where it is.
func (f *File) Validate() error {
	if err := validVersion(f.Version); err != nil {
		return err
	}
	if len(f.Runs) == 0 {
		return errors.New(`the file has no "runs"`)
	}
	for i := range f.Runs {
		if err := f.Runs[i].validate(); err != nil {
			return fmt.Errorf("run %d: %w", i+1, err)
		}
	}
	return nil
}

func validVersion(version int) error {
	switch {
	case version < 1:
		return errors.New(`not a results file: it has no "version" of 1 or more`)
	case version > Version:
		return fmt.Errorf("format version %d is newer than this program, which reads up to version %d", version, Version)
	}
	return nil
}

func (r *Run) validate() error {
	if s := r.Shard; s != (Shard{}) && (s.Index < 1 || s.Index > s.Count) {
		return fmt.Errorf("there is no shard %d/%d", s.Index, s.Count)
	}
	seen := map[CellID]bool{}
	for i, c := range r.Cells {
		err := c.validate()
		if seen[c.CellID] {
			err = errors.New("it repeats an earlier cell")
		}
		if err != nil {
			return fmt.Errorf("cell %d (workload %q): %w", i+1, c.Workload, err)
		}
		seen[c.CellID] = true
	}
	return nil
}

func (c *Cell) validate() error {
	switch {
	case c.Workload == "":
		return errors.New("the workload has no name")
	case c.Size < 0:
		return fmt.Errorf("size is %d", c.Size)
	case c.Threads < 1:
		return fmt.Errorf("threads is %d", c.Threads)
	}
	seen := map[string]bool{}
	for _, r := range c.Results {
		err := r.validate()
		if seen[r.Map] {
			err = errors.New("it appears twice")
		}
		if err != nil {
			return fmt.Errorf("map %q: %w", r.Map, err)
		}
		seen[r.Map] = true
	}
	return nil
}

func (r *Result) validate() error {
	switch {
	case r.Map == "":
		return errors.New("it has no name")
	case r.Status != OK && r.Status != NotApplicable && !r.Status.Failed():
		return fmt.Errorf("unknown status %q", r.Status)
	case r.Status != OK:
		return nil // whatever it measured is never used
	case len(r.Rounds) == 0:
		return errors.New("status is ok, but there are no rounds")
	case r.Memory != nil && r.Memory.negative() || slices.ContainsFunc(r.MemorySamples, Memory.negative):
		return errors.New("memory is negative")
	}
	for _, l := range r.Latency {
		if err := l.validate(); err != nil {
			return fmt.Errorf("latency of %q: %w", l.Op, err)
		}
	}
	if r.Stall != nil {
		if err := errors.Join(validRounds(r.Stall.Free, 0), validRounds(r.Stall.Stalled, 0)); err != nil {
			return fmt.Errorf("stall: %w", err)
		}
	}
	return validRounds(r.Rounds, 1)
}

func (m Memory) negative() bool { return m.Bytes < 0 || m.Entries < 0 }

func validRounds(rounds []Round, leastOps int64) error {
	for i, r := range rounds {
		if r.Ops < leastOps || r.Elapsed <= 0 {
			return fmt.Errorf("round %d has %d operations in %d ns", i+1, r.Ops, r.Elapsed)
		}
		if min(r.Attempted, r.Effective, r.Allocs, r.AllocBytes, r.GCCycles, int64(r.GCTime), int64(r.Transfer)) < 0 {
			return fmt.Errorf("round %d has a negative count", i+1)
		}
	}
	return nil
}

func (l *Latency) validate() error {
	if min(l.P50, l.P99, l.P999, l.Max) < 0 || l.Count < 0 || !(l.TargetRate >= 0) || math.IsInf(l.TargetRate, 0) {
		return errors.New("a figure is negative or not finite")
	}
	if slices.ContainsFunc(l.Samples, func(s LatencySample) bool { return min(s.P50, s.P99, s.P999, s.Max) < 0 || s.Count < 0 }) {
		return errors.New("a figure of one round is negative")
	}
	for _, q := range l.Curve {
		if !(q.Percentile >= 0 && q.Percentile <= 100) || q.Time < 0 {
			return fmt.Errorf("the curve has %d ns at percentile %v", q.Time, q.Percentile)
		}
	}
	return nil
}
