package schedule

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/lockfree/harness/internal/measure"
	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/internal/paired"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/results"
)

// A group is the measuring of one group of cells.
type group struct {
	run      *Run
	cells    plan.Group
	measurer measure.Group
	samples  [][]*measure.Samples // by cell, then map

	broke  bool // a map panicked or hung
	leaked bool // and has kept some goroutines
}

// measureGroup runs all rounds of all maps. broke says that a map panicked or hung.
func (r *Run) measureGroup(ctx context.Context, cells plan.Group) (finished []results.Cell, broke bool, err error) {
	arena := new(offheap.Arena)
	g := &group{run: r, cells: cells, measurer: measure.NewGroup(measure.Run{Context: ctx, Settings: &r.Plan.Settings, Placement: r.placement}, cells, arena)}
	defer func() {
		if !g.leaked && err == nil { // otherwise a worker may still be reading its stream
			arena.Release()
		}
	}()
	// This comes first, so that the runtime has made the workers' goroutines before
	// any map's memory is measured.
	overheads := make([]float64, len(cells))
	for i := range cells {
		overheads[i], _ = g.measurer.Overhead(i) // an interruption ends the first turn too
		g.samples = append(g.samples, r.newSamples())
	}
	if err := g.rounds(); err != nil {
		return nil, false, err
	}
	for i, c := range cells {
		cell := results.Cell{CellID: c.ID, Description: c.Description, Fingerprint: r.Plan.Fingerprint(c)}
		for _, s := range g.samples[i] {
			cell.Results = append(cell.Results, s.Result())
		}
		cell.Warnings = g.warnings(i, &cell, overheads[i])
		finished = append(finished, cell)
	}
	return finished, g.broke, nil
}

func (r *Run) newSamples() (samples []*measure.Samples) {
	for _, m := range r.Plan.Maps {
		s := measure.NewSamples(m.Name, r.Plan.Rounds)
		if status, ok := r.Broken[m.Name]; ok {
			s.Fail(status, "left out after its failure earlier in the run")
		}
		samples = append(samples, s)
	}
	return samples
}

// rounds runs the planned rounds, and then any that the precision calls for.
func (g *group) rounds() error {
	r, p := g.run, g.run.Plan
	order := rand.New(rand.NewPCG(p.Seed, uint64(len(r.Record.Cells)))).Perm(len(p.Maps))
	began, slices, roundTime := time.Now(), g.cells.Slices(), p.RoundTime(g.cells)
	for round := 0; round < p.Rounds || g.needsMore(round, time.Since(began)); round++ {
		if round >= p.Rounds {
			r.total += roundTime * time.Duration(len(order))
		}
		for slice := range slices {
			// Rotating a shuffled order gives each map early and late turns, and
			// reversing it every other time changes who follows whom.
			n := round*slices + slice
			for place := range order {
				if n%2 == 1 {
					place = len(order) - 1 - place
				}
				if err := g.turn(order[(place+n/2)%len(order)], measure.Turn{Round: round, Slice: slice, Slices: slices}); err != nil {
					return err
				}
				r.spent += roundTime / time.Duration(slices)
			}
		}
	}
	return nil
}

func (g *group) needsMore(rounds int, taken time.Duration) bool {
	p := g.run.Plan
	return rounds < plan.MaxRounds && taken < p.TimeLimit*time.Duration(len(g.cells)) && !g.broke && slices.ContainsFunc(g.samples, g.imprecise)
}

// imprecise reports whether some map's ratio to the baseline falls short of the precision.
func (g *group) imprecise(cell []*measure.Samples) bool {
	p := g.run.Plan
	base := cell[slices.IndexFunc(p.Maps, func(m plan.Map) bool { return m.Name == p.Baseline })]
	for i, s := range cell {
		if p.Precision > 0 && s != base && s.OK() && base.OK() && !p.Maps[i].Unchecked {
			if ratio := paired.Ratio(s.Rounds(), base.Rounds()); ratio.Pairs < paired.FewestRounds || ratio.Margin() > p.Precision {
				return true
			}
		}
	}
	return false
}

// turn gives one map one turn in each cell. It returns an error only if the run
// cannot go on; what the map does wrong goes into its samples.
func (g *group) turn(m int, turn measure.Turn) error {
	defer g.measurer.EndTurn()
	for i, c := range g.cells {
		if !g.samples[i][m].OK() {
			continue
		}
		g.run.progress(c, g.run.Plan.Maps[m].Name, turn.Round)
		err := g.measurer.Measure(i, g.run.Maps[m], turn, g.samples[i][m])
		f, isFault := errors.AsType[*measure.Fault](err)
		if !isFault {
			if err != nil {
				return err
			}
			continue
		}
		g.samples[i][m].Fail(f.Status, f.Reason)
		if !plan.Ends(f.Status) {
			continue
		}
		g.broke, g.leaked = true, g.leaked || f.Leaked
		for _, cell := range g.samples {
			if cell[m].OK() {
				cell[m].Fail(f.Status, "left out after its failure on "+c.ID.Label()+": "+f.Reason)
			}
		}
	}
	return nil
}
