package plan

import (
	"fmt"
	"maps"
	"slices"

	"example.com/lockfree/harness/results"
)

// Ends reports whether a status ends the run.
func Ends(s results.Status) bool { return s == results.Panicked || s == results.Hung }

// Resume adds the cells of an earlier run to record, and returns the status of each
// map that panicked or hung there. It refuses a run that differs in any way that
// would make its figures unlike the new ones.
func (p *Plan) Resume(record, earlier *results.Run) (broken map[string]results.Status, err error) {
	if what := difference(record, earlier); what != "" {
		return nil, fmt.Errorf("--resume: the saved run differs in %s", what)
	}
	broken = map[string]results.Status{}
	for _, saved := range earlier.Cells {
		for _, r := range saved.Results {
			if Ends(r.Status) {
				broken[r.Map] = r.Status
			}
		}
		if saved.Fingerprint == "" && len(saved.Results) == 1 && Ends(saved.Results[0].Status) {
			continue // a map crashed the program here, so the others have yet to be measured
		}
		if !slices.ContainsFunc(p.Cells, func(c *Cell) bool { return c.ID == saved.CellID && p.Fingerprint(c) == saved.Fingerprint }) {
			return nil, fmt.Errorf("--resume: the saved %s is not part of this run; give the same maps, workloads, cells and --hash, "+
				"or start a new file if a package of --with was edited", saved.CellID.Label())
		}
		record.Cells = append(record.Cells, saved)
	}
	record.Started = earlier.Started
	for _, warning := range earlier.Warnings {
		if !slices.Contains(record.Warnings, warning) {
			record.Warnings = append(record.Warnings, warning)
		}
	}
	return broken, nil
}

// difference names the first way in which two runs were set up differently, or returns "".
func difference(a, b *results.Run) string {
	x, y := a.Settings, b.Settings
	switch {
	case a.Machine != b.Machine:
		return "its kind of machine, or GOMAXPROCS"
	case a.Build != b.Build:
		return "its commit or version of Go"
	case a.Shard != b.Shard:
		return "--shard"
	case x.Seed != y.Seed:
		return "--seed"
	case x.Rounds != y.Rounds || x.Precision != y.Precision:
		return "--rounds or --precision"
	case x.Duration != y.Duration || x.Ops != y.Ops || x.Warmup != y.Warmup:
		return "--duration or --ops"
	case x.Baseline != y.Baseline:
		return "--baseline"
	case x.Sizing != y.Sizing:
		return "--presize"
	case !maps.Equal(x.Other, y.Other):
		return "--key-length, --placement, --same-keys, --reuse, GOGC or GOMEMLIMIT"
	}
	return ""
}
