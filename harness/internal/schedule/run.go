// Package schedule carries out a plan. It interleaves the maps' turns, adds rounds
// until a precision is reached, and gathers the results cell by cell.
package schedule

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"example.com/lockfree/harness/internal/machine"
	"example.com/lockfree/harness/internal/measure"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/results"
)

// ErrFault is in the error of a run in which a map failed.
var ErrFault = errors.New("a map failed")

// Progress is harness.Progress.
type Progress struct {
	Cell          results.CellID
	Map           string
	Round, Rounds int
	Done, Cells   int
	Remaining     time.Duration
}

// A Run is a plan under way.
type Run struct {
	Plan       *plan.Plan
	Maps       []measure.Map // one for each of the plan's
	Progress   func(Progress)
	Checkpoint func(results.Run) error

	// Record is the results so far. Its cells are not measured again.
	Record results.Run

	// Broken has the status of each map that panicked or hung before the run was resumed.
	Broken map[string]results.Status

	placement    *measure.Placement
	started      time.Time
	spent, total time.Duration // by the plan's estimates
}

// Finish measures the cells that are left.
func (r *Run) Finish(ctx context.Context) error {
	return errors.Join(r.measure(ctx), r.faults())
}

func (r *Run) measure(ctx context.Context) error {
	p := r.Plan
	groups := p.Groups(slices.DeleteFunc(slices.Clone(p.Cells), func(c *plan.Cell) bool { return r.Record.Cell(c.ID) != nil }))
	for _, g := range groups {
		r.total += p.RoundTime(g) * time.Duration(p.Rounds*len(p.Maps))
	}
	if r.total >= time.Second { // or these would take a good part of the run
		r.warnIfBusy()
		measure.WakeCores(300 * time.Millisecond)
		r.placement = measure.NewPlacement(p.Placement)
	}
	r.started = time.Now()
	if err := r.Checkpoint(r.Record); err != nil {
		return err
	}
	for _, g := range groups {
		cells, broke, err := r.measureGroup(ctx, g)
		if err != nil {
			return err
		}
		r.add(cells)
		if err := r.Checkpoint(r.Record); err != nil || broke {
			return err
		}
	}
	return nil
}

// add keeps the finished cells in the order of the grids.
func (r *Run) add(cells []results.Cell) {
	order := make(map[results.CellID]int, len(r.Plan.Cells))
	for i, c := range r.Plan.Cells {
		order[c.ID] = i
	}
	r.Record.Cells = slices.Concat(r.Record.Cells, cells)
	slices.SortFunc(r.Record.Cells, func(a, b results.Cell) int { return cmp.Compare(order[a.CellID], order[b.CellID]) })
}

// warnIfBusy looks for other programs that want the cores that the workers need.
func (r *Run) warnIfBusy() {
	const warning = "the machine is noisy: other programs were using its cores when the run began"
	threads := 0
	for _, c := range r.Plan.Cells {
		threads = max(threads, min(c.ID.Threads, runtime.NumCPU()))
	}
	runtime.GC()
	busy := machine.BusyCores(200 * time.Millisecond)
	if busy > float64(runtime.NumCPU()-threads)+0.4 && !slices.Contains(r.Record.Warnings, warning) {
		r.Record.Warnings = append(r.Record.Warnings, warning)
	}
}

// progress scales the plan's estimates by the time that they have taken so far.
func (r *Run) progress(c *plan.Cell, name string, round int) {
	const prior = 2 * time.Second // steadies the first estimates
	scale := float64(time.Since(r.started)+prior) / float64(r.spent+prior)
	r.Progress(Progress{
		Cell: c.ID, Map: name, Round: round + 1, Rounds: max(r.Plan.Rounds, round+1), Done: len(r.Record.Cells), Cells: len(r.Plan.Cells),
		Remaining: time.Duration(float64(r.total-r.spent) * scale),
	})
}

// faults names each map that failed, with what is needed to repeat the first failure.
func (r *Run) faults() error {
	var faults []error
	named := map[string]bool{}
	for _, c := range r.Record.Cells {
		for _, result := range c.Results {
			if kind := result.Map + " " + string(result.Status); result.Status.Failed() && !named[kind] {
				named[kind] = true
				faults = append(faults, fmt.Errorf("%w: %s on %v with seed %d: %s: %s",
					ErrFault, result.Map, c.CellID.Label(), r.Plan.Seed, result.Status, result.Reason))
			}
		}
	}
	return errors.Join(faults...)
}
