// Package chart draws the harness's figures with gonum/plot, in one style, as SVG and PDF.
//
// A [Figure] is a set of panels that share a legend. A page shows each panel as an SVG of its own,
// so that they reflow; an exported figure has them in a grid. All text may come from users.
package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/lockfree/internal/tool/literal"
)

// A Figure is one or more panels under one title.
type Figure struct {
	Name    string // the stem of its file names
	Title   string
	Key     string // one line under an exported figure, if it cannot be read without
	Caption string // shown on a page, and left out of exported files
	Panels  []Panel
}

// A Panel is one pair of axes: [Lines] or [Rows].
type Panel interface {
	title() string
	size() (width, height vg.Length)
	series() []Series // what the legend has to explain
	draw(draw.Canvas)
}

// An Axis says how values are laid out and labelled.
type Axis struct {
	Label  string
	Log    bool                 // values that are not positive are then left out
	Span   []float64            // values to make room for, so that several panels share a scale
	Ticks  []float64            // nil means automatic
	Format func(float64) string // of tick labels; nil means a short decimal
}

// Legend returns the figure's named series, each once, in order of appearance.
func (f Figure) Legend() []Series {
	var legend []Series
	for _, p := range f.Panels {
		for _, s := range p.series() {
			if s.Name != "" && !slices.ContainsFunc(legend, func(l Series) bool { return l.Name == s.Name }) {
				legend = append(legend, s)
			}
		}
	}
	return legend
}

var (
	ink      = rgb(0x222222)
	faintInk = rgb(0x666666)
	gridInk  = rgb(0xE6E6E6)
	paper    = rgb(0xFFFFFF)
)

// Type sizes, in points.
const (
	smallType = 8
	bodyType  = 9
	titleType = 11
)

func typeStyle(size vg.Length, c color.Color) text.Style {
	return text.Style{
		Color:   c,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// fit makes s safe to draw, and cuts its middle out if it is wider than width.
func fit(s string, style text.Style, width vg.Length) string {
	s = literal.Text(s)
	runes := []rune(s)
	for keep := min(len(runes)/2, 100); style.Width(s) > width && keep > 0; keep-- {
		s = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return s
}

// newPlot returns empty axes in the house style.
func newPlot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.TextStyle.Font = typeStyle(bodyType+0.5, ink).Font
	p.Title.TextStyle.Color = ink
	p.Title.Padding = 5
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Padding = 0
		a.LineStyle = draw.LineStyle{Color: faintInk, Width: 0.5}
		a.Tick.LineStyle = a.LineStyle
		a.Tick.Length = 3
		a.Tick.Label.Font, a.Tick.Label.Color = typeStyle(smallType, ink).Font, ink
	}
	return p
}

// drawLabelled draws p with a title and axis labels. gonum's own labels squeeze a logarithmic axis,
// because it makes room for them around the arithmetic middle.
func drawLabelled(c draw.Canvas, p *plot.Plot, title, xLabel, yLabel string) {
	const room = 12
	inner := draw.Crop(c, 0, 0, room, 0)
	if yLabel != "" {
		inner = draw.Crop(inner, room, 0, 0, 0)
	}
	p.Title.Text = fit(title, p.Title.TextStyle, inner.Size().X)
	p.Draw(inner)
	middle := p.DataCanvas(inner)
	style := typeStyle(smallType, ink)
	style.XAlign = draw.XCenter
	x, y := middle.Center().X, middle.Center().Y
	c.FillText(style, vg.Point{X: x, Y: c.Min.Y + 2}, fit(xLabel, style, 2*min(x-c.Min.X, c.Max.X-x)))
	style.Rotation = math.Pi / 2
	c.FillText(style, vg.Point{X: c.Min.X + smallType - 2, Y: y}, fit(yLabel, style, 2*min(y-c.Min.Y, c.Max.Y-y)))
}

// admits reports whether v has a place on the axis.
func (a Axis) admits(v float64) bool {
	return math.Abs(v) < 1e30 && (!a.Log || v > 1e-30)
}

// apply sets up target to span values, and the axis's own ticks, with a margin.
func (a Axis) apply(target *plot.Axis, values []float64) {
	values = slices.DeleteFunc(slices.Concat(values, a.Span, a.Ticks), func(v float64) bool { return !a.admits(v) })
	if len(values) == 0 {
		values = []float64{1}
	}
	lo, hi := slices.Min(values), slices.Max(values)
	const margin = 0.06
	if a.Log {
		pad := max(math.Pow(hi/lo, margin), 1.05)
		target.Scale, target.Min, target.Max = plot.LogScale{}, lo/pad, hi*pad
	} else {
		pad := max((hi-lo)*margin, math.Abs(hi)*1e-6)
		if lo == hi {
			pad = max(pad, 1)
		}
		target.Min, target.Max = lo-pad, hi+pad
		if lo == 0 && a.Ticks == nil {
			target.Min = 0
		}
	}
	target.Tick.Marker = a.ticks(target.Min, target.Max)
}

// grid rules a faint line at each tick of the chosen axes.
type grid struct{ vertical, horizontal bool }

func (g grid) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var path vg.Path
	if g.vertical {
		for _, t := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
			segment(&path, x(t.Value), c.Min.Y, x(t.Value), c.Max.Y)
		}
	}
	if g.horizontal {
		for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
			segment(&path, c.Min.X, y(t.Value), c.Max.X, y(t.Value))
		}
	}
	stroke(c, path, draw.LineStyle{Color: gridInk, Width: 0.5})
}

func segment(path *vg.Path, x0, y0, x1, y1 vg.Length) {
	path.Move(vg.Point{X: x0, Y: y0})
	path.Line(vg.Point{X: x1, Y: y1})
}

func stroke(c draw.Canvas, path vg.Path, style draw.LineStyle) {
	if len(path) > 0 {
		c.SetLineStyle(style)
		c.Stroke(path)
	}
}
