package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/lockfree/harness/internal/chart"
	"example.com/lockfree/harness/results"
)

// rankedResults returns the cell's results of the maps that charts show.
func (g *group) rankedResults(c cell) []*results.Result {
	return without(each(g.ranked, c.valid), nil)
}

// latencyFigures returns a figure for each cell, with a panel for each kind of operation.
func (g *group) latencyFigures() (figures []chart.Figure) {
	cells := slices.SortedStableFunc(slices.Values(g.cells), func(a, b cell) int { return heaviestFirst(a.CellID, b.CellID) })
	for _, c := range cells {
		rs := g.rankedResults(c)
		pace := "Threads ran flat out, and times include reading the clock."
		for _, r := range rs {
			if len(r.Latency) > 0 && r.Latency[0].TargetRate > 0 {
				pace = "Times run from each operation's intended start, at " + abbreviated(r.Latency[0].TargetRate) + " operations a second."
			}
		}
		figures = append(figures, figureOf(slug("latency", c.CellID), "Latency: "+c.title(),
			"The time within which each percentile of operations finished, on a logarithmic scale. Lower is better. "+pace,
			each(latencyOps(rs), func(op string) chart.Panel { return g.latencyPanel(op, rs) }))...)
	}
	return figures
}

// nines places a percentile on an axis that gives 90, 99 and 99.9 equal room.
func nines(percentile float64) float64 { return -math.Log10(1 - percentile/100) }

func (g *group) latencyPanel(op string, rs []*results.Result) chart.Lines {
	panel := chart.Lines{Title: op, Large: true, Y: chart.Axis{Label: "latency", Log: true, Format: nanoseconds}}
	last := 0.0
	for _, r := range rs {
		for _, l := range filter(r.Latency, func(l results.Latency) bool { return l.Op == op }) {
			points := latencyPoints(l)
			for _, p := range points {
				last = max(last, p.X)
			}
			panel.Series = append(panel.Series, chart.Series{Name: r.Map, Style: g.styles[r.Map], Points: points})
		}
	}
	panel.X = chart.Axis{Label: "percentile", Ticks: []float64{nines(50)}, Format: func(x float64) string {
		return strconv.FormatFloat(100-100*math.Pow(10, -x), 'g', int(max(2, x)), 64)
	}}
	for x := 1.0; x <= last+0.01; x++ {
		panel.X.Ticks = append(panel.X.Ticks, x)
	}
	return panel
}

// latencyPoints goes from the median to the highest percentile that the count of operations supports.
func latencyPoints(l results.Latency) (points []chart.Point) {
	curve := l.Curve
	if len(curve) == 0 {
		curve = []results.Quantile{{Percentile: 50, Time: l.P50}, {Percentile: 99, Time: l.P99}, {Percentile: 99.9, Time: l.P999}}
	}
	for _, q := range curve {
		if x := nines(q.Percentile); q.Percentile >= 50 && x <= math.Log10(float64(l.Count))+1e-6 {
			points = append(points, chart.Point{X: x, Y: float64(max(q.Time, 1))})
		}
	}
	return points
}

// memoryFigures has a panel for each pair of types and size.
func (g *group) memoryFigures() []chart.Figure {
	keys, cells := partition(g.cells, func(c cell) results.CellID {
		return results.CellID{Keys: c.Keys, Values: c.Values, Size: c.Size, Hash: c.Hash}
	})
	slices.SortStableFunc(keys, heaviestFirst)
	var panels []chart.Panel
	for _, id := range keys {
		if rows := g.memoryRows(cells[id]); rows != nil {
			panels = append(panels, chart.Rows{Title: conditions(id), X: chart.Axis{Label: "bytes an entry"}, Rows: rows})
		}
	}
	return figureOf("memory", "Live heap for each entry",
		"Live heap for each entry, after a collection. Shorter is better. A bar is the median over the cells of that size, and its error bar their range.", panels)
}

func (g *group) memoryRows(cells []cell) (rows []chart.Row) {
	for _, name := range g.ranked {
		var values []float64
		for _, c := range cells {
			if r := c.valid(name); r != nil && bytesPerEntry(r).known {
				values = append(values, bytesPerEntry(r).value)
			}
		}
		if values != nil {
			median := estimateOf(values).median
			rows = append(rows, chart.Row{Name: name, Style: g.styles[name], Value: median,
				Lo: slices.Min(values), Hi: slices.Max(values), Label: figure(median)})
		}
	}
	slices.SortStableFunc(rows, func(a, b chart.Row) int { return cmp.Compare(a.Value, b.Value) })
	return rows
}

// stallFigures has a panel for each cell in which the experiment was made.
func (g *group) stallFigures() []chart.Figure {
	var panels []chart.Panel
	for _, c := range g.cells {
		var rows []chart.Row
		for _, r := range g.rankedResults(c) {
			if share := kept(r.Stall); share.known {
				row := chart.Row{Name: r.Map, Style: g.styles[r.Map], Value: 100 * share.value, Label: percent(share.value)}
				free, stalled := throughput(r.Stall.Free).median, throughput(r.Stall.Stalled)
				row.Lo, row.Hi = 100*stalled.lo/free, 100*stalled.hi/free
				if r.Stall.Blocked > 0 {
					row.Label += fmt.Sprintf(", %d of %d blocked", r.Stall.Blocked, r.Stall.Workers)
				}
				rows = append(rows, row)
			}
		}
		if rows != nil {
			slices.SortStableFunc(rows, func(a, b chart.Row) int { return cmp.Compare(b.Value, a.Value) })
			panels = append(panels, chart.Rows{Title: c.brief(), X: chart.Axis{Label: "throughput kept (%)"}, Reference: 100, Rows: rows})
		}
	}
	return figureOf("stall", "What the other threads get done while one is stopped in an update", g.stallCaption(), panels)
}

// stallCaption also accounts for the maps that have no bar.
func (g *group) stallCaption() string {
	var places, skipped []string
	for _, c := range g.cells {
		for _, r := range filter(g.rankedResults(c), func(r *results.Result) bool { return r.Stall != nil }) {
			if places = append(places, r.Stall.Where); r.Stall.Skipped != "" {
				skipped = append(skipped, fmt.Sprintf(" %s is left out: %s.", r.Map, r.Stall.Skipped))
			}
		}
	}
	where := cmp.Or(strings.Join(without(distinct(places), ""), " or "), "in the middle of an update")
	return "One worker is stopped " + where + ". A bar is the others' median throughput meanwhile, as a share of theirs " +
		"without the stall. A worker is blocked if it could not go on until the stopped one did." + strings.Join(distinct(skipped), "")
}
