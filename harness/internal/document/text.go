package document

import (
	"io"
	"slices"
	"strings"

	"github.com/clipperhouse/displaywidth"
	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"example.com/lockfree/internal/tool/literal"
)

// Width is the most columns that a line of WriteText takes.
const Width = 100

// WriteText writes the document for a terminal. It uses escape sequences only if color is set.
func (d Document) WriteText(w io.Writer, color bool) error {
	t := &textWriter{color: color}
	for _, b := range d.Blocks {
		b.text(t)
	}
	if t.err != nil {
		return t.err
	}
	_, err := io.WriteString(w, t.out.String())
	return err
}

type textWriter struct {
	out   strings.Builder
	color bool
	err   error
}

// Parameters of the escape sequence that sets a terminal's colours.
const (
	bold   = "1"
	yellow = "33"
)

var toneCodes = map[Tone]string{Good: "36", Bad: "31", Muted: "2"}

func (t *textWriter) paint(s, code string) string {
	if !t.color || code == "" || s == "" {
		return s
	}
	return "\x1b[" + code + "m" + s + "\x1b[0m"
}

// gap separates a block from the one before.
func (t *textWriter) gap() {
	if t.out.Len() > 0 {
		t.out.WriteString("\n")
	}
}

// write wraps s, with prefix before its first line and as much space before the others.
func (t *textWriter) write(prefix, s, code string) {
	for _, line := range wrap(literal.Text(s), Width-len(prefix)) {
		t.out.WriteString(t.paint(prefix+line, code) + "\n")
		prefix = strings.Repeat(" ", len(prefix))
	}
}

func (t *textWriter) block(prefix, code string, items ...string) {
	if len(items) > 0 {
		t.gap()
	}
	for _, item := range items {
		t.write(prefix, item, code)
	}
}

func (h Heading) text(t *textWriter)    { t.block("== ", bold, string(h)) }
func (h Subheading) text(t *textWriter) { t.block("", bold, string(h)) }
func (p Paragraph) text(t *textWriter)  { t.block("", "", string(p)) }
func (n Note) text(t *textWriter)       { t.block("", toneCodes[Muted], string(n)) }
func (l List) text(t *textWriter)       { t.block("- ", "", l...) }
func (Figure) text(*textWriter)         {}

// text continues a long command as a shell does, so that no line of it is a command by itself.
func (c Code) text(t *textWriter) {
	t.gap()
	t.out.WriteString("  " + strings.Join(wrap(literal.Text(string(c)), Width-6), " \\\n    ") + "\n")
}

func (a Alert) text(t *textWriter) {
	if a.Severe {
		t.block("FAILED: ", toneCodes[Bad], a.Items...)
	} else {
		t.block("Warning: ", yellow, a.Items...)
	}
}

func (f Fold) text(t *textWriter) {
	Subheading(f.Title).text(t)
	for _, b := range f.Blocks {
		b.text(t)
	}
}

// columnGap is the space between two columns.
const columnGap = 2

func (table Table) text(t *textWriter) {
	var out strings.Builder
	writer := table.newWriter(&out)
	grid := table.grid()
	widths := fitWidths(grid)
	for i, row := range grid {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = t.cell(cell, widths[j])
		}
		if i == 0 {
			writer.Header(cells)
		} else if err := writer.Append(cells); err != nil {
			t.err = err
		}
	}
	if err := writer.Render(); err != nil {
		t.err = err
	}
	t.gap()
	for line := range strings.Lines(out.String()) {
		t.out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
}

func (t *textWriter) cell(c Cell, width int) string {
	code := toneCodes[c.Tone]
	if c.Strong {
		code = strings.TrimSuffix(bold+";"+code, ";")
	}
	lines := wrap(literal.Text(c.Text), width)
	for i, line := range lines {
		lines[i] = t.paint(line, code)
	}
	return strings.Join(lines, "\n")
}

func (table Table) newWriter(w io.Writer) *tablewriter.Table {
	var alignment tw.Alignment
	for _, c := range table.Columns {
		if c.Numeric {
			alignment = append(alignment, tw.AlignRight)
		} else {
			alignment = append(alignment, tw.AlignLeft)
		}
	}
	return tablewriter.NewTable(w,
		tablewriter.WithEastAsian(tw.Off), // or the locale would change the output
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders:  tw.BorderNone,
			Symbols:  tw.NewSymbolCustom("plain").WithRow("-"),
			Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.Lines{ShowHeaderLine: tw.On}},
		})),
		tablewriter.WithPadding(tw.Padding{Left: " ", Right: " ", Overwrite: true}),
		tablewriter.WithAlignment(alignment),
		tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone),
		tablewriter.WithRowAutoWrap(tw.WrapNone))
}

// fitWidths returns the columns' widths. If the table is too wide, it takes from the widest column
// that can wrap at a space, and breaks words only once there is none.
func fitWidths(grid [][]Cell) []int {
	widths, words := make([]int, len(grid[0])), make([]int, len(grid[0]))
	total := columnGap * len(widths)
	for j := range widths {
		for _, row := range grid {
			text := literal.Text(row[j].Text)
			widths[j] = max(widths[j], min(Width, displaywidth.String(text)))
			for word := range strings.FieldsSeq(text) {
				words[j] = max(words[j], min(longestWord, displaywidth.String(word)))
			}
		}
		total += widths[j]
	}
	for ; total > Width && slices.Max(widths) > 2; total-- {
		widest := -1
		for j, width := range widths {
			if width > words[j] && (widest < 0 || width > widths[widest]) {
				widest = j
			}
		}
		if widest < 0 {
			widest = slices.Index(widths, slices.Max(widths))
		}
		widths[widest]--
	}
	return widths
}

// longestWord is the widest word that other columns give way to.
const longestWord = 24

// wrap breaks s into lines of at most width columns: at spaces, or else within a word.
func wrap(s string, width int) []string {
	var lines []string
	line, used := "", 0
	for word := range strings.FieldsSeq(s) {
		if used > 0 && used+1+displaywidth.String(word) > width {
			lines, line, used = append(lines, line), "", 0
		} else if used > 0 {
			line, used = line+" ", used+1
		}
		for g := displaywidth.StringGraphemes(word); g.Next(); {
			if used > 0 && used+g.Width() > width {
				lines, line, used = append(lines, line), "", 0
			}
			line, used = line+g.Value(), used+g.Width()
		}
	}
	return append(lines, line)
}
