package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/term"

	"example.com/lockfree/harness/report"
	"example.com/lockfree/internal/tool/outfile"
)

// outputFlags say where a command's results go, and in which format.
type outputFlags struct {
	Format *string `enum:"table,markdown,csv,json,benchfmt,html" placeholder:"FORMAT" help:"One of ${enum}. By default, what the name of --out implies, or else table."`
	Out    string  `placeholder:"FILE" help:"Write to FILE instead of standard output."`
}

var formatOfExtension = map[string]report.Format{
	".md":    report.Markdown,
	".csv":   report.CSV,
	".json":  report.JSON,
	".bench": report.Benchfmt,
	".html":  report.HTML,
	".htm":   report.HTML,
}

// format returns the format asked for, by flag or by the output file's extension.
func (o *outputFlags) format() report.Format {
	if o.Format != nil {
		return report.Format(*o.Format)
	}
	if format, ok := formatOfExtension[strings.ToLower(filepath.Ext(o.Out))]; ok {
		return format
	}
	return report.Table
}

// check refuses an output file that cannot be written. Call it before any long work.
func (o *outputFlags) check() error {
	if o.Out == "" {
		return nil
	}
	if err := outfile.Check(o.Out); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	return nil
}

// spare refuses an output file that is one of the inputs.
func (o *outputFlags) spare(inputs ...string) error {
	if o.Out != "" && slices.ContainsFunc(inputs, func(path string) bool { return sameFile(path, o.Out) }) {
		return fmt.Errorf("--out: %s is also an input, and its results would be lost", o.Out)
	}
	return nil
}

// sameFile reports whether two paths lead to one regular file, or will once it is written.
func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return first.Mode().IsRegular() && os.SameFile(first, second)
	}
	first, errA = os.Stat(filepath.Dir(a))
	second, errB = os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(first, second) && filepath.Base(a) == filepath.Base(b)
}

// write sends what fill writes to the output file, replacing it atomically, or to standard output.
func (o *outputFlags) write(c *console, fill func(io.Writer) error) error {
	if o.Out == "" {
		return fill(c.stdout)
	}
	return outfile.Write(o.Out, fill)
}

// color reports whether the output is a terminal whose user has not turned colour off.
func (o *outputFlags) color(c *console) bool {
	stdout, ok := c.stdout.(*os.File)
	return ok && o.Out == "" && term.IsTerminal(int(stdout.Fd())) &&
		os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}
