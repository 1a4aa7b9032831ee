// Package paired estimates ratios from measurements that were taken in pairs,
// as two maps' rounds are. Whatever the machine did to both cancels in a pair.
package paired

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/lockfree/harness/results"
)

// Confidence is that of every interval.
const Confidence = 0.95

// FewestRounds is the least number of pairs from which a difference is claimed.
const FewestRounds = 4

// An Estimate is the logarithm of a ratio, with its standard error.
type Estimate struct {
	Log, Error float64
	Freedom    float64 // the error's degrees of freedom; 0 if there is no estimate of it
	Pairs      int     // the fewest that any part of it rests on
}

// LogRatios returns the logarithm of a's throughput over b's in each round that both have.
func LogRatios(a, b []results.Round) []float64 {
	logs := make([]float64, min(len(a), len(b)))
	for i := range logs {
		logs[i] = math.Log(a[i].Throughput() / b[i].Throughput())
	}
	return logs
}

// Ratio estimates a's throughput over b's. Both need a round.
func Ratio(a, b []results.Round) Estimate { return Of(LogRatios(a, b)) }

// Of estimates the centre of some logarithms by their trimmed mean, with Tukey and
// McLaughlin's standard error. A round in which the system took a core away from
// one map then counts no more than the most extreme of the others.
func Of(logs []float64) Estimate {
	n := len(logs)
	trim := (n + 2) / 10
	sorted := slices.Sorted(slices.Values(logs))
	kept := sorted[trim : n-trim]
	e := Estimate{Log: stat.Mean(kept, nil), Freedom: float64(len(kept) - 1), Pairs: n}
	if e.Freedom > 0 {
		for i := range trim {
			sorted[i], sorted[n-1-i] = kept[0], kept[len(kept)-1]
		}
		e.Error = math.Sqrt(stat.Variance(sorted, nil) * float64(n-1) / (e.Freedom * float64(len(kept))))
	}
	return e
}

// Mean returns the mean of independent estimates, which is the geometric mean of
// their ratios. Its degrees of freedom are Welch and Satterthwaite's.
func Mean(parts ...Estimate) Estimate {
	n := float64(len(parts))
	mean := Estimate{Pairs: math.MaxInt}
	var variance, spread, freedom float64
	for _, e := range parts {
		share := e.Error * e.Error / (n * n)
		mean.Log, mean.Pairs = mean.Log+e.Log/n, min(mean.Pairs, e.Pairs)
		variance, spread, freedom = variance+share, spread+share*share/max(e.Freedom, 1), freedom+e.Freedom
	}
	if mean.Error, mean.Freedom = math.Sqrt(variance), freedom; spread > 0 {
		mean.Freedom = variance * variance / spread
	}
	if mean.Pairs < 2 {
		mean.Freedom = 0
	}
	return mean
}

// Over returns e's ratio over that of an independent estimate.
func (e Estimate) Over(base Estimate) Estimate {
	base.Log = -base.Log
	mean := Mean(e, base)
	mean.Log, mean.Error = 2*mean.Log, 2*mean.Error
	return mean
}

// Value returns the ratio.
func (e Estimate) Value() float64 { return math.Exp(e.Log) }

// Margin returns how far the ratio's confidence interval reaches above it, as a
// share of it. The interval is from Value/(1+Margin) to Value*(1+Margin).
func (e Estimate) Margin() float64 {
	if e.Freedom == 0 {
		return math.Inf(1)
	}
	return math.Expm1(e.Error * distuv.StudentsT{Sigma: 1, Nu: e.Freedom}.Quantile((1+Confidence)/2))
}

// P returns the chance of a ratio this far from 1, either way, if the truth were 1.
func (e Estimate) P() float64 {
	const rounding = 1e-9
	if e.Pairs < FewestRounds || math.Abs(e.Log) < rounding {
		return 1
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: e.Freedom}.Survival(math.Abs(e.Log)/max(e.Error, rounding))
}

// Threshold returns the largest p that counts as a difference among so many tests,
// by Benjamini and Hochberg's rule: of the differences that are then claimed, one
// in twenty at most is expected to be false. If nothing differs, nothing at all is
// claimed nineteen times in twenty.
func Threshold(ps []float64) (threshold float64) {
	for i, p := range slices.Sorted(slices.Values(ps)) {
		if bound := (1 - Confidence) * float64(i+1) / float64(len(ps)); p <= bound || i == 0 {
			threshold = bound
		}
	}
	return threshold
}

// Widened returns e with a further, independent error that is known.
func (e Estimate) Widened(extra float64) Estimate {
	total := math.Hypot(e.Error, extra)
	if e.Error > 0 {
		e.Freedom *= math.Pow(total/e.Error, 4)
	}
	e.Error = total
	return e
}
