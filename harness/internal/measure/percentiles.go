package measure

import (
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

const opKinds = workload.Life + 1

var curvePercentiles = []float64{0, 25, 50, 75, 90, 95, 99, 99.5, 99.9, 99.95, 99.99, 99.999}

// A distribution is the times of one kind of operation. Workers and rounds are
// combined by merging histograms, since percentiles cannot be averaged.
type distribution struct {
	histogram *hdrhistogram.Histogram // nil if there can be no such operation
	longest   time.Duration           // exact, where a histogram rounds
}

func (d *distribution) record(took time.Duration) {
	d.histogram.RecordValue(int64(took)) // fails only for a value out of range
	d.longest = max(d.longest, took)
}

// merge takes over other's memory, if d has none.
func (d *distribution) merge(other distribution) {
	if d.longest = max(d.longest, other.longest); d.histogram == nil {
		d.histogram = other.histogram
	} else {
		d.histogram.Merge(other.histogram)
	}
}

func (d *distribution) at(percentile float64) time.Duration {
	return min(time.Duration(max(d.histogram.ValueAtPercentile(percentile), d.histogram.Min())), d.longest)
}

func (d *distribution) summary() results.LatencySample {
	return results.LatencySample{Count: d.histogram.TotalCount(), P50: d.at(50), P99: d.at(99), P999: d.at(99.9), Max: d.longest}
}

// latencies gathers one map's latency over the rounds.
type latencies struct {
	total  [opKinds]distribution
	rounds [opKinds][]results.LatencySample

	target   float64   // operations a second, or 0
	achieved []float64 // in each round
}

func (l *latencies) add(timers []timer, target, achieved float64) {
	l.target, l.achieved = target, append(l.achieved, achieved)
	for op := range opKinds {
		var round distribution
		for i := range timers {
			round.merge(timers[i].times[op])
		}
		if round.histogram != nil && round.histogram.TotalCount() > 0 {
			l.rounds[op] = append(l.rounds[op], round.summary())
			l.total[op].merge(round)
		}
	}
}

func (l *latencies) fellBehind() bool {
	return len(l.achieved) > 0 && slices.Sorted(slices.Values(l.achieved))[len(l.achieved)/2] < 0.9*l.target
}

func (l *latencies) results() (all []results.Latency) {
	for op := range opKinds {
		if l.rounds[op] == nil {
			continue
		}
		s := l.total[op].summary()
		latency := results.Latency{Op: op.String(), Count: s.Count, TargetRate: l.target, P50: s.P50, P99: s.P99, P999: s.P999, Max: s.Max, Samples: l.rounds[op]}
		for _, percentile := range curvePercentiles {
			latency.Curve = append(latency.Curve, results.Quantile{Percentile: percentile, Time: l.total[op].at(percentile)})
		}
		all = append(all, latency)
	}
	return all
}
