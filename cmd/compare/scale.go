package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/check/scale"
	"example.com/lockfree/harness/report"
)

// scaleCommand is "compare scale".
type scaleCommand struct {
	mapFlags
	workloadFlags
	Cores []string `group:"Cells" default:"1,2,8,64" placeholder:"N" help:"Simulated cores, up to 256 (1,2,8,64)."`

	Ops        []string `group:"Model" sep:"none" placeholder:"N" help:"Count N operations in each cell (20k, or 100 for each core)."`
	Seed       uint64   `group:"Model" default:"1" placeholder:"N" help:"The seed of the keys, the operations, the hashes and the schedule (1)."`
	TransferNs *float64 `group:"Model" placeholder:"NS" help:"The cost of moving a line between cores. By default it is measured here, as are the next two."`
	LockedNs   *float64 `group:"Model" placeholder:"NS" help:"The cost of a locked instruction."`
	AccessNs   *float64 `group:"Model" placeholder:"NS" help:"The cost of touching a line that the core holds."`

	outputFlags
	Charts string `placeholder:"DIR" help:"Also write the plot of the ceilings into DIR, as SVG and PDF."`
	Quiet  bool   `short:"q" help:"Show no progress."`
}

func (s *scaleCommand) Run(c *console) error {
	options, grid, err := s.plan(c)
	if err != nil {
		return err
	}
	model, fault := scale.Run(c.ctx, options, grid)
	if c.ctx.Err() != nil {
		return errInterrupted
	} else if model == nil {
		return fault
	}
	if err := s.write(c, func(w io.Writer) error { return model.Write(w, s.format(), s.color(c)) }); err != nil {
		return err
	}
	if s.Charts != "" {
		if err := model.WriteCharts(s.Charts); err != nil {
			return fmt.Errorf("--charts: %w", err)
		}
	}
	if fault != nil {
		return exitError{exitFault, fault}
	}
	return nil
}

func (s *scaleCommand) plan(c *console) (o scale.Options, grid harness.Grid, err error) {
	o = scale.Options{Maps: s.Maps, With: s.With, Hash: s.Hash, Presize: s.Presize, Seed: s.Seed}
	if !s.Quiet {
		o.Progress = c.stderr
	}
	if s.format() == report.Benchfmt {
		return o, grid, errors.New("--format: benchfmt is for measurements, and these figures are modelled")
	}
	ops, err := counts("--ops", s.Ops, 1e7)
	for _, n := range ops {
		o.Ops = int64(n)
	}
	err = cmp.Or(err, s.check(), setPositive("--key-length", &o.KeyLength, s.KeyLength), setPositive("--transfer-ns", &o.Costs.Transfer, s.TransferNs),
		setPositive("--locked-ns", &o.Costs.Locked, s.LockedNs), setPositive("--access-ns", &o.Costs.Access, s.AccessNs))
	if err != nil {
		return o, grid, err
	}
	if grid, err = s.grid(c); err != nil {
		return o, grid, err
	}
	if grid.Threads, err = counts("--cores", s.Cores, scale.MaxCores); err == nil && s.Charts != "" {
		if err = os.MkdirAll(s.Charts, 0o777); err != nil {
			err = fmt.Errorf("--charts: %w", err)
		}
	}
	return o, grid, err
}
