package benchmarks

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"
)

// A row is a set of cells, each of which compares hyht with xsync.
type row struct {
	*testing.B
	ratios []float64
}

// runRow runs the cells that fill adds, and reports their geometric mean and the worst of them.
func runRow(b *testing.B, fill func(r *row)) {
	r := &row{B: b}
	fill(r)
	if len(r.ratios) == 0 {
		return
	}
	b.Run("all", func(b *testing.B) { summarize(b, r.ratios, slices.Repeat([]float64{1}, len(r.ratios))) })
}

func summarize(b *testing.B, ratios, weights []float64) {
	var logs, total float64
	for i, ratio := range ratios {
		logs, total = logs+weights[i]*math.Log(ratio), total+weights[i]
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(math.Exp(logs/total), "mean-x-xsync4")
	b.ReportMetric(slices.Min(ratios), "worst-x-xsync4")
}

// cell adds a cell. Costs returns what the same job costs each map.
func (r *row) cell(name string, costs func() (ours, theirs float64)) {
	r.Run(name, func(b *testing.B) {
		ours, theirs := costs()
		r.ratios = append(r.ratios, theirs/ours)
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(ours, "hyht")
		b.ReportMetric(theirs, "xsync4")
		b.ReportMetric(theirs/ours, "x-xsync4")
	})
}

// A job does n operations on each thread, and returns how long that took.
type job func(n int) time.Duration

// timed adds a cell that compares the nanoseconds of an operation. A map's speed depends
// on its random seed, so the rounds are spread over several that prepare makes.
// A turn on a large map is long, so that little of it goes to filling the caches.
func (r *row) timed(name string, size int, prepare func() (ours, theirs job)) {
	const maps, rounds = 5, 3
	turn := 10*time.Millisecond + time.Duration(min(size, 100_000))*time.Microsecond
	r.cell(name, func() (ours, theirs float64) {
		var pairs [][2]float64
		for range maps {
			var jobs [2]job
			jobs[0], jobs[1] = prepare()
			n := 1
			for min(jobs[0](n), jobs[1](n)) < turn/2 {
				n *= 2
			}
			for range rounds {
				var pair [2]float64
				for i := range 2 {
					side := (i + len(pairs)) % 2
					runtime.GC()
					pair[side] = float64(jobs[side](n)) / float64(n)
				}
				pairs = append(pairs, pair)
			}
		}
		slices.SortFunc(pairs, func(a, b [2]float64) int { return cmp.Compare(a[0]/a[1], b[0]/b[1]) })
		median := pairs[len(pairs)/2]
		return median[0], median[1]
	})
}
