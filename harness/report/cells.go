package report

import (
	"fmt"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// cellBlocks gives all that was measured in one cell.
func (g *group) cellBlocks(c cell, stats bool) blocks {
	// The ranked maps come first, by speed.
	rs := each(distinct(append(g.order(c), each(c.Results, func(r results.Result) string { return r.Map })...)), c.Result)
	valid := filter(rs, func(r *results.Result) bool { return r.Status == results.OK })
	out := blocks{g.throughputTable(c, rs), reasons(rs)}
	tables := []document.Table{latencyTable(valid), stallTable(valid)}
	if stats {
		tables = append(tables, statsTable(valid))
	}
	for _, t := range tables {
		if len(t.Rows) > 0 {
			out = append(out, t)
		}
	}
	return out
}

func (g *group) cellKey() document.Note {
	return document.Note(fmt.Sprintf("Mops/s: millions of operations a second, the median of the rounds. Spread: the further end of "+
		"its 95%% confidence interval or, with under %d rounds, of the rounds. Ratios are taken round by round, and have 95%% "+
		"confidence intervals of their own. %s: no significant difference. B/entry: live heap "+
		"bytes an entry. GC ns/op: the collector's CPU time. Effective: the share of updates that changed the map.", roundsForInterval, same))
}

func (g *group) throughputTable(c cell, rs []*results.Result) document.Table {
	t := document.Table{Columns: slices.Concat(document.Left("Map"), document.Right("Mops/s", "Spread", "vs "+g.baseline),
		document.Left("Difference"), document.Right("B/entry", "allocs/op", "GC ns/op", "Effective"))}
	winner, _ := g.winner(c)
	for _, r := range rs {
		name := document.Cell{Text: r.Map, Strong: r.Map == winner}
		if r.Status != results.OK {
			t.Add(name, statusCell(r.Status))
			continue
		}
		speed := throughput(r.Rounds)
		t.Add(slices.Concat([]document.Cell{name}, document.Cells(mega(speed.median), speed.formatSpread()), g.comparison(c, r.Map),
			document.Cells(bytesPerEntry(r).format(figure), share(r.Rounds, allocsPerOp).format(perOp),
				share(r.Rounds, gcTimePerOp).format(perOp), share(r.Rounds, effectiveUpdates).format(percent)))...)
	}
	return t
}

func (e estimate) formatSpread() string {
	if e.rounds() == 1 {
		return absent
	}
	return fmt.Sprintf("±%.0f%%", 100*e.spread())
}

// comparison gives the ratio and the verdict of a map that has figures in the cell.
func (g *group) comparison(c cell, name string) []document.Cell {
	if versus, ok := g.versus(c, name); ok {
		return g.contrastCells(name, versus)
	}
	why := absent
	if name == results.Noop {
		why = "overhead"
	} else if !slices.Contains(g.ranked, name) {
		why = "not ranked"
	}
	return []document.Cell{{Text: absent}, {Text: why, Tone: document.Muted}}
}

// reasons says why maps have no figures, or sat out the stall experiment.
func reasons(rs []*results.Result) (list document.List) {
	keys, maps := partition(rs, func(r *results.Result) string {
		switch {
		case r.Status != results.OK:
			return statusPhrase(r)
		case r.Stall != nil && r.Stall.Skipped != "":
			return "not stalled: " + r.Stall.Skipped
		}
		return ""
	})
	for _, reason := range without(keys, "") {
		list = append(list, strings.Join(each(maps[reason], func(r *results.Result) string { return r.Map }), ", ")+": "+reason)
	}
	return list
}

func statusPhrase(r *results.Result) string {
	phrase := strings.ReplaceAll(string(r.Status), "-", " ")
	if first, _, _ := strings.Cut(strings.TrimSpace(r.Reason), "\n"); first != "" { // a stack trace may follow
		phrase += ": " + first
	}
	return phrase
}

func latencyTable(rs []*results.Result) document.Table {
	t := document.Table{Columns: append(document.Left("Latency of", "Map"), document.Right("p50", "p99", "p99.9", "max", "Count", "Target ops/s")...)}
	for _, op := range latencyOps(rs) {
		for _, r := range rs {
			for _, l := range filter(r.Latency, func(l results.Latency) bool { return l.Op == op }) {
				target := "none"
				if l.TargetRate > 0 {
					target = abbreviated(l.TargetRate)
				}
				t.Add(document.Cells(op, r.Map, duration(l.P50), duration(l.P99), duration(l.P999), duration(l.Max), grouped(l.Count), target)...)
			}
		}
	}
	return t
}

func latencyOps(rs []*results.Result) (ops []string) {
	for _, r := range rs {
		ops = append(ops, each(r.Latency, func(l results.Latency) string { return l.Op })...)
	}
	return distinct(ops)
}

func stallTable(rs []*results.Result) document.Table {
	t := document.Table{Columns: slices.Concat(document.Left("One thread stalled"),
		document.Right("Free Mops/s", "Stalled Mops/s", "Kept", "Blocked"), document.Left("Stopped"))}
	for _, r := range rs {
		if s := r.Stall; kept(s).known {
			row := document.Cells(r.Map, mega(throughput(s.Free).median), mega(throughput(s.Stalled).median),
				kept(s).format(percent), fmt.Sprintf("%d of %d", s.Blocked, s.Workers), s.Where)
			if s.Blocked > 0 {
				row[4].Tone = document.Bad
			}
			t.Add(row...)
		}
	}
	return t
}

func statsTable(rs []*results.Result) document.Table {
	t := document.Table{Columns: document.Left("Map", "Stats")}
	for _, r := range rs {
		if len(r.Stats) > 0 {
			t.Add(document.Cells(r.Map, formatStats(r.Stats))...)
		}
	}
	return t
}

func formatStats(stats []results.Stat) string {
	return strings.Join(each(stats, func(s results.Stat) string {
		if s.Series == nil {
			return s.Name + "=" + statValue(s.Value)
		}
		return s.Name + "=[" + strings.Join(each(s.Series, statValue), " ") + "]"
	}), ", ")
}

func statValue(v float64) string {
	if v == float64(int64(v)) {
		return exact(v)
	}
	return short(v)
}
