package schedule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/lockfree/harness/results"
)

// warnings says what a reader of cell i's figures should know. Overhead is the
// throughput of a map that does nothing, or 0.
func (g *group) warnings(i int, cell *results.Cell, overhead float64) (warnings []string) {
	warn := func(applies bool, text string) {
		if applies && !slices.Contains(warnings, text) {
			warnings = append(warnings, text)
		}
	}
	warn(g.leaked, "a map that failed kept some goroutines, which may have slowed the other maps")
	fastest, behind := 0.0, []string(nil)
	for m, r := range cell.Results {
		if r.Status != results.OK || r.Map == results.Noop {
			continue
		}
		bySpeed := func(a, b results.Round) int { return cmp.Compare(a.Throughput(), b.Throughput()) }
		typical := slices.SortedFunc(slices.Values(r.Rounds), bySpeed)[(len(r.Rounds)-1)/2]
		fastest = max(fastest, typical.Throughput())
		warn(typical.Elapsed < time.Millisecond, "rounds of under a millisecond are too short to time; set --duration, or a larger --ops")
		if g.samples[i][m].FellBehind() {
			behind = append(behind, r.Map)
		}
	}
	warn(behind != nil, fmt.Sprintf("these maps could not keep up the target rate, so their latency is mostly queueing: %v", behind))
	warn(g.imprecise(g.samples[i]), "the rounds ended before every ratio was as precise as --precision asks; raise --time-limit")
	// Reports make this comparison themselves when noop is among the maps.
	warn(overhead > 0 && fastest > overhead/2 && cell.Result(results.Noop) == nil,
		"the harness's own cost dominates: it is over half the fastest map's time; add noop to the maps to see it")
	return warnings
}
