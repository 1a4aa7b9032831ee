package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/internal/tool/number"
)

// runCommand is "compare run". A pointer tells a flag set to zero from one left out.
type runCommand struct {
	mapFlags
	Baseline string `group:"Maps" placeholder:"MAP" help:"The map that ratios are taken against. By default xsync4, or else the first."`
	SameKeys bool   `group:"Maps" help:"Pass the very strings that were stored as keys, and not copies of them."`

	gridFlags

	Duration  *time.Duration `group:"Rounds" placeholder:"200ms" help:"The length of a round (100ms)."`
	Ops       *string        `group:"Rounds" placeholder:"N" help:"End each round after N operations over all threads instead."`
	Rounds    *int           `group:"Rounds" placeholder:"N" help:"Rounds for each map in each cell (10). A difference needs 4."`
	Precision string         `group:"Rounds" placeholder:"2%" help:"Add rounds to a cell until each ratio's confidence interval is that narrow."`
	TimeLimit *time.Duration `group:"Rounds" placeholder:"1m" help:"Add no more rounds for --precision once a cell has taken this long (1m)."`
	Seed      uint64         `group:"Rounds" default:"1" placeholder:"N" help:"The seed of the keys, the operations and the order of the maps (1)."`
	Reuse     bool           `group:"Rounds" help:"Fill each map once a round for several workloads, where one leaves it fit for the next."`
	Placement string         `group:"Rounds" placeholder:"WHERE" help:"Time two workers only while their cores are near (the default) or far apart, or at any distance."`
	Timeout   *time.Duration `group:"Rounds" placeholder:"5s" help:"Call a map hung when no call returns for this long."`

	CPUProfile string `group:"Profiles" name:"cpuprofile" placeholder:"FILE" help:"Write a CPU profile of one map in one cell."`
	MemProfile string `group:"Profiles" name:"memprofile" placeholder:"FILE" help:"Write a heap profile of one map in one cell."`

	outputFlags
	Stats  bool   `help:"Show each map's own Stats in the report."`
	Save   string `placeholder:"FILE" help:"Also keep the results as JSON in FILE, brought up to date after each cell."`
	Resume bool   `help:"Keep the cells that --save or a JSON --out already holds, and measure the rest."`
	Shard  string `placeholder:"I/N" help:"Measure only piece I of N of the cells. 'compare report' merges the pieces."`
	DryRun bool   `help:"Print what would be measured, and run nothing."`
	Quiet  bool   `short:"q" help:"Show no progress."`
}

// mapFlags say which maps a command has, and how they are made.
type mapFlags struct {
	Maps      []string `group:"Maps" placeholder:"MAP" help:"The maps, from 'compare list'. By default, the four lock-free maps and their five peers."`
	With      []string `group:"Maps" sep:"none" placeholder:"PACKAGE" help:"Add your own map: a package, such as ./mymap, that exports New. Needs Go."`
	Hash      string   `group:"Maps" placeholder:"NAME" help:"default, wyhash, identity or weak, for the maps that take a hash."`
	Presize   bool     `group:"Maps" help:"Give every map the size beforehand."`
	KeyLength *int     `group:"Maps" placeholder:"BYTES" help:"The length of string keys (24)."`
}

// sweep is what a run's command line comes to.
type sweep struct {
	Options harness.Options
	Grids   []harness.Grid
}

func (r *runCommand) Run(c *console) error {
	var s sweep
	err := interruptible(c.ctx, 100*time.Millisecond, func() (err error) {
		s, err = r.sweep(c)
		return err
	})
	if err != nil {
		return err
	}
	guests, err := openGuests(c.ctx, r.With)
	if err != nil && c.ctx.Err() != nil {
		return errInterrupted
	} else if err != nil {
		return err
	}
	defer guests.Close()
	if s.Options.Maps, err = r.maps(s.Options.Maps, guests); err != nil {
		return err
	}
	description, err := harness.Describe(s.Options, s.Grids...)
	if err != nil {
		return err
	}
	if r.DryRun {
		_, err := io.WriteString(c.stdout, description)
		return err
	}
	if err := r.checkOutputs(); err != nil {
		return err
	}
	if s.Options.Resume, err = r.earlierRun(); err != nil {
		return err
	}
	m := newMonitor(c, r.resultsPath(), r.Quiet)
	s.Options.Progress, s.Options.Checkpoint = m.progress, m.checkpoint
	// The grace leaves time to report and save the finished cells.
	err = interruptible(c.ctx, 300*time.Millisecond, func() error {
		if len(r.With) > 0 {
			return guests.run(c, s)
		}
		_, err := harness.Run(c.ctx, s.Options, s.Grids...)
		return err
	})
	return r.conclude(c, m.stop(), err)
}

