package schedule

import (
	"strings"
	"testing"
	"time"

	"example.com/lockfree/harness/internal/measure"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/results"
)

func TestOverheadWarning(t *testing.T) {
	p := &plan.Plan{Settings: plan.Settings{Maps: []plan.Map{{Name: "m"}}, Baseline: "m"}}
	g := &group{run: &Run{Plan: p}, samples: [][]*measure.Samples{{measure.NewSamples("m", 1)}}}
	cell := &results.Cell{Results: []results.Result{{Status: results.OK, Rounds: []results.Round{{Ops: 100, Elapsed: time.Second}}}}}
	for overhead, want := range map[float64]bool{201: false, 199: true} {
		if got := g.warnings(0, cell, overhead); strings.Contains(strings.Join(got, ""), "own cost dominates") != want {
			t.Errorf("beside %v empty operations a second: got %q", overhead, got)
		}
	}
}
