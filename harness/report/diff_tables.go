package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/internal/paired"
	"example.com/lockfree/harness/results"
)

func (p pair) blocks() blocks {
	frame := &group{number: p.number}
	var cells blocks
	ids, changes := partition(p.changes, func(c change) results.CellID { return c.id })
	for _, id := range ids {
		cells = append(cells, document.Subheading(cellTitle(id)), changeTable(changes[id]))
	}
	var failures []string
	for _, side := range p.sides() {
		failures = append(failures, each(side.failures(), func(f string) string { return side.name + ": " + f })...)
	}
	summary := append(p.summary(), document.Alert{Severe: true, Items: failures}, document.Alert{Items: p.warnings()})
	return slices.Concat(frame.section("Compared", blocks{p.provenance()}), frame.section("Cells", cells), frame.section("Summary", summary))
}

type side struct {
	name string
	*group
}

// sides returns the sides that have runs.
func (p pair) sides() []side {
	return filter([]side{{"Old", p.old}, {"New", p.new}}, func(s side) bool { return len(s.runs) > 0 })
}

func (p pair) provenance() document.List {
	return each(p.sides(), func(s side) string {
		run := s.runs[0]
		return fmt.Sprintf("%s: %s; %s; rounds: %s", s.name, describeMachine(run.Machine), describeBuild(run.Build), describeRounds(run.Settings))
	})
}

func changeTable(changes []change) document.Table {
	t := document.Table{Columns: append(document.Left("Map"), document.Right("Old Mops/s", "New Mops/s", "Change", "p", "B/entry", "allocs/op")...)}
	for _, c := range changes {
		row := []document.Cell{{Text: c.name}, speedCell(c.old), speedCell(c.new)}
		if !c.measurable() {
			t.Add(append(row, document.Cell{Text: c.obstacle(), Tone: document.Muted})...)
			continue
		}
		t.Add(slices.Concat(row, changeCells(c.contrast, c.peers != nil), document.Cells(
			arrow(bytesPerEntry(c.old).format(figure), bytesPerEntry(c.new).format(figure)),
			arrow(share(c.old.Rounds, allocsPerOp).format(perOp), share(c.new.Rounds, allocsPerOp).format(perOp))))...)
	}
	return t
}

func speedCell(r *results.Result) document.Cell {
	switch {
	case r == nil:
		return document.Cell{Text: absent}
	case r.Status != results.OK:
		return statusCell(r.Status)
	}
	speed := throughput(r.Rounds)
	if speed.rounds() == 1 {
		return document.Cell{Text: mega(speed.median)}
	}
	return document.Cell{Text: mega(speed.median) + " " + speed.formatSpread()}
}

// changeCells gives a change with its confidence interval, and its p if it could be judged.
func changeCells(c contrast, judged bool) []document.Cell {
	change, p := fmt.Sprintf("%+.1f%%", 100*(c.Value()-1)), fmt.Sprintf("%.3f", c.P())
	switch {
	case !judged:
		return []document.Cell{{Text: "(" + change + ")", Tone: document.Muted}, {Text: absent}}
	case c.P() < 0.001:
		p = "<0.001"
	}
	if !c.significant {
		change = same + change
	}
	return []document.Cell{{Text: change + c.margin(), Tone: c.tone()}, {Text: p}}
}

func arrow(old, new string) string {
	if old == new {
		return old
	}
	return old + " → " + new
}

func (p pair) summary() blocks {
	measurable := filter(p.changes, change.measurable)
	if len(measurable) == 0 {
		return blocks{document.Paragraph("Nothing can be compared: no map has figures for the same cell on both sides.")}
	}
	t := document.Table{Columns: append(document.Left("Map"), document.Right("Change", "p", "Shared cells", "Faster", "Slower")...)}
	names, changes := partition(measurable, func(c change) string { return c.name })
	for _, name := range names {
		_, verdicts := partition(changes[name], func(c change) string { return c.contrast.verdict() })
		counts := each([]int{len(changes[name]), len(verdicts["faster"]), len(verdicts["slower"])}, strconv.Itoa)
		counted := filter(changes[name], func(c change) bool { return c.peers != nil })
		judged := len(counted) > 0
		if !judged {
			counted = changes[name]
		}
		mean := p.verdict(paired.Mean(each(counted, func(c change) paired.Estimate { return c.contrast.Estimate })...))
		t.Add(slices.Concat(document.Cells(name), changeCells(mean, judged), document.Cells(counts...))...)
	}
	return blocks{t, document.Note("Change in throughput, against the other maps of the same run, since the machine drifts between runs: " +
		"the geometric mean over the cells that a map has on both sides, with its 95% confidence interval. " + same + " marks a change within " +
		"the noise, allowing for the number of tests, or under " + percent(leastChange) + ". A figure in brackets is judged against nothing, " +
		"and includes the drift: it is that of a lone map, or of the only one that is taken to be unchanged, which of two is the baseline.")}
}

func (p pair) warnings() (warnings []string) {
	if len(p.sides()) == 2 {
		old, new := p.old.runs[0], p.new.runs[0]
		if !sameMachine(old.Machine, new.Machine) {
			warnings = append(warnings, "the two sides ran on different machines, so a change may be the machine's")
		}
		if old.Settings.Sizing != new.Settings.Sizing || describeOther(old.Settings) != describeOther(new.Settings) {
			warnings = append(warnings, "the two sides differ in their sizing rule or other settings")
		}
		if old.Settings.Duration != new.Settings.Duration || old.Settings.Ops != new.Settings.Ops {
			warnings = append(warnings, "the two sides differ in the length of a round, which can itself change throughput")
		}
		if o, n := transfers(old), transfers(new); o != nil && n != nil {
			if o, n := o[len(o)/2], n[len(n)/2]; max(o, n) > 2*min(o, n) {
				warnings = append(warnings, fmt.Sprintf("a cache line passed between the cores in %s in Old and %s in New, so a change may be due to their placement", duration(o), duration(n)))
			}
		}
	}
	if slices.ContainsFunc(p.changes, func(c change) bool { return c.measurable() && c.contrast.Pairs < paired.FewestRounds }) {
		warnings = append(warnings, tooFewRounds)
	}
	_, cells := partition(filter(p.changes, func(c change) bool { return c.measurable() && c.name != results.Noop }), func(c change) results.CellID { return c.id })
	for _, c := range filter(p.changes, func(c change) bool { return c.measurable() && c.peers == nil }) {
		if len(cells[c.id]) < 2 {
			warnings = append(warnings, "there is nothing to judge "+c.name+" against, so its change may be the machine's drift; keep an unchanged map in both runs")
		}
	}
	warnings = distinct(warnings)
	obstacles, changes := partition(p.changes, change.obstacle)
	for _, obstacle := range without(obstacles, "") {
		titles := distinct(each(changes[obstacle], func(c change) string { return cellTitle(c.id) }))
		maps := distinct(each(changes[obstacle], func(c change) string { return c.name }))
		warnings = append(warnings, fmt.Sprintf("left out of the means (%s): %s, in %s: %s",
			obstacle, strings.Join(maps, ", "), countCells(len(titles)), some(titles)))
	}
	for _, side := range p.sides() {
		for _, w := range without(append(side.savedWarnings(), side.noiseWarning()), "") {
			warnings = append(warnings, side.name+": "+w)
		}
	}
	return warnings
}