func (r *runCommand) sweep(c *console) (s sweep, err error) {
	if r.Suite != "" {
		s, err = r.suite()
	} else {
		s.Grids, err = r.grids(c)
	}
	o := &s.Options
	o.Baseline, o.Hash, o.Presize, o.Seed = r.Baseline, r.Hash, r.Presize, r.Seed
	o.SameKeys, o.Placement = r.SameKeys, r.Placement
	o.Reuse = o.Reuse || r.Reuse
	o.CPUProfile, o.HeapProfile = r.CPUProfile, r.MemProfile
	o.Command, o.Commit = publicCommand(c.args), builtCommit()
	var ops *int64
	if r.Ops != nil {
		n, err := number.Count(*r.Ops)
		if err != nil {
			return s, fmt.Errorf("--ops: %w", err)
		}
		ops, o.Duration = &n, 0
	}
	return s, cmp.Or(err,
		setPositive("--duration", &o.Duration, r.Duration),
		setPositive("--ops", &o.Ops, ops),
		setPositive("--rounds", &o.Rounds, r.Rounds),
		setPositive("--timeout", &o.Timeout, r.Timeout),
		setPositive("--key-length", &o.KeyLength, r.KeyLength),
		setPositive("--time-limit", &o.TimeLimit, r.TimeLimit),
		setPrecision(&o.Precision, r.Precision),
		setShard(&o.Shard, r.Shard))
}

func setPositive[T ~int | ~int64 | ~float64](flag string, option, given *T) error {
	if given == nil {
		return nil
	}
	if *option = *given; !(*given > 0) {
		return fmt.Errorf("%s must be above 0", flag)
	}
	return nil
}

// setPrecision requires the per cent sign, without which 0.5 could mean two things.
func setPrecision(precision *float64, text string) error {
	if text == "" {
		return nil
	}
	digits, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%")
	percent, err := number.Parse(digits)
	if err != nil || !isPercent || percent == 0 || percent >= 100 {
		return fmt.Errorf("--precision: %.40q is not a share between 0%% and 100%%, written as in 2%% or 0.5%%", text)
	}
	*precision = percent / 100
	return nil
}

func setShard(shard *results.Shard, text string) error {
	if text == "" {
		return nil
	}
	index, count, _ := strings.Cut(text, "/")
	shard.Index, _ = strconv.Atoi(index)
	shard.Count, _ = strconv.Atoi(count)
	if shard.Index < 1 || shard.Index > shard.Count {
		return fmt.Errorf("--shard: %q is not i/n, with i from 1 to n", text)
	}
	return nil
}

// maps returns the maps that --maps names, or else the usual ones, and then the guests.
func (r *runCommand) maps(usual []harness.Map, guests *guests) ([]harness.Map, error) {
	names := slices.DeleteFunc(slices.Clone(r.Maps), guests.Has)
	switch {
	case len(names) > 0:
		chosen, err := harness.Maps(names...)
		if err != nil {
			return nil, fmt.Errorf("--maps: %w", err)
		}
		usual = chosen
	case len(r.Maps) > 0:
		usual = nil
	case usual == nil:
		usual = harness.DefaultMaps()
	}
	return append(usual, guests.standIns()...), nil
}

// publicCommand returns the command line without this machine's directories,
// since results get published.
func publicCommand(args []string) []string {
	command := []string{"compare"}
	for _, arg := range args {
		flag, path := "", arg
		if name, value, ok := strings.Cut(arg, "="); ok && strings.HasPrefix(arg, "--") {
			flag, path = name+"=", value
		}
		if filepath.IsAbs(path) {
			here, _ := os.Getwd()
			if inside, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(inside) && filepath.Dir(here) != here {
				path = inside
			} else {
				path = filepath.Base(path)
			}
		}
		command = append(command, flag+path)
	}
	return command
}
