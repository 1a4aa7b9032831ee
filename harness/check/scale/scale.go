// Package scale models how maps would scale, by running their real source on simulated
// cores and counting the cache lines that pass between those. It is "compare scale", and
// docs/scale.md has the model and its limits. Like the checker, it needs the go command.
//
// That scaling is limited by transfers of lines is the argument of Tudor David, Rachid
// Guerraoui and Vasileios Trigonakis in "Asynchronized Concurrency", ASPLOS 2015, and of
// Austin Clements and others in "The Scalable Commutativity Rule", SOSP 2013.
package scale

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/check/internal/cores"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/workload"
	"example.com/lockfree/internal/tool/literal"
)

// MaxCores is the most cores that can be simulated.
const MaxCores = cores.Max

// Options say what to simulate. They mean what they do in [harness.Options].
type Options struct {
	Maps []string // names of built-in maps
	With []string // users' packages

	Hash      string
	KeyLength int
	Presize   bool
	Seed      uint64
	Ops       int64 // to count in each cell; by default 20,000, or 100 for each core if that is more

	Costs    Costs
	Progress io.Writer // also gets the warnings
}

// A Model is the counts of every map in every cell, and the costs that make ceilings of them.
type Model struct {
	costs Costs
	seed  uint64
	rows  []row
	notes []string
}

// A row is one map in one cell, whose threads are cores.
type row struct {
	subject *subject
	cell    *plan.Cell
	cores.Result
	alone cores.Counts // on one core
}

// Run simulates each map in each cell of the grid, with a core for each thread. If a map
// panics or stops, the model says so, and the error wraps [harness.ErrFault].
func Run(ctx context.Context, o Options, grid harness.Grid) (*Model, error) {
	asked := grid.Threads
	if len(asked) == 0 || slices.Max(asked) > MaxCores {
		return nil, fmt.Errorf("--cores must be from 1 to %d", MaxCores)
	}
	if o.Progress == nil {
		o.Progress = io.Discard
	}
	grid.Threads = slices.Sorted(slices.Values(append([]int{1}, asked...)))
	settings := plan.Settings{Maps: []plan.Map{{Name: "any"}}, Hash: o.Hash, KeyLength: o.KeyLength, Seed: o.Seed, Ops: o.Ops}
	p, err := plan.New(settings, []plan.Grid{plan.Grid(grid)})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(grid.Workloads, func(w workload.Workload) bool { return w.Effective }) {
		return nil, errors.New("--effective is not modelled: give the share of updates that are tried")
	}
	for _, w := range grid.Workloads {
		if w.Writer || w.Uses(workload.Life) {
			return nil, fmt.Errorf("%s is not modelled: the model counts every core's calls on one shared map", literal.Text(w.Name))
		}
	}
	m := &Model{seed: o.Seed}
	if m.costs, err = o.Costs.measured(); err != nil {
		return nil, err
	}
	fmt.Fprintln(o.Progress, "building the instrumented maps")
	program, err := build(ctx, o, p.Cells)
	if err != nil {
		return nil, err
	}
	defer program.workspace.Close()
	m.notes = program.notes
	for _, note := range m.notes {
		fmt.Fprintln(o.Progress, "warning:", literal.Text(note))
	}
	for _, c := range p.Cells {
		for _, s := range program.subjectsFor(c) {
			m.rows = append(m.rows, row{subject: s, cell: c})
		}
	}
	fmt.Fprintf(o.Progress, "simulating %d cells\n", len(m.rows))
	if err := m.simulate(ctx, program, cores.Job{Seed: o.Seed, Hash: p.Hash, Presize: o.Presize, Ops: o.Ops}); err != nil {
		return nil, err
	}
	alone := make(map[*subject]cores.Counts)
	for i := range m.rows { // a workload's cells come together, and the first has one core
		r := &m.rows[i]
		if r.cell.ID.Threads == 1 {
			alone[r.subject] = r.Counts
		}
		if r.alone = alone[r.subject]; r.Fault != "" && err == nil {
			err = fmt.Errorf("%w: %s on %s: %s", harness.ErrFault, r.subject.name, r.cell.ID.Label(), r.Fault)
		}
	}
	m.rows = slices.DeleteFunc(m.rows, func(r row) bool { return !slices.Contains(asked, r.cell.ID.Threads) })
	return m, err
}

// simulate fills in the rows, each in a process of its own.
func (m *Model) simulate(parent context.Context, p *program, job cores.Job) error {
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	var running sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i := range m.rows {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			var err error
			if m.rows[i].Result, err = p.run(ctx, m.rows[i].subject, m.rows[i].cell, job); err != nil {
				stop(fmt.Errorf("%s: %w", m.rows[i].subject.name, err))
			}
		})
	}
	running.Wait()
	return context.Cause(ctx)
}
