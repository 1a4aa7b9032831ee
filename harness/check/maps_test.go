package check_test

import (
	"flag"
	"testing"

	"example.com/lockfree/harness/check"
)

var deep = flag.Bool("deep", false, "give each map the deep search, and require every CAS to be covered")

func TestMapsPass(t *testing.T) {
	for _, name := range check.Maps() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options := check.Options{Map: name, Effort: check.Quick, Coverage: true}
			if *deep {
				options.Effort = check.Deep
			}
			report := run(t, options)
			if !report.Passed() || len(report.Notes) > 0 || !report.RacesChecked {
				t.Fatalf("\n%v", report)
			}
			t.Logf("\n%v", report)
			for _, s := range report.Searches {
				if s.Exhausted[2] == 0 || s.Complete == 0 || s.Goroutines != 3 || len(s.Edges) == 0 {
					t.Errorf("%s: the search did not cover two preemptions, no bound, three goroutines and edges", s.Name)
				}
			}
			if *deep {
				requireDepth(t, report)
			}
		})
	}
}

func requireDepth(t *testing.T, report *check.Report) {
	for _, s := range report.Searches {
		// The rest race calls of many hundreds of steps, such as two large resizes.
		if s.Exhausted[2] < s.Candidates*9/10 {
			t.Errorf("%s: only %d of %d scenarios were searched to two preemptions", s.Name, s.Exhausted[2], s.Candidates)
		}
	}
	if len(report.Coverage) == 0 {
		t.Error("no CAS was found")
	}
	for _, c := range report.Coverage {
		if !c.Covered() && c.Why == "" {
			t.Errorf("%s:%d succeeded %d times and failed %d: add a scenario, or give the reason in oneSided",
				c.File, c.Line, c.Succeeded, c.Failed)
		}
		if c.Covered() && c.Why != "" {
			t.Errorf("%s:%d is covered, so its entry in oneSided is wrong", c.File, c.Line)
		}
	}
}

func run(t *testing.T, options check.Options) *check.Report {
	t.Helper()
	report, err := check.Run(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}
