package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"example.com/lockfree/harness/check"
	"example.com/lockfree/internal/tool/outfile"
)

type checkCommand struct {
	Map string `arg:"" optional:"" name:"map|package" help:"One of our maps, or a package such as ./mymap. Without one, all four maps are checked."`

	Effort        string        `enum:"quick,standard,deep" default:"standard" help:"The size of the search: quick, standard or deep."`
	Budget        time.Duration `placeholder:"40s" help:"The most time to spend searching one map. Only the standard effort has a limit of its own."`
	Preemptions   int           `default:"2" help:"The bound of the exhaustive search."`
	Seed          uint64        `placeholder:"N" help:"Chooses the random scenarios and schedules."`
	AllowBlocking bool          `help:"Accept a map in which one goroutine can hold up another."`
	AtomicRange   bool          `help:"Require Range to see one instant."`
	Coverage      bool          `help:"Show how often each compare-and-swap succeeded and failed."`
	Fault         string        `placeholder:"NAME" help:"Put a named fault into the map first; see \"compare list\"."`
	Replay        string        `placeholder:"TOKEN" help:"Run the one schedule of an earlier failure."`
	Skip          []string      `placeholder:"METHOD" help:"Leave methods out, such as Clear,Range."`
	Format        string        `enum:"text,json" default:"text" help:"The report as text, or as one line of JSON for each map."`
	HTML          string        `name:"html" placeholder:"FILE" help:"Also write the report, with a timeline of the failure, as a web page."`
}

var efforts = map[string]check.Effort{"quick": check.Quick, "standard": check.Standard, "deep": check.Deep}

func (cmd *checkCommand) Run(c *console) error {
	if err := cmd.validate(); err != nil {
		return err
	}
	names := check.Maps()
	if cmd.Map != "" {
		names = []string{cmd.Map}
	}
	var verdict error
	for i, name := range names {
		if i > 0 && cmd.Format == "text" {
			fmt.Fprintln(c.stdout)
		}
		passed, err := cmd.checkOne(c, name)
		if err != nil {
			return err
		}
		if !passed {
			verdict = exitError{status: exitFault}
		}
	}
	return verdict
}

func (cmd *checkCommand) validate() error {
	switch {
	case cmd.Map == "" && cmd.Fault+cmd.Replay+cmd.HTML != "":
		return errors.New("--fault, --replay and --html need one map, as in: compare check hyht --fault H3")
	case cmd.Preemptions < 1 || cmd.Preemptions > check.MaxPreemptions:
		return fmt.Errorf("--preemptions must be from 1 to %d", check.MaxPreemptions)
	case cmd.Budget < 0:
		return errors.New("--budget must not be negative")
	case cmd.HTML != "":
		return outfile.Check(cmd.HTML)
	}
	return nil
}

func (cmd *checkCommand) checkOne(c *console, name string) (passed bool, err error) {
	fmt.Fprintf(c.stderr, "checking %s\n", name)
	report, err := check.Run(c.ctx, check.Options{
		Map: name, Effort: efforts[cmd.Effort], Budget: cmd.Budget, Preemptions: cmd.Preemptions, Seed: cmd.Seed,
		AllowBlocking: cmd.AllowBlocking, AtomicRange: cmd.AtomicRange, Coverage: cmd.Coverage,
		Fault: cmd.Fault, Replay: cmd.Replay, Skip: cmd.Skip,
	})
	if c.ctx.Err() != nil {
		return false, errInterrupted
	}
	switch {
	case err != nil && cmd.Format == "json":
		return false, errors.Join(err, json.NewEncoder(c.stdout).Encode(map[string]any{"map": name, "passed": false, "error": err.Error()}))
	case err != nil:
		return false, err
	case cmd.Format == "json":
		err = report.WriteJSON(c.stdout)
	default:
		_, err = io.WriteString(c.stdout, report.String())
	}
	if err == nil && cmd.HTML != "" {
		err = outfile.Write(cmd.HTML, report.WriteHTML)
	}
	return report.Passed(), err
}
