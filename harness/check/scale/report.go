package scale

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/lockfree/harness/internal/chart"
	doc "example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
)

const (
	modelled = "Modelled, not measured: the maps' real code ran on simulated cores."
	leftOut  = "The model leaves out the size of caches, memory bandwidth, sockets, the allocator and the collector, the work " +
		"between accesses, and accesses that it cannot see: inside built-in maps, strings, interfaces and the standard library."
)

// A figure is one column of numbers.
type figure struct {
	name, heading string
	of            func(row) float64
}

func (m *Model) figures() []figure {
	perOp := func(count func(row) int64) func(row) float64 {
		return func(r row) float64 { return float64(count(r)) / float64(r.Ops) }
	}
	steps := perOp(func(r row) int64 { return r.Steps })
	return []figure{
		{"atomic_loads_per_op", "atomic loads", perOp(func(r row) int64 { return r.Loads })},
		{"locked_per_op", "locked", perOp(func(r row) int64 { return r.Locked })},
		{"failed_cas_per_op", "failed CAS", perOp(func(r row) int64 { return r.Failed })},
		{"wait_or_help_steps_per_op", "wait or help", func(r row) float64 {
			return max(steps(r)-float64(r.alone.Steps)/float64(max(r.alone.Ops, 1)), 0)
		}},
		{"lines_per_op", "lines", perOp(func(r row) int64 { return r.Lines })},
		{"transfers_per_op", "transfers", perOp(func(r row) int64 { return r.Transfers })},
		{"hottest_line_transfers_per_op", "of hottest", perOp(func(r row) int64 { return r.Hottest })},
		{"modelled_ceiling_mops", "ceiling", func(r row) float64 { ops, _ := r.ceiling(m.costs); return ops / 1e6 }},
	}
}

func (r row) missing() string { return cmp.Or(r.Fault, r.NotApplicable) }

func (r row) note() string {
	if r.Cut && r.missing() == "" {
		return fmt.Sprintf("only the first %d of %d operations, since the rest would take too long to simulate", r.Ops, r.cell.Shape.Length)
	}
	return r.missing()
}

// group is the row's cell without its cores.
func (r row) group() results.CellID {
	id := r.cell.ID
	id.Threads = 0
	return id
}

// groups returns the rows of each workload, pair of types and size, map by map.
func (m *Model) groups() (all [][]row) {
	for _, r := range m.rows {
		if n := len(all) - 1; n < 0 || all[n][0].group() != r.group() {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], r)
	}
	for _, rows := range all {
		order := slices.Clone(rows)
		place := func(r row) int { return slices.IndexFunc(order, func(o row) bool { return o.subject == r.subject }) }
		slices.SortStableFunc(rows, func(a, b row) int { return place(a) - place(b) })
	}
	return all
}

func title(id results.CellID) string {
	return fmt.Sprintf("%s, %s to %s, size %d", id.Workload, id.Keys, cmp.Or(id.Values, entry.Word), id.Size)
}

// Write writes the model in any format but [report.Benchfmt], which is for measurements.
func (m *Model) Write(w io.Writer, format report.Format, color bool) error {
	switch format {
	case report.Table:
		return m.document().WriteText(w, color)
	case report.Markdown:
		return m.document().WriteMarkdown(w)
	case report.HTML:
		return m.document().WriteHTML(w)
	case report.CSV:
		return m.csv().WriteCSV(w)
	case report.JSON:
		return m.writeJSON(w)
	}
	return fmt.Errorf("a model cannot be written as %s", format)
}

// WriteCharts writes the plot of the ceilings into dir, as SVG and PDF.
func (m *Model) WriteCharts(dir string) error {
	_, err := chart.Export(dir, []chart.Figure{m.chart()})
	return err
}

func (m *Model) document() doc.Document {
	page := doc.Document{Title: "How the maps would scale, modelled"}
	page.Add(doc.Paragraph(fmt.Sprintf("%s The counts are for each operation, with seed %d. A ceiling is in millions of operations a second, "+
		"at %.3g ns a transfer, %.3g ns a locked instruction and %.3g ns a line touched; * marks one that the hottest line sets.",
		modelled, m.seed, m.costs.Transfer, m.costs.Locked, m.costs.Access)), doc.Figure(m.chart()))
	for _, rows := range m.groups() {
		page.Add(doc.Heading(title(rows[0].cell.ID) + " (modelled)"))
		page.Add(m.counts(rows)...)
		if lines := hotLines(rows); lines != nil {
			page.Add(doc.Subheading(fmt.Sprintf("The hottest lines at %d cores", rows[len(rows)-1].cell.ID.Threads)), lines)
		}
	}
	if page.Add(doc.Note(leftOut)); len(m.notes) > 0 {
		page.Add(doc.Alert{Items: m.notes})
	}
	return page
}

func (m *Model) counts(rows []row) []doc.Block {
	table, missing := doc.Table{Columns: slices.Concat(doc.Left("map"), doc.Right("cores"))}, doc.List{}
	for _, f := range m.figures() {
		table.Columns = append(table.Columns, doc.Right(f.heading)...)
	}
	for _, r := range rows {
		if r.missing() != "" {
			missing = append(missing, r.subject.name+": "+r.missing())
			continue
		}
		if r.Cut {
			missing = append(missing, fmt.Sprintf("%s at %d cores: %s", r.subject.name, r.cell.ID.Threads, r.note()))
		}
		texts := []string{r.subject.name, strconv.Itoa(r.cell.ID.Threads)}
		for _, f := range m.figures() {
			texts = append(texts, brief(f.of(r)))
		}
		if _, hot := r.ceiling(m.costs); hot {
			texts[len(texts)-1] = "*" + texts[len(texts)-1]
		}
		table.Add(doc.Cells(texts...)...)
	}
	if len(missing) == 0 {
		return []doc.Block{table}
	}
	return []doc.Block{table, slices.Compact(missing)}
}

