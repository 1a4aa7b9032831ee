package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/internal/tool/outfile"
)

// resultsPath returns the file that is brought up to date after each cell, or "".
func (r *runCommand) resultsPath() string {
	if r.Save != "" || r.format() != report.JSON {
		return r.Save
	}
	if info, err := os.Stat(r.Out); r.Out == outfile.Stdout || err == nil && !info.Mode().IsRegular() {
		return "" // a pipe or a device gets the results once
	}
	return r.Out
}

// checkOutputs refuses, before the run, a file that cannot be written or that
// the run reads.
func (r *runCommand) checkOutputs() error {
	taken := slices.DeleteFunc(slices.Concat(r.workloadNames(), r.PropertyFile, r.Trace, []string{r.Load}), func(name string) bool {
		_, err := os.Stat(name)
		return err != nil // a preset, or standard input
	})
	for _, output := range [][2]string{{"--out", r.Out}, {"--save", r.Save}, {"--cpuprofile", r.CPUProfile}, {"--memprofile", r.MemProfile}} {
		flag, path := output[0], output[1]
		if path == "" {
			continue
		}
		if err := outfile.Check(path); err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
		if slices.ContainsFunc(taken, func(other string) bool { return sameFile(path, other) }) {
			return fmt.Errorf("%s: %s is also another input or output of this run", flag, path)
		}
		taken = append(taken, path)
	}
	return nil
}

// earlierRun returns what --resume goes on from. A missing file is a fresh
// start, so that one command serves a job and its retries.
func (r *runCommand) earlierRun() (*results.Run, error) {
	path := r.resultsPath()
	if !r.Resume {
		return nil, nil
	}
	if path == "" {
		return nil, errors.New("--resume needs the saved results: give --save FILE, or --out FILE.json")
	}
	f, err := results.Load(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("--resume: %w", err)
	case len(f.Runs) > 1:
		return nil, fmt.Errorf("--resume: %s holds %d merged runs; resume each from its own file", path, len(f.Runs))
	}
	return &f.Runs[0], nil
}

// conclude reports whatever was finished, and turns the run's error into an exit status.
func (r *runCommand) conclude(c *console, run *results.Run, runErr error) error {
	interrupted := runErr != nil && c.ctx.Err() != nil
	var err error
	if run != nil && (runErr == nil || len(run.Cells) > 0) {
		f, unfinished := results.New(*run), len(run.Cells) < run.Planned || errors.Is(runErr, errCrashed)
		if interrupted && unfinished { // there may be no time left after the report
			r.tellHowToResume(c, f)
		}
		err = r.write(c, func(w io.Writer) error {
			return report.Write(w, f, r.format(), report.Options{Color: r.color(c), Stats: r.Stats})
		})
		// A table on standard output carries its own warnings.
		if r.Out != "" || r.format() != report.Table {
			for _, warning := range report.Warnings(f) {
				if !slices.Contains(run.Warnings, warning) {
					warn(c, warning)
				}
			}
		}
		if unfinished && !interrupted || !unfinished && err != nil {
			r.tellHowToResume(c, f)
		}
	}
	switch {
	case interrupted:
		return exitError{exitInterrupted, errors.Join(errInterrupted.err, err)}
	case errors.Is(runErr, harness.ErrFault):
		return exitError{exitFault, errors.Join(runErr, err)}
	}
	return errors.Join(runErr, err)
}

// tellHowToResume makes sure that the finished cells are in a file.
func (r *runCommand) tellHowToResume(c *console, f *results.File) {
	path, flags := r.resultsPath(), "--resume"
	if path == "" || f.Save(path) != nil {
		rescue, err := os.CreateTemp("", "compare-*.json")
		if err == nil {
			err = errors.Join(f.Write(rescue), rescue.Close())
		}
		if err != nil {
			warn(c, "the finished cells could not be saved: "+err.Error())
			return
		}
		path, flags = rescue.Name(), "--save "+rescue.Name()+" --resume"
	}
	fmt.Fprintf(c.stderr, "%d of %d cells are saved in %s. To go on, repeat the command with %s\n", len(f.Runs[0].Cells), f.Runs[0].Planned, path, flags)
}
