// Compare benchmarks, checks and draws the maps of this module.
// Run "compare --help" for its commands, or see docs/cli.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"reflect"
	"slices"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"example.com/lockfree/internal/tool/literal"
)

// commands is the command line. Each field has a Run(*console) error method.
type commands struct {
	Version versionFlag `help:"Print the version."`

	Run    runCommand    `cmd:"" help:"Benchmark maps. With no command at all, compare runs a short comparison."`
	List   listCommand   `cmd:"" help:"List the maps, workloads, distributions, trace formats, hashes and faults."`
	Report reportCommand `cmd:"" help:"Render saved results; several files merge."`
	Diff   diffCommand   `cmd:"" help:"Show what changed between two saved results, and whether it is significant."`
	Check  checkCommand  `cmd:"" help:"Search schedules of a map for wrong answers, data races and blocking."`
	Scale  scaleCommand  `cmd:"" help:"Model how maps would scale, by counting cache lines on simulated cores."`
	Theory theoryCommand `cmd:"" help:"Measure real maps against their analyses."`
	Draw   drawCommand   `cmd:"" help:"Draw the real structure of a map."`
	New    newCommand    `cmd:"" help:"Copy a starter map into a new module."`
}

// console is what a command may use of the outside world.
type console struct {
	ctx            context.Context // cancelled by Ctrl-C
	args           []string
	stdin          io.Reader
	stdout, stderr io.Writer
}

// Exit statuses other than 0.
const (
	exitFault = 1 // a map gave a wrong answer, panicked, hung or blocked
	exitUsage = 2 // bad usage or input

	exitInterrupted = 130 // as a shell reports Ctrl-C
)

// exitError is an error with an exit status other than exitUsage.
type exitError struct {
	status int
	err    error // nil if the cause is already printed
}

func (e exitError) Error() string { return fmt.Sprint(e.err) }

// errInterrupted ends a command that was stopped by Ctrl-C.
var errInterrupted = exitError{exitInterrupted, errors.New("interrupted")}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A later Ctrl-C kills at once. One that follows closely must not, since
	// timeout(1) signals the process and then its group.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(run(&console{ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr}))
}

// run carries out one command line and returns its exit status.
func run(c *console) int {
	answered := false // by --help or --version
	parser := kong.Must(new(commands),
		kong.Name("compare"),
		kong.Description("Benchmark, check and draw four lock-free hash maps."),
		kong.Writers(c.stdout, c.stderr),
		kong.Exit(func(int) { answered = true }))
	if len(c.args) == 0 {
		c.args = []string{"run", "--suite", "quick"}
	}
	command, err := parser.Parse(c.args)
	if answered {
		return 0
	}
	if err == nil {
		err = refuseEmptyFlags(command)
	}
	if err == nil {
		err = interruptible(c.ctx, 800*time.Millisecond, func() error { return command.Run(c) })
	}
	if err == nil {
		return 0
	}
	exit := exitError{exitUsage, err}
	errors.As(err, &exit)
	if exit.err != nil {
		fmt.Fprintln(c.stderr, "compare:", literal.Lines(exit.err.Error()))
	}
	return exit.status
}

// refuseEmptyFlags keeps a script's unset variable, as in --size "$N", from
// passing for the flag's default.
func refuseEmptyFlags(command *kong.Context) error {
	for _, given := range command.Path {
		if given.Flag != nil && isEmpty(given.Flag.Target) {
			return fmt.Errorf("--%s is given an empty value", given.Flag.Name)
		}
	}
	return nil
}

func isEmpty(flag reflect.Value) bool {
	switch value := flag.Interface().(type) {
	case string:
		return value == ""
	case []string:
		return len(value) == 0 || slices.Contains(value, "")
	}
	return false
}

// interruptible runs work, and gives up on it if it outlasts Ctrl-C by the grace. Not
// every step can watch the context: a read from a pipe cannot, nor a huge allocation.
func interruptible(ctx context.Context, grace time.Duration, work func() error) error {
	ended := make(chan error, 1)
	go func() { ended <- work() }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-ended:
		return err
	case <-time.After(grace):
		return errInterrupted
	}
}

func warn(c *console, texts ...string) {
	for _, text := range texts {
		fmt.Fprintln(c.stderr, "warning:", literal.Text(text))
	}
}
