package draw

import (
	"fmt"
	"html"
	"sync"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
)

// A span is text on one line, in one style.
type span struct {
	text string
	size float64
	bold bool
}

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

// width is the span's width in Liberation Sans or Arial. The SVG holds any other font to the same.
func (s span) width() float64 {
	style := font.Font{Typeface: "Liberation", Variant: "Sans"}
	if s.bold {
		style.Weight = xfont.WeightBold
	}
	face := fonts().Lookup(style, font.Length(s.size))
	return float64(face.Width(s.text))
}

// room is what a layout leaves for the span. It allows for DejaVu Sans, about a seventh wider,
// in Graphviz and in the viewers that ignore textLength.
func (s span) room() float64 { return s.width() * 8 / 7 }

// An anchor says which point of a span's baseline is placed.
type anchor string

const (
	start  anchor = "start"
	middle anchor = "middle"
	end    anchor = "end"
)

func (c *canvas) text(x, y float64, at anchor, ink string, s span) {
	if s.text == "" {
		return
	}
	attributes := ""
	if len(s.text) > 1 || unicode.IsDigit(rune(s.text[0])) { // one letter fits anywhere, and a monospaced f would be crushed
		attributes = fmt.Sprintf(` textLength="%.1f" lengthAdjust="spacingAndGlyphs"`, s.width())
	}
	if s.bold {
		attributes += ` font-weight="bold"`
	}
	c.printf(`<text x="%v" y="%v" font-size="%v"%s fill="%s" text-anchor="%s">%s</text>`, x, y, s.size, attributes, ink, at, html.EscapeString(s.text))
}
