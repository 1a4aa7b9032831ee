package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.com/lockfree/internal/tool/literal"
)

// SVG returns the whole figure as an SVG file.
func (f Figure) SVG() string {
	l := f.layout()
	return svg(f.Title, l.width, l.height, l.draw)
}

// PanelSVG returns one panel as an svg element, and its natural width in points.
func PanelSVG(p Panel) (element string, width float64) {
	w, h := p.size()
	return svg(p.title(), w, h, func(c draw.Canvas) { drawPanel(p, c) }), w.Points()
}

// KeySVG returns the style's sample for a legend, as an svg element.
func (s Style) KeySVG() string {
	return svg("", keyWidth, keyHeight, func(c draw.Canvas) { s.drawKey(c, vg.Point{Y: keyHeight / 2}) })
}

// vgsvg names one font, which few computers have, on every piece of text. The root element names
// it once instead, with others of the same metrics. Users' text cannot match, as its quotes are escaped.
var textStyle = regexp.MustCompile(`\s*style="font-family:[^"]*?font-size:`)

// shorten drops spaces, and the colour of text, which the root element has too.
var shorten = strings.NewReplacer(`" />`+"\n", `"/>`, `"scale(1, -1)"`, `"scale(1,-1)"`, `;fill:#222222"`, `"`)

func svg(label string, width, height vg.Length, paint func(draw.Canvas)) string {
	canvas := vgsvg.New(width, height)
	measured := &measuringCanvas{Canvas: roundedCanvas{canvas}}
	paint(draw.NewCanvas(measured, width, height))
	var out bytes.Buffer
	canvas.WriteTo(&out) // a Buffer cannot fail
	body := out.String()
	body = body[strings.Index(body, "<g "):]
	body = textStyle.ReplaceAllStringFunc(body, func(string) string { return measured.nextLength() + ` style="font-size:` })
	body = shorten.Replace(body)
	role := `aria-hidden="true"`
	if label != "" {
		role = `role="img" aria-label="` + html.EscapeString(literal.Text(label)) + `"`
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.5[1]gpt" height="%.5[2]gpt" viewBox="0 0 %.5[1]g %.5[2]g" `+
		`fill="#222222" font-family="Liberation Sans,Arial,Helvetica,sans-serif" text-rendering="geometricPrecision" %[3]s>%[4]s`, width.Points(), height.Points(), role, body)
}

// A measuringCanvas notes the width that each piece of text has in the layout.
type measuringCanvas struct {
	vg.Canvas
	widths []vg.Length
}

func (c *measuringCanvas) FillString(f font.Face, at vg.Point, s string) {
	c.widths = append(c.widths, f.Width(s))
	c.Canvas.FillString(f, at, s)
}

// nextLength returns the attributes that hold the next piece of text to that width, in whatever
// font the reader has.
func (c *measuringCanvas) nextLength() string {
	width := c.widths[0]
	c.widths = c.widths[1:]
	return fmt.Sprintf(` textLength="%.1f" lengthAdjust="spacingAndGlyphs"`, width.Points())
}

// A roundedCanvas rounds coordinates to a tenth of a point, which no eye sees, to keep pages small.
type roundedCanvas struct{ vg.Canvas }

func (c roundedCanvas) Stroke(p vg.Path) { c.Canvas.Stroke(roundPath(p)) }
func (c roundedCanvas) Fill(p vg.Path)   { c.Canvas.Fill(roundPath(p)) }

func (c roundedCanvas) FillString(f font.Face, at vg.Point, s string) {
	c.Canvas.FillString(f, roundPoint(at), s)
}

func roundPath(path vg.Path) vg.Path {
	path = slices.Clone(path)
	for i, part := range path {
		path[i].Pos, path[i].Control = roundPoint(part.Pos), nil
		for _, control := range part.Control {
			path[i].Control = append(path[i].Control, roundPoint(control))
		}
	}
	return path
}

func roundPoint(p vg.Point) vg.Point {
	round := func(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l)*10) / 10) }
	return vg.Point{X: round(p.X), Y: round(p.Y)}
}
