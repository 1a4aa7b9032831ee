package draw

import (
	"strconv"
	"strings"
)

// A diagram is boxes and arrows, with places in pixels. Each map has a function
// that makes one, and each format a method that writes one.
type diagram struct {
	title  string
	boxes  []*box
	arrows []arrow
	labels []label // left out of DOT, where the boxes move
	legend []key
	notes  []string
	footer string
}

// A box is a grid of cells, under a heading if it has one.
type box struct {
	x, y    float64 // of the top left corner
	heading string
	tone    tone
	rows    [][]cell  // all of one length
	widths  []float64 // of the columns
}

type cell struct {
	text  string
	value string // in small type after the text
	tone  tone
	bold  bool
}

// A tone is a fill, with the ink for text on it and the line around it.
type tone struct{ fill, ink, line string }

// The hues are from Masataka Okabe and Kei Ito's palette for colour-blind readers.
var (
	bare   = tone{"", "#444444", ""}
	vacant = tone{"#FFFFFF", "#888888", "#999999"}
	grey   = tone{"#E9E9E9", "#222222", "#666666"}
	blue   = tone{"#D3E8F5", "#222222", "#0072B2"}
	orange = tone{"#FBE0C8", "#222222", "#D55E00"}
	green  = tone{"#CFEDE2", "#222222", "#008A64"}
	pink   = tone{"#F4DDEA", "#222222", "#B85C8F"}
	yellow = tone{"#FBF3C0", "#222222", "#A88400"}
)

// hue returns the i-th of the tones that tell owners apart.
func hue(i int) tone {
	hues := []tone{blue, orange, green, pink, yellow}
	return hues[i%len(hues)]
}

// A port is a cell of a box.
type port struct {
	*box
	row, column int
}

// An arrow runs down from a cell to the top of a box.
type arrow struct {
	from port
	to   port
	kind arrowKind
	ink  string
}

type arrowKind int

const (
	pointer  arrowKind = iota
	hint               // a dashed pointer
	sideways           // a pointer to the left of a cell
	step               // from cell to cell along a row; no pointer, and left out of DOT
)

type label struct {
	x, y float64 // of the left end of the baseline
	text string
}

// A key says what a tone means.
type key struct {
	tone tone
	text string
}

// Sizes, in pixels.
const (
	bodyType      = 16
	smallType     = 14
	titleType     = 24
	rowHeight     = 30
	headingHeight = 22
	leastWidth    = 24
	padding       = 6
)

// spans returns the cell's text and its value, and the space between them.
func (c cell) spans() (text, value span, gap float64) {
	rest, spaced := strings.CutPrefix(c.value, " ")
	if spaced {
		gap = 4
	}
	return span{c.text, bodyType, c.bold}, span{rest, smallType, false}, gap
}

func (b *box) headingSpan() span { return span{b.heading, smallType, true} }

// newBox makes each column as wide as its text needs, and at least least.
func newBox(heading string, t tone, least float64, rows ...[]cell) *box {
	b := &box{heading: heading, tone: t, rows: rows, widths: make([]float64, len(rows[0]))}
	least = max(least, (b.headingSpan().room()+2*padding)/float64(len(b.widths)))
	for _, row := range rows {
		for i, c := range row {
			text, value, gap := c.spans()
			b.widths[i] = max(b.widths[i], least, text.room()+gap+value.room()+2*padding)
		}
	}
	return b
}

func (s *script) entryCell(e entry, t tone) cell {
	return cell{text: s.label(e.Key), value: " = " + strconv.FormatUint(e.Value, 10), tone: t, bold: true}
}

func (b *box) left(column int) float64 {
	x := b.x
	for _, w := range b.widths[:column] {
		x += w
	}
	return x
}

func (b *box) top(row int) float64 {
	if b.heading == "" {
		return b.y + float64(row)*rowHeight
	}
	return b.y + headingHeight + float64(row)*rowHeight
}

func (b *box) right() float64  { return b.left(len(b.widths)) }
func (b *box) bottom() float64 { return b.top(len(b.rows)) }
func (b *box) width() float64  { return b.right() - b.x }

func (p port) centre() (x, y float64) {
	return p.left(p.column) + p.widths[p.column]/2, p.top(p.row) + rowHeight/2
}
