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

// figureOf returns a list of one figure, or none if there is nothing to draw.
func figureOf(name, title, caption string, panels []chart.Panel) []chart.Figure {
	if len(panels) == 0 {
		return nil
	}
	return []chart.Figure{{Name: name, Title: title, Caption: caption, Panels: panels}}
}

// slug names a file after the parts of id that are set.
func slug(kind string, id results.CellID) string {
	parts := []string{kind, id.Workload, id.Keys, strings.TrimPrefix(id.Values, defaultValues)}
	if id.Size > 0 {
		parts = append(parts, abbreviated(float64(id.Size)))
	}
	if id.Threads > 0 {
		parts = append(parts, strconv.Itoa(id.Threads)+"t")
	}
	return strings.Join(without(without(append(parts, id.Hash), defaultHash), ""), "-")
}

// readMostly is the workload that is most like the use that programs make of a map.
const readMostly = "read-99"

// headlineFigures gives the means over all cells, after those over readMostly's if it is one of several workloads.
func (g *group) headlineFigures() []chart.Figure {
	title := "Throughput as a multiple of " + g.baseline + "'s"
	all, reads := g.meanFigures("headline", title), *g
	if reads.cells = filter(g.cells, func(c cell) bool { return c.Workload == readMostly }); len(reads.cells) == len(g.cells) {
		return all
	}
	return append(reads.meanFigures("read-mostly", title+", at 99% reads"), all...)
}

// meanFigures shows each map's mean ratio to the baseline among the ratios of its cells.
func (g *group) meanFigures(name, title string) []chart.Figure {
	kinds, cellsOf := g.sharedByTypes()
	var panels []chart.Rows
	lo, hi := 0.5, 2.0
	for _, kind := range kinds {
		first := cellsOf[kind][0]
		panel := chart.Rows{Title: fmt.Sprintf("%s keys, %s values, %s", first.Keys, first.Values, countCells(len(cellsOf[kind]))), Reference: 1}
		for _, s := range g.standings(cellsOf[kind]) {
			row := chart.Row{Name: s.name, Style: g.styles[s.name], Value: s.mean.Value(), Parts: s.ratios, Label: ratioCell(s.mean).Text}
			if s.name == g.baseline {
				row.Label = times(1)
			}
			panel.Rows = append(panel.Rows, row)
			lo, hi = min(lo, slices.Min(s.ratios)), max(hi, slices.Max(s.ratios))
		}
		if panel.Rows != nil {
			panels = append(panels, panel)
		}
	}
	axis := chart.Axis{Label: "ratio to " + g.baseline, Log: true, Span: []float64{lo, hi}, Ticks: ratioTicks(lo, hi), Format: ratioTick}
	if panels == nil {
		return nil
	}
	key := "Marks: geometric means, with 95% intervals in the labels. Ticks: single cells. Right is faster. " + same + ": within the noise."
	return []chart.Figure{{Name: name, Title: title, Key: key, Caption: title + ". " + key,
		Panels: each(panels, func(p chart.Rows) chart.Panel { p.X = axis; return p })}}
}

// ratioTicks returns at most seven evenly spaced powers of two between lo and hi, 1 among them.
func ratioTicks(lo, hi float64) (ticks []float64) {
	first, last := math.Log2(lo), math.Log2(hi)
	step := math.Floor((last-first)/7) + 1
	for e := math.Ceil(first/step) * step; e <= last; e += step {
		ticks = append(ticks, math.Exp2(e))
	}
	return ticks
}

func ratioTick(v float64) string {
	if v < 1 {
		return "1/" + short(1/v)
	}
	return short(v) + "×"
}

// A sweep is a dimension of the grid that throughput is plotted against.
type sweep struct {
	name, label string
	log         bool // throughput varies too much along it for a linear axis
	field       func(*results.CellID) *int
}

var (
	byThreads = sweep{"threads", "threads", false, func(id *results.CellID) *int { return &id.Threads }}
	bySize    = sweep{"size", "entries", true, func(id *results.CellID) *int { return &id.Size }}
)

func (s sweep) value(c cell) float64 { return float64(*s.field(&c.CellID)) }

// curves returns the sets of two or more cells that differ only along the sweep.
func (g *group) curves(s sweep) [][]cell {
	cells := filter(g.cells, func(c cell) bool { return s.value(c) > 0 && len(g.order(c)) > 0 })
	keys, curves := partition(cells, s.others)
	return filter(each(keys, func(id results.CellID) []cell { return curves[id] }), func(cs []cell) bool { return len(cs) > 1 })
}

// others returns the cell's place in all dimensions but the sweep's.
func (s sweep) others(c cell) results.CellID {
	id := c.CellID
	*s.field(&id) = 0
	return id
}

// heaviestFirst orders by types, then from the most threads and entries down.
func heaviestFirst(a, b results.CellID) int {
	return cmp.Or(byTypes(a, b), cmp.Compare(b.Threads, a.Threads), cmp.Compare(b.Size, a.Size))
}

const (
	throughputLabel = "million operations a second"
	errorBars       = "Medians. Error bars are 95% confidence intervals or, with under 6 rounds, the range of the rounds."
)

// sweepFigures returns a figure for each setting of the other dimensions, with a panel for each workload.
func (g *group) sweepFigures(s sweep) (figures []chart.Figure) {
	keys, curves := partition(g.curves(s), func(curve []cell) results.CellID {
		id := s.others(curve[0])
		id.Workload = ""
		return id
	})
	slices.SortStableFunc(keys, heaviestFirst)
	for _, id := range keys {
		figures = append(figures, figureOf(slug(s.name, id), "Throughput against "+s.name+": "+conditions(id),
			errorBars+" Curves are set slightly apart sideways. Click a name in the legend to hide its curve.",
			each(curves[id], func(curve []cell) chart.Panel { return g.sweepPanel(s, curve, len(curves[id]) <= 3) }))...)
	}
	return figures
}

func (g *group) sweepPanel(s sweep, curve []cell, large bool) chart.Lines {
	panel := chart.Lines{
		Title: curve[0].Workload,
		Large: large,
		Dodge: true,
		X:     chart.Axis{Label: s.label, Log: true, Ticks: each(curve, s.value), Format: abbreviated},
		Y:     chart.Axis{Label: throughputLabel, Log: s.log},
	}
	for _, name := range g.ranked {
		points := each(filter(curve, func(c cell) bool { return c.valid(name) != nil }), func(c cell) chart.Point {
			e := c.speed(name)
			return chart.Point{X: s.value(c), Y: e.median / 1e6, Lo: e.lo / 1e6, Hi: e.hi / 1e6}
		})
		if len(points) > 0 {
			panel.Series = append(panel.Series, chart.Series{Name: name, Style: g.styles[name], Points: points})
		}
	}
	return panel
}

// loneFigures shows the throughput of the cells that lie on no curve.
func (g *group) loneFigures() []chart.Figure {
	onCurves := slices.Concat(append(g.curves(byThreads), g.curves(bySize)...)...)
	var panels []chart.Panel
	for _, c := range g.cells {
		rows := each(g.order(c), func(name string) chart.Row {
			e := c.speed(name)
			return chart.Row{Name: name, Style: g.styles[name], Value: e.median / 1e6, Lo: e.lo / 1e6, Hi: e.hi / 1e6, Label: mega(e.median)}
		})
		if len(rows) > 0 && !slices.Contains(onCurves, c) {
			panels = append(panels, chart.Rows{Title: c.brief(), X: chart.Axis{Label: throughputLabel}, Rows: rows})
		}
	}
	return figureOf("throughput", "Throughput", errorBars, panels)
}
