package check

import (
	_ "embed"
	"html/template"
	"io"

	"example.com/lockfree/harness/check/internal/spec"
)

//go:embed timeline.html
var timelineText string

// WriteHTML writes the report as one page that needs no network and no script.
// Each failure is a timeline, with a lane for each goroutine.
func (r *Report) WriteHTML(w io.Writer) error {
	timeline, err := template.New("timeline").Funcs(template.FuncMap{"class": row.class}).Parse(timelineText)
	if err != nil {
		return err
	}
	type section struct {
		view
		Summary, Replay string
		Bars            []bar
	}
	page := struct {
		Headline, Text string
		Passed         bool
		Failures       []section
		Objects        []int
	}{Headline: r.headline(), Text: r.String(), Passed: r.Passed()}
	for _, f := range r.Failures {
		page.Failures = append(page.Failures, section{view: f.view, Summary: f.summary(), Replay: r.replayCommand(f), Bars: f.view.bars()})
		for _, row := range f.view.Rows {
			if row.Object > len(page.Objects) {
				page.Objects = append(page.Objects, row.Object)
			}
		}
	}
	return timeline.Execute(w, page)
}

// bar is the span of one call, in rows of the trace.
type bar struct {
	Goroutine, From, Rows int
	Unfinished            bool
}

func (v view) bars() []bar {
	var bars []bar
	var open [spec.MaxGoroutines + 1]int
	for i, r := range v.Rows {
		switch r.Kind {
		case spec.Call:
			open[r.Goroutine] = len(bars)
			bars = append(bars, bar{r.Goroutine, i, len(v.Rows) - i, true})
		case spec.Return:
			b := &bars[open[r.Goroutine]]
			b.Rows, b.Unfinished = i+1-b.From, false
		}
	}
	return bars
}

func (r row) class() string {
	switch {
	case r.Kind != spec.Step:
		return [...]string{spec.Call: "call", spec.Return: "return", spec.Gap: "gap"}[r.Kind]
	case r.Failed:
		return "step failed"
	case r.Wrote:
		return "step wrote"
	}
	return "step"
}
