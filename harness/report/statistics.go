package report

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/perf/benchmath"

	"example.com/lockfree/harness/internal/paired"
	"example.com/lockfree/harness/results"
)

// roundsForInterval is the fewest rounds that can give a median's confidence interval.
const roundsForInterval = 6

// An estimate sums up repeated measurements of one quantity.
type estimate struct {
	sample  *benchmath.Sample
	median  float64
	lo, hi  float64 // the median's confidence interval if bounded, or else the extremes
	bounded bool
}

// estimateOf needs at least one value.
func estimateOf(values []float64) estimate {
	sample := benchmath.NewSample(slices.Clone(values), &benchmath.DefaultThresholds)
	summary := benchmath.AssumeNothing.Summary(sample, paired.Confidence)
	if math.IsInf(summary.Lo, 0) || math.IsInf(summary.Hi, 0) {
		return estimate{sample, summary.Center, slices.Min(values), slices.Max(values), false}
	}
	return estimate{sample, summary.Center, summary.Lo, summary.Hi, true}
}

func (e estimate) rounds() int { return len(e.sample.Values) }

// spread returns the further end's distance from the median, as a share of it.
func (e estimate) spread() float64 { return max(e.hi/e.median-1, 1-e.lo/e.median) }

func throughput(rounds []results.Round) estimate {
	return estimateOf(each(rounds, results.Round.Throughput))
}

// A contrast is a ratio, and whether it counts as a difference.
type contrast struct {
	paired.Estimate
	significant bool
}

// judge counts a ratio as a difference if its p is within the threshold of its family of tests.
func judge(e paired.Estimate, threshold float64) contrast { return contrast{e, e.P() <= threshold} }

// thresholdOf allows for the number of tests in a family.
func thresholdOf(family []paired.Estimate) float64 {
	return paired.Threshold(each(family, paired.Estimate.P))
}

// String gives the ratio with its confidence interval.
func (c contrast) String() string { return times(c.Value()) + c.margin() }

func (c contrast) margin() string {
	switch margin := 100 * c.Margin(); {
	case math.IsInf(margin, 0):
		return ""
	case margin < 0.95:
		return fmt.Sprintf(" ±%.1f%%", margin)
	case margin > 999:
		return " ±999+%"
	default:
		return fmt.Sprintf(" ±%.0f%%", margin)
	}
}

// bounds returns the ends of the confidence interval, which are unknown after one round.
func (c contrast) bounds() (lo, hi quotient) {
	factor := 1 + c.Margin()
	known := !math.IsInf(factor, 0)
	return quotient{c.Value() / factor, known}, quotient{c.Value() * factor, known}
}

// A quotient is a figure that may not exist, such as bytes an entry of an empty map.
type quotient struct {
	value float64
	known bool
}

func divide(a, b float64) quotient {
	if b == 0 {
		return quotient{}
	}
	return quotient{a / b, true}
}

// share divides one count by another, each totalled over the rounds. Totals keep rare events, such
// as a collection, which a median of the rounds would drop.
func share(rounds []results.Round, counts func(results.Round) (part, whole int64)) quotient {
	var parts, wholes float64
	for _, r := range rounds {
		part, whole := counts(r)
		parts, wholes = parts+float64(part), wholes+float64(whole)
	}
	return divide(parts, wholes)
}

func allocsPerOp(r results.Round) (part, whole int64)     { return r.Allocs, r.Ops }
func allocBytesPerOp(r results.Round) (part, whole int64) { return r.AllocBytes, r.Ops }
func gcTimePerOp(r results.Round) (part, whole int64)     { return int64(r.GCTime), r.Ops }
func effectiveUpdates(r results.Round) (part, whole int64) {
	return r.Effective, r.Attempted
}

func bytesPerEntry(r *results.Result) quotient {
	if r.Memory == nil {
		return quotient{}
	}
	return divide(float64(r.Memory.Bytes), float64(r.Memory.Entries))
}

// kept returns the share of their throughput that the other workers kept during a stall.
func kept(s *results.Stall) quotient {
	if s == nil || len(s.Free) == 0 || len(s.Stalled) == 0 {
		return quotient{}
	}
	return divide(throughput(s.Stalled).median, throughput(s.Free).median)
}
