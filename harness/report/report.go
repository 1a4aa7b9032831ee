// Package report renders saved results as terminal tables, Markdown, CSV, JSON, Go's benchmark
// format or an HTML page, draws their charts, and compares two sets of them.
//
// A report is a pure function of the results. All formats follow the same rules:
//
//   - A throughput is the median of the rounds, with a 95% confidence interval that assumes no distribution.
//   - A ratio is taken round by round, and has a 95% confidence interval of its own.
//   - Two maps differ only by a test that allows for the number of tests in the report.
//   - A mean over cells is geometric, and takes in only cells that every ranked map has.
//   - A map that gave a wrong answer, panicked or hung in any cell is reported, and ranked in none.
//   - Figures from different machines or builds are never combined.
//
// docs/reports.md explains how to read each table and chart.
package report

import (
	"fmt"
	"io"

	"example.com/lockfree/harness/internal/chart"
	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// A Format is a way to write a report.
type Format string

// The formats.
const (
	Table    Format = "table"    // for a terminal, within 100 columns
	Markdown Format = "markdown" // GitHub's flavour
	CSV      Format = "csv"      // a row for each map in each cell
	JSON     Format = "json"     // the results themselves, which can be read back
	Benchfmt Format = "benchfmt" // Go's benchmark format, for benchstat
	HTML     Format = "html"     // one page with charts, which loads nothing else
)

// Options adjust a report. The zero value is ready to use.
type Options struct {
	Baseline string // the map that ratios are taken against; empty means the run's own
	Color    bool   // use terminal colours in the Table format
	Stats    bool   // add each map's Stats to the Table and Markdown formats
}

// Write renders f in the given format.
func Write(w io.Writer, f *results.File, format Format, options Options) error {
	groups, err := analyse(f, options.Baseline)
	if err != nil {
		return err
	}
	switch format {
	case JSON:
		return f.Write(w)
	case CSV:
		return csvTable(groups).WriteCSV(w)
	case Benchfmt:
		return writeBenchfmt(w, groups)
	}
	d := document.Document{Title: "Concurrent hash maps compared"}
	for _, g := range groups {
		if format == HTML {
			d.Add(g.page()...)
		} else {
			d.Add(g.tables(format, options.Stats)...)
		}
	}
	return writeDocument(w, d, format, options)
}

func writeDocument(w io.Writer, d document.Document, format Format, options Options) error {
	switch format {
	case Table:
		return d.WriteText(w, options.Color)
	case Markdown:
		return d.WriteMarkdown(w)
	case HTML:
		return d.WriteHTML(w)
	}
	return fmt.Errorf("unknown format %q", format)
}

// WriteCharts writes each chart of f into dir as SVG and as PDF, and returns the files' paths.
// It creates dir if need be.
func WriteCharts(dir string, f *results.File, options Options) (paths []string, err error) {
	groups, err := analyse(f, options.Baseline)
	if err != nil {
		return nil, err
	}
	var figures []chart.Figure
	for _, g := range groups {
		for _, figure := range g.figures() {
			if g.number > 0 {
				figure.Name = fmt.Sprintf("set%d-%s", g.number, figure.Name)
			}
			figures = append(figures, figure)
		}
	}
	return chart.Export(dir, figures)
}

// Warnings returns what a reader of f should know before trusting it: the runs' own warnings, and
// those that follow from the samples, such as too few rounds. The Table, Markdown and HTML formats
// include them. It returns nil if f is not valid.
func Warnings(f *results.File) []string {
	groups, _ := analyse(f, "")
	var warnings []string
	for _, g := range groups {
		for _, w := range g.warnings() {
			warnings = append(warnings, g.titled(w))
		}
	}
	return warnings
}
