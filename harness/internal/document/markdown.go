package document

import (
	"io"
	"regexp"
	"strings"

	"example.com/lockfree/internal/tool/literal"
)

// WriteMarkdown writes the document as GitHub-flavoured Markdown.
func (d Document) WriteMarkdown(w io.Writer) error {
	m := new(markdownWriter)
	m.block("# ", d.Title)
	for _, b := range d.Blocks {
		b.markdown(m)
	}
	_, err := io.WriteString(w, strings.TrimSuffix(m.String(), "\n"))
	return err
}

type markdownWriter struct{ strings.Builder }

var (
	inlineMarkup = strings.NewReplacer(
		"&", "&amp;", "<", "&lt;", ">", "&gt;", `\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`,
		"[", `\[`, "]", `\]`, "|", `\|`, "#", `\#`, "$", `\$`, "://", `\://`, "www.", `www\.`)
	listMarker = regexp.MustCompile(`^([0-9]*)([-+]|[.)](?: |$))`)
)

// inline escapes s for use within a line.
func inline(s string) string {
	s = inlineMarkup.Replace(strings.TrimSpace(literal.Text(s)))
	if strings.Count(s, "~") > 1 { // a single one strikes nothing out
		s = strings.ReplaceAll(s, "~", `\~`)
	}
	return s
}

// block writes each item on a line after prefix, and then an empty line.
func (m *markdownWriter) block(prefix string, items ...string) {
	for _, item := range items {
		m.WriteString(prefix + listMarker.ReplaceAllString(inline(item), `$1\$2`) + "\n")
	}
	if len(items) > 0 {
		m.WriteString("\n")
	}
}

func (h Heading) markdown(m *markdownWriter)    { m.block("## ", string(h)) }
func (h Subheading) markdown(m *markdownWriter) { m.block("### ", string(h)) }
func (p Paragraph) markdown(m *markdownWriter)  { m.block("", string(p)) }
func (n Note) markdown(m *markdownWriter)       { m.block("", string(n)) }
func (l List) markdown(m *markdownWriter)       { m.block("- ", l...) }
func (Figure) markdown(*markdownWriter)         {}

func (c Code) markdown(m *markdownWriter) {
	// The text is one line, so it could end the block only if it began with a fence.
	fence := "```"
	for strings.Contains(string(c), fence) {
		fence += fence
	}
	m.WriteString(fence + "text\n" + literal.Text(string(c)) + "\n" + fence + "\n\n")
}

func (a Alert) markdown(m *markdownWriter) {
	if a.Severe {
		m.block("- **Failed:** ", a.Items...)
	} else {
		m.block("- **Warning:** ", a.Items...)
	}
}

func (f Fold) markdown(m *markdownWriter) {
	Subheading(f.Title).markdown(m)
	for _, b := range f.Blocks {
		b.markdown(m)
	}
}

func (t Table) markdown(m *markdownWriter) {
	for i, row := range t.grid() {
		for _, cell := range row {
			text := inline(cell.Text)
			if cell.Strong && text != "" {
				text = "**" + text + "**"
			}
			m.WriteString("| " + text + " ")
		}
		m.WriteString("|\n")
		if i == 0 {
			for _, c := range t.Columns {
				m.WriteString(map[bool]string{false: "|---", true: "|--:"}[c.Numeric])
			}
			m.WriteString("|\n")
		}
	}
	m.WriteString("\n")
}
