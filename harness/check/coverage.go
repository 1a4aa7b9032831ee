package check

import (
	"cmp"
	"path"
	"slices"

	"example.com/lockfree/harness/check/internal/instrument"
	"example.com/lockfree/harness/check/internal/spec"
)

// A CAS is how one compare-and-swap in the source fared during a search. One
// that never failed guards against a race that no schedule reached. The counts
// leave out schedules in which every goroutine only repeated a known path.
type CAS struct {
	File              string // without its directory
	Line              int
	Function, Text    string
	Succeeded, Failed int

	// Why, for one of this module's maps, says why it cannot be seen both to
	// succeed and to fail.
	Why string
}

// Covered reports whether it was seen both to succeed and to fail.
func (c CAS) Covered() bool { return c.Succeeded > 0 && c.Failed > 0 }

// coverage adds up the counts of all the variants.
func coverage(t *target, results []*spec.Result) []CAS {
	index := t.variants[0].program.Index
	calls := slices.Clone(index.CAS)
	counts := make(map[spec.Line]spec.CASCount)
	for _, result := range results {
		if result == nil {
			continue
		}
		for _, c := range result.CAS {
			sum := counts[c.Line]
			counts[c.Line] = spec.CASCount{Succeeded: sum.Succeeded + c.Succeeded, Failed: sum.Failed + c.Failed}
			if !slices.ContainsFunc(calls, func(call instrument.Call) bool { return call.Line == c.Line }) {
				calls = append(calls, index.Find(c.Line, "CAS")) // it is inside another package
			}
		}
	}
	var all []CAS
	for _, call := range calls {
		count := counts[call.Line]
		c := CAS{
			File: path.Base(call.File), Line: call.Line.Line, Function: call.Function, Text: call.Text,
			Succeeded: count.Succeeded, Failed: count.Failed,
		}
		c.Why = oneSided[casName{t.importPath, c.Function, c.Text}]
		all = append(all, c)
	}
	slices.SortStableFunc(all, func(a, b CAS) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
	return all
}

// casName names a compare-and-swap in a way that survives edits elsewhere in its file.
type casName struct{ pkg, function, text string }

// oneSided lists each compare-and-swap of this module's maps that cannot be
// seen both to succeed and to fail, with the reason.
var oneSided = map[casName]string{}