func brief(x float64) string {
	switch {
	case x == 0 || x >= 100:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case x < 0.1:
		return strconv.FormatFloat(x, 'f', 3, 64)
	}
	return strconv.FormatFloat(x, 'f', 2, 64)
}

// hotLines has each map's hottest line at the most cores, and the next if they come near it and are of another kind.
func hotLines(rows []row) (list doc.List) {
	for _, r := range rows {
		for i, l := range r.HotLines {
			if r.cell.ID.Threads < rows[len(rows)-1].cell.ID.Threads || i > 0 && (l.Site == r.HotLines[i-1].Site || l.Transfers < r.Hottest/4) {
				continue
			}
			place := "of an object that was not seen being allocated"
			if l.Site != "" {
				place = fmt.Sprintf("at byte %d of %s", l.Offset, l.Site)
			}
			sharing := map[string]string{"true": "true sharing", "false": "false sharing", "both": "true and false sharing"}[l.Sharing]
			list = append(list, fmt.Sprintf("%s: %s transfers an operation, by %s, %s. Written at %s; read at %s.", r.subject.name,
				brief(float64(l.Transfers)/float64(r.Ops)), sharing, place, sites(l.Writers), sites(l.Readers)))
		}
	}
	return list
}

func sites(lines []string) string { return cmp.Or(strings.Join(lines, ", "), "no other line") }

func (m *Model) chart() chart.Figure {
	f := chart.Figure{Name: "scale", Title: "Modelled ceiling on throughput", Key: modelled, Caption: modelled}
	var names []string
	for _, r := range m.rows {
		names = append(names, r.subject.name)
	}
	styles := chart.MapStyles(names...)
	for _, rows := range m.groups() {
		panel := chart.Lines{Title: title(rows[0].cell.ID), X: chart.Axis{Label: "simulated cores", Log: true}, Y: chart.Axis{Label: "modelled Mops/s", Log: true}}
		for _, r := range slices.DeleteFunc(rows, func(r row) bool { return r.missing() != "" }) {
			if n := len(panel.Series) - 1; n < 0 || panel.Series[n].Name != r.subject.name {
				panel.Series = append(panel.Series, chart.Series{Name: r.subject.name, Style: styles[r.subject.name]})
			}
			ops, _ := r.ceiling(m.costs)
			series, cores := &panel.Series[len(panel.Series)-1], float64(r.cell.ID.Threads)
			if series.Points = append(series.Points, chart.Point{X: cores, Y: ops / 1e6}); !slices.Contains(panel.X.Ticks, cores) {
				panel.X.Ticks = append(panel.X.Ticks, cores)
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

// labels returns the names and the texts of the columns that are not figures.
func (r row) labels() (names, texts []string) {
	id := r.cell.ID
	return []string{"map", "workload", "keys", "values", "basis", "note"},
		[]string{r.subject.name, id.Workload, id.Keys, cmp.Or(id.Values, entry.Word), "modelled", r.note()}
}

// numbers does so for the figures. A row that is missing has only the first two.
func (m *Model) numbers(r row) (names []string, values []float64) {
	names, values = []string{"size", "cores", "ops"}, []float64{float64(r.cell.ID.Size), float64(r.cell.ID.Threads), float64(r.Ops)}
	for _, f := range m.figures() {
		names, values = append(names, f.name), append(values, f.of(r))
	}
	names, values = append(names, "transfer_ns", "locked_ns", "access_ns"), append(values, m.costs.Transfer, m.costs.Locked, m.costs.Access)
	if r.missing() != "" {
		values = values[:2]
	}
	return names, values
}

func (m *Model) csv() (table doc.Table) {
	for _, r := range m.rows {
		labels, texts := r.labels()
		numbers, values := m.numbers(r)
		for _, x := range values {
			texts = append(texts, strconv.FormatFloat(x, 'f', -1, 32))
		}
		table.Columns = slices.Concat(doc.Left(labels...), doc.Right(numbers...))
		table.Add(doc.Cells(texts...)...)
	}
	return table
}

func (m *Model) writeJSON(w io.Writer) error {
	type object = map[string]any
	var rows []object
	for _, r := range m.rows {
		lines := []object{}
		for _, l := range r.HotLines {
			lines = append(lines, object{"allocated_at": l.Site, "offset": l.Offset, "transfers": l.Transfers, "sharing": l.Sharing,
				"writers": append([]string{}, l.Writers...), "readers": append([]string{}, l.Readers...)})
		}
		o := object{"hottest_lines": lines}
		labels, texts := r.labels()
		for i, text := range texts {
			o[labels[i]] = text
		}
		numbers, values := m.numbers(r)
		for i, x := range values {
			o[numbers[i]] = x
		}
		rows = append(rows, o)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object{"model": modelled, "left_out": leftOut, "seed": m.seed, "notes": append([]string{}, m.notes...), "rows": rows})
}
