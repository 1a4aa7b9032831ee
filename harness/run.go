package harness

import (
	"context"
	"errors"

	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/internal/schedule"
	"example.com/lockfree/harness/results"
)

// ErrFault is in the error that [Run] returns when a map gave a wrong answer,
// panicked or hung.
var ErrFault = schedule.ErrFault

// Run measures every map in every cell of the grids. The process should be doing
// nothing else, since the harness counts its allocations and runs its collector.
//
// If the options or grids are bad, Run returns an error and no results. Otherwise
// it returns every finished cell, even with an error. A wrong map is reported in
// its cell, and the run goes on. A panic or a hang ends the run after that cell,
// and a resumed run leaves that map out. Cancelling ctx ends it at once.
func Run(ctx context.Context, options Options, grids ...Grid) (*results.File, error) {
	p, err := options.plan(grids)
	if err != nil {
		return nil, err
	}
	r := &schedule.Run{Plan: p, Record: p.NewRecord(), Progress: func(schedule.Progress) {}, Checkpoint: func(results.Run) error { return nil }}
	for _, m := range options.maps() {
		r.Maps = append(r.Maps, m.constructors)
	}
	if options.Progress != nil {
		r.Progress = func(p schedule.Progress) { options.Progress(Progress(p)) }
	}
	if options.Checkpoint != nil {
		r.Checkpoint = options.Checkpoint
	}
	if options.Resume != nil {
		if r.Broken, err = p.Resume(&r.Record, options.Resume); err != nil {
			return nil, err
		}
	}
	err = r.Finish(ctx)
	return results.New(r.Record), err
}

// Describe says what [Run] would measure, or returns the error that it would
// refuse with. The same arguments give the same text.
func Describe(options Options, grids ...Grid) (string, error) {
	p, err := options.plan(grids)
	if err != nil {
		return "", err
	}
	return p.Describe(), nil
}

func (o Options) maps() []Map {
	if len(o.Maps) == 0 {
		return DefaultMaps()
	}
	return o.Maps
}

func (o Options) plan(grids []Grid) (*plan.Plan, error) {
	s := plan.Settings{
		Baseline: o.Baseline, Duration: o.Duration, Ops: o.Ops, Rounds: o.Rounds, Precision: o.Precision, TimeLimit: o.TimeLimit,
		Timeout: o.Timeout, Seed: o.Seed, Hash: o.Hash, Placement: o.Placement, KeyLength: o.KeyLength, SameKeys: o.SameKeys, Presize: o.Presize, Reuse: o.Reuse,
		CPUProfile: o.CPUProfile, HeapProfile: o.HeapProfile, Shard: o.Shard, Command: o.Command, Commit: o.Commit,
	}
	for _, m := range o.maps() {
		if m.Name == "" || m.constructors.IsZero() {
			return nil, errors.New("a map needs a name, and must come from Maps, NewMap, NewMapWith or AddTypes")
		}
		s.Maps = append(s.Maps, plan.Map{Name: m.Name, Revision: m.Revision,
			TakesHash: m.takesHash, TakesCapacity: m.takesCapacity, Unchecked: m.constructors.Unchecked})
	}
	laidOut := make([]plan.Grid, len(grids))
	for i, g := range grids {
		laidOut[i] = plan.Grid(g)
	}
	return plan.New(s, laidOut)
}
