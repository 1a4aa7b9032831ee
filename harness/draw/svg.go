package draw

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

const (
	pageMargin     = 28
	leastPageWidth = 860
	arrowhead      = 9
)

// canvas collects SVG elements. Its numbers are whole pixels, which are sharp,
// and the same on every processor.
type canvas struct{ strings.Builder }

func (c *canvas) printf(format string, args ...any) {
	for i, arg := range args {
		if x, ok := arg.(float64); ok {
			args[i] = int(math.Floor(x + 0.501)) // off the exact half, where rounding errors would decide
		}
	}
	fmt.Fprintf(c, format+"\n", args...)
}

func (d diagram) svg() string {
	var left, right, y float64
	for _, l := range d.labels {
		left = min(left, l.x)
	}
	for _, b := range d.boxes {
		right, y = max(right, b.right()), max(y, b.bottom())
	}
	width := max(right-left, leastPageWidth)
	left -= (width - (right - left)) / 2

	var c canvas
	const titleY = -28.0
	c.text(left, titleY, start, grey.ink, span{d.title, titleType, true})
	for _, a := range d.arrows {
		c.arrow(a, d.landing(a))
	}
	for _, b := range d.boxes {
		c.box(b)
	}
	for _, l := range d.labels {
		c.text(l.x, l.y, start, bare.ink, span{l.text, bodyType, false})
	}
	y = c.legend(d.legend, left, y+22, width)
	for _, note := range d.notes {
		y = c.paragraph(note, left, y+4, width, bodyType, bare.ink)
	}
	y = c.paragraph(d.footer, left, y+6, width, smallType-1, "#777777")

	var page canvas
	x, top := left-pageMargin, titleY-titleType-pageMargin/2
	w, h := width+2*pageMargin, y+pageMargin-top
	page.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%v" height="%v" viewBox="%v %v %v %v" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" text-rendering="geometricPrecision" role="img">`, w, h, x, top, w, h)
	page.printf(`<title>%s</title>`, html.EscapeString(d.title))
	page.printf(`<rect x="%v" y="%v" width="%v" height="%v" fill="#FFFFFF"/>`, x, top, w, h)
	return page.String() + c.String() + "</svg>\n"
}

func (c *canvas) rect(x0, y0, x1, y1 float64, fill, line string) {
	c.printf(`<path d="M%v %vH%vV%vH%vZ" fill="%s" stroke="%s"/>`, x0, y0, x1, y1, x0, fill, line)
}

func (c *canvas) box(b *box) {
	if b.heading != "" {
		c.rect(b.x, b.y, b.right(), b.top(0), b.tone.line, b.tone.line)
		c.text(b.x+padding, b.y+16, start, "#FFFFFF", b.headingSpan())
	}
	// Vacant cells go first, so that their neighbours' lines are on top.
	for _, vacantOnes := range []bool{true, false} {
		for r, row := range b.rows {
			for column, content := range row {
				if (content.tone == vacant) == vacantOnes {
					c.cell(port{b, r, column}, content)
				}
			}
		}
	}
}

func (c *canvas) cell(at port, content cell) {
	if t := content.tone; t.fill != "" {
		c.rect(at.left(at.column), at.top(at.row), at.left(at.column+1), at.top(at.row+1), t.fill, t.line)
	}
	x, y := at.centre()
	y += 5.5
	text, value, gap := content.spans()
	switch ink := content.tone.ink; {
	case value.text == "":
		c.text(x, y, middle, ink, text)
	case text.text == "":
		c.text(x, y, middle, ink, value)
	default: // two elements, since browsers disagree on the textLength of a tspan
		x += (text.width() - value.width()) / 2
		c.text(x-gap/2, y, end, ink, text)
		c.text(x+gap/2, y, start, ink, value)
	}
}

// landing returns where along the top of its box an arrow arrives. The arrows
// to one box are spread out, in the order of their sources.
func (d diagram) landing(a arrow) float64 {
	rivals := slices.DeleteFunc(slices.Clone(d.arrows), func(other arrow) bool { return other.to.box != a.to.box })
	source := func(a arrow) float64 { x, _ := a.from.centre(); return x }
	slices.SortStableFunc(rivals, func(a, b arrow) int { return cmp.Compare(source(a), source(b)) })
	return a.to.x + a.to.width()*float64(1+slices.Index(rivals, a))/float64(1+len(rivals))
}

func (c *canvas) arrow(a arrow, landing float64) {
	x0, y0 := a.from.centre()
	var x1, y1 float64
	if a.kind == sideways || a.kind == step {
		x0, x1, y1 = a.from.left(a.from.column+1), a.to.left(a.to.column), y0
	} else {
		y0, x1, y1 = a.from.bottom(), landing, a.to.y
	}
	dashes := ""
	if a.kind == hint {
		dashes = ` stroke-dasharray="6 4"`
	}
	if y0 == y1 {
		c.printf(`<path d="M%v %vH%v" stroke="%s" stroke-width="2"/>`, x0, y0, x1-arrowhead, a.ink)
		c.printf(`<path d="M%v %vl-%d -4v8z" fill="%s"/>`, x1, y1, arrowhead, a.ink)
		return
	}
	neck := y1 - arrowhead
	c.printf(`<path d="M%v %vC%v %v %v %v %v %v" fill="none" stroke="%s" stroke-width="1.6"%s/>`,
		x0, y0, x0, y0+(neck-y0)*0.7, x1, neck-(neck-y0)*0.6, x1, neck, a.ink, dashes)
	c.printf(`<path d="M%v %vl-4 -%dh8z" fill="%s"/>`, x1, y1, arrowhead, a.ink)
}

// legend and paragraph set their text below y, and return the last baseline.
func (c *canvas) legend(keys []key, left, y, width float64) float64 {
	const swatch = 18
	x := math.Inf(1)
	for _, k := range keys {
		text := span{k.text, bodyType, false}
		w := 2*swatch + text.room()
		if x+w > left+width {
			x, y = left, y+26
		}
		c.rect(x, y-14, x+swatch, y+4, k.tone.fill, k.tone.line)
		c.text(x+swatch+padding, y, start, grey.ink, text)
		x += w
	}
	return y + 4
}

func (c *canvas) paragraph(text string, left, y, width, size float64, ink string) float64 {
	words := strings.Fields(text)
	line := func(n int) span { return span{strings.Join(words[:n], " "), size, false} }
	for len(words) > 0 {
		n := 1
		for n < len(words) && line(n+1).room() <= width {
			n++
		}
		y += 1.35 * size
		c.text(left, y, start, ink, line(n))
		words = words[n:]
	}
	return y
}
