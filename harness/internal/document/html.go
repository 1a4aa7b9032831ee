package document

import (
	_ "embed"
	"fmt"
	"html"
	"html/template"
	"io"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/chart"
	"example.com/lockfree/internal/tool/literal"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string

	pageTemplate = template.Must(template.New("page").Parse(pageSource))
)

// WriteHTML writes the document as one page, which has no script and loads nothing.
func (d Document) WriteHTML(w io.Writer) error {
	h := new(htmlWriter)
	for _, b := range d.Blocks {
		b.html(h)
	}
	return pageTemplate.Execute(w, struct {
		Title    string
		Sections []string
		Style    template.CSS
		Body     template.HTML
	}{literal.Text(d.Title), h.sections, template.CSS(pageStyle + h.style()), template.HTML(h.out.String())})
}

type htmlWriter struct {
	out      strings.Builder
	sections []string // the headings so far
	colors   []string // of the series in legends
}

func escape(s string) string { return html.EscapeString(literal.Text(s)) }

func (h *htmlWriter) printf(format string, args ...any) { fmt.Fprintf(&h.out, format, args...) }

// style returns the rules by which a cleared box in a legend hides the series of its colour.
func (h *htmlWriter) style() string {
	var rules strings.Builder
	for _, c := range h.colors {
		fmt.Fprintf(&rules, "figure:has(input[value='%[1]s']:not(:checked)) .panels path[style*='%[1]s'] { opacity: 0 }\n", c)
	}
	return rules.String()
}

func (s Heading) html(h *htmlWriter) {
	h.printf("<h2 id=\"s%d\">%s</h2>\n", len(h.sections), escape(string(s)))
	h.sections = append(h.sections, literal.Text(string(s)))
}

func (s Subheading) html(h *htmlWriter) { h.printf("<h3>%s</h3>\n", escape(string(s))) }
func (p Paragraph) html(h *htmlWriter)  { h.printf("<p>%s</p>\n", escape(string(p))) }
func (n Note) html(h *htmlWriter)       { h.printf("<p class=\"note\">%s</p>\n", escape(string(n))) }
func (c Code) html(h *htmlWriter)       { h.printf("<pre>%s</pre>\n", escape(string(c))) }
func (l List) html(h *htmlWriter)       { h.list("list", "", l) }

func (a Alert) html(h *htmlWriter) {
	if a.Severe {
		h.list("alert severe", "<b>Failed:</b> ", a.Items)
	} else {
		h.list("alert", "<b>Warning:</b> ", a.Items)
	}
}

func (h *htmlWriter) list(class, lead string, items []string) {
	if len(items) == 0 {
		return
	}
	h.printf("<ul class=%q>\n", class)
	for _, item := range items {
		h.printf("<li>%s%s\n", lead, escape(item))
	}
	h.printf("</ul>\n")
}

func (f Fold) html(h *htmlWriter) {
	open := ""
	if f.Open {
		open = " open"
	}
	h.printf("<details%s><summary>%s</summary>\n", open, escape(f.Title))
	for _, b := range f.Blocks {
		b.html(h)
	}
	h.printf("</details>\n")
}

func (f Figure) html(h *htmlWriter) {
	h.printf("<figure>\n")
	if legend := chart.Figure(f).Legend(); len(legend) > 0 {
		h.printf(`<div class="legend">`)
		for _, s := range legend {
			if !slices.Contains(h.colors, s.Style.Hex()) {
				h.colors = append(h.colors, s.Style.Hex())
			}
			h.printf(`<label><input type="checkbox" value="%s" checked>%s%s</label>`, s.Style.Hex(), s.Style.KeySVG(), escape(s.Name))
		}
		h.printf("</div>\n")
	}
	for i, p := range f.Panels {
		svg, width := chart.PanelSVG(p)
		if i == 0 {
			h.printf("<div class=\"panels\" style=\"--panel:%.0fpt\">\n", width)
		}
		h.printf("%s", svg)
		if i == len(f.Panels)-1 {
			h.printf("</div>\n")
		}
	}
	if f.Caption != "" {
		h.printf("<figcaption>%s</figcaption>\n", escape(f.Caption))
	}
	h.printf("</figure>\n")
}

// html leaves out the end tags of rows and cells, as HTML allows, since a page has thousands.
func (t Table) html(h *htmlWriter) {
	h.printf("<div class=\"scroll\" tabindex=\"0\"><table>\n<thead>")
	for i, row := range t.grid() {
		tag := "td"
		if i == 0 {
			tag = "th"
		}
		h.printf("<tr>")
		for j, cell := range row {
			h.printf("<%s%s>%s", tag, cell.class(t.Columns[j]), escape(cell.Text))
		}
		if h.printf("\n"); i == 0 {
			h.printf("<tbody>")
		}
	}
	h.printf("</table></div>\n")
}

var toneClasses = map[Tone]string{Good: "good", Bad: "bad", Muted: "muted"}

// class returns the cell's class attribute, if it needs one.
func (c Cell) class(column Column) string {
	var classes []string
	if !column.Numeric {
		classes = append(classes, "t")
	}
	if c.Strong {
		classes = append(classes, "b")
	}
	if c.Tone != Plain {
		classes = append(classes, toneClasses[c.Tone])
	}
	if c.Heat != 0 {
		classes = append(classes, fmt.Sprintf("h%d", max(-MaxHeat, min(c.Heat, MaxHeat))))
	}
	if len(classes) == 0 {
		return ""
	}
	return ` class="` + strings.Join(classes, " ") + `"`
}
