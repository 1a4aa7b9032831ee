package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"example.com/lockfree/harness/check/internal/spec"
)

// Run checks a map. An error means that it could not: the options are wrong,
// the map does not build, or it does something that the scheduler cannot
// control. What is wrong with a map that could be checked is in the Report.
func Run(ctx context.Context, options Options) (*Report, error) {
	job, err := options.job()
	if err != nil {
		return nil, err
	}
	t, err := openTarget(ctx, options)
	if err != nil {
		return nil, err
	}
	defer t.workspace.Close()
	if job.Replay != nil {
		if job.Replay.Variant >= len(t.variants) {
			return nil, fmt.Errorf("the replay token is not from %s", t.name)
		}
		t.variants = t.variants[job.Replay.Variant:][:1]
	}
	if err := t.build(ctx); err != nil {
		return nil, fmt.Errorf("cannot check %s: %w", t.name, err)
	}
	results, err := t.runAll(ctx, job)
	if err != nil {
		return nil, fmt.Errorf("cannot check %s: %w", t.name, err)
	}
	return newReport(t, options, results), nil
}

// Test is [Run] for a Go test: it fails t, with the report, unless the map passes.
func Test(t testing.TB, options Options) {
	t.Helper()
	report, err := Run(t.Context(), options)
	switch {
	case err != nil:
		t.Fatal(err)
	case !report.Passed():
		t.Errorf("\n%v", report)
	default:
		t.Logf("\n%v", report)
	}
}

// runAll runs the variants side by side, each in a process of its own. One that
// fails stops the others, whose results are then nil. Those before it get a
// moment longer, so that the failure reported does not depend on a close race.
func (t *target) runAll(parent context.Context, job spec.Job) ([]*spec.Result, error) {
	const grace = 3 * time.Second
	all, stopAll := context.WithCancelCause(parent)
	defer stopAll(nil)
	settled := errors.New("a variant has failed")
	results := make([]*spec.Result, len(t.variants))
	var running sync.WaitGroup
	ctx := all
	for i, v := range t.variants {
		own := ctx
		later, stopLater := context.WithCancel(ctx)
		defer stopLater()
		ctx = later
		running.Go(func() {
			result, err := t.run(own, v, job)
			switch results[i] = result; {
			case own.Err() != nil:
			case err != nil:
				stopAll(err)
			case slices.ContainsFunc(result.Failures, func(f *spec.Failure) bool { return f.Fault != spec.Blocking || job.StopAtFirst }):
				stopLater()
				time.AfterFunc(grace, func() { stopAll(settled) })
			}
		})
	}
	running.Wait()
	if err := context.Cause(all); err != settled {
		return results, err
	}
	return results, nil
}
