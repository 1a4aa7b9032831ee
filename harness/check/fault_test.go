package check

import (
	"flag"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/lockfree/harness/check/internal/instrument"
)

func TestEditsApply(t *testing.T) {
	for _, name := range Maps() {
		apply := func(what string, edits edits) {
			if _, err := instrument.Apply(filepath.Join("..", "..", name), edits); err != nil {
				t.Errorf("%s of %s: %v", what, name, err)
			}
		}
		apply("the scaling", ownTarget(name).scaling)
		own := slices.DeleteFunc(Faults(), func(f Fault) bool { return f.Map != name })
		for _, f := range own {
			apply("fault "+f.Name, f.edits)
		}
		if len(own) < 3 {
			t.Errorf("%s has only %d faults", name, len(own))
		}
	}
}

// The standard effort is counted in steps, so lifting its time limit changes
// nothing but the outcome on a loaded machine.
func TestFaultsAreCaught(t *testing.T) {
	want := map[string][]Kind{
		"C2": {Livelock}, "C5": {Panic}, "S4": {Livelock}, "H5": {Blocking}, "P4": {Panic},
		"S5": {NotLinearizable, Livelock}, // two maps that write to one node go wrong in both ways
	}
	for _, fault := range Faults() {
		t.Run(fault.Name, func(t *testing.T) {
			t.Parallel()
			options := Options{Map: fault.Map, Fault: fault.Name, Budget: time.Hour}
			if fault.Name == "H10" || fault.Name == "H11" {
				if options.Effort = Deep; flag.Lookup("deep").Value.String() != "true" {
					t.Skip("it takes the deep search; use -deep")
				}
			}
			report, err := Run(t.Context(), options)
			if err != nil {
				t.Fatal(err)
			}
			kinds, ok := want[fault.Name]
			if !ok {
				kinds = []Kind{NotLinearizable}
			}
			if report.Passed() || !slices.Contains(kinds, report.Failures[0].Kind) || report.Failures[0].Calls > 5 {
				t.Errorf("want a short failure of kind %q, got\n%v", kinds, report)
			}
		})
	}
}

func TestTheVerdictSaysIfRacesWereNotChecked(t *testing.T) {
	for checked, want := range map[bool]bool{true: false, false: true} {
		r := &Report{Map: "m", RacesChecked: checked}
		if headline, _, _ := strings.Cut(r.String(), "\n"); strings.Contains(headline, "data races were not checked") != want {
			t.Error(headline)
		}
	}
}
