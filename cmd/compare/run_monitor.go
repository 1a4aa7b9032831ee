package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/term"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/results"
)

// monitor follows a run: it shows progress and saves each finished cell.
type monitor struct {
	*console
	path   string // of the saved results, or ""
	quiet  bool
	width  int // of the terminal, or 0 if standard error is not one
	shown  time.Time
	latest *results.Run

	busy    sync.Mutex // a run that is slow to end after Ctrl-C may still call
	stopped bool
}

func newMonitor(c *console, path string, quiet bool) *monitor {
	m := &monitor{console: c, path: path, quiet: quiet}
	if stderr, ok := c.stderr.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		m.width, _, _ = term.GetSize(int(stderr.Fd()))
	}
	return m
}

// progress rewrites one line on a terminal, and elsewhere adds a line now and then.
func (m *monitor) progress(p harness.Progress) {
	m.busy.Lock()
	defer m.busy.Unlock()
	interval := 5 * time.Second
	if m.width > 0 {
		interval = 250 * time.Millisecond
	}
	if m.stopped || m.quiet || time.Since(m.shown) < interval {
		return
	}
	m.shown = time.Now()
	name := strconv.QuoteToASCII(p.Cell.Workload)
	line := fmt.Sprintf("%d/%d cells, about %v remaining: %s, %s, round %d/%d",
		p.Done, p.Cells, p.Remaining.Round(time.Second), name[1:len(name)-1], p.Cell.Conditions(), p.Round, p.Rounds)
	if m.width > 0 {
		fmt.Fprintf(m.stderr, "\r%-*.*s", m.width-1, m.width-1, line)
	} else {
		fmt.Fprintln(m.stderr, line)
	}
}

// stop ends the following, and returns the results so far.
func (m *monitor) stop() *results.Run {
	m.busy.Lock()
	defer m.busy.Unlock()
	m.stopped = true
	m.clearLine()
	return m.latest
}

func (m *monitor) clearLine() {
	if m.width > 0 && !m.shown.IsZero() {
		fmt.Fprintf(m.stderr, "\r%*s\r", m.width-1, "")
	}
}

// checkpoint leaves an older file alone until there is a new cell to put in it.
func (m *monitor) checkpoint(run results.Run) error {
	m.busy.Lock()
	defer m.busy.Unlock()
	if m.stopped {
		return errInterrupted
	}
	for _, warning := range run.Warnings {
		if m.latest == nil || !slices.Contains(m.latest.Warnings, warning) {
			m.clearLine()
			warn(m.console, warning)
		}
	}
	if m.latest = &run; m.path == "" || len(run.Cells) == 0 && run.Planned > 0 {
		return nil
	}
	return results.New(run).Save(m.path)
}
