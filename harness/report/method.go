package report

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// setting says in one line what was measured where.
func (g *group) setting() blocks {
	return blocks{document.Paragraph(fmt.Sprintf("%s in %s, on %s. A cell is one workload at one pair of types, size and thread count.",
		plural(len(without(g.maps, results.Noop)), "map", "maps"), countCells(len(g.cells)), describeMachine(g.runs[0].Machine)))}
}

// method gives what another researcher needs in order to repeat the runs.
func (g *group) method() blocks {
	first := g.runs[0]
	facts := document.List{"Machine: " + describeMachine(first.Machine), "Build: " + describeBuild(first.Build)}
	add := func(label string, describe func(*results.Run) string) {
		if values := without(distinct(each(g.runs, describe)), ""); len(values) > 0 {
			facts = append(facts, label+": "+strings.Join(values, "; "))
		}
	}
	add("Date", describeDate)
	add("Rounds", func(r *results.Run) string { return describeRounds(r.Settings) })
	add("Sizing", func(r *results.Run) string { return r.Settings.Sizing })
	add("Other settings", func(r *results.Run) string { return describeOther(r.Settings) })
	add("Cores", describeTransfers)
	facts = append(facts, "Statistics: throughput is the median of the rounds. A ratio is the trimmed geometric mean of the rounds' ratios, with "+
		"a 95% confidence interval from Student's t. A difference counts if it passes Benjamini and Hochberg's test at 5%, among all pairs of maps in all cells")

	out := blocks{facts}
	for _, command := range without(distinct(each(g.runs, describeCommand)), "") {
		out = append(out, document.Code(command))
	}
	workloads := document.Table{Columns: document.Left("Workload", "What it does")}
	for _, w := range distinct(each(g.cells, func(c cell) [2]string { return [2]string{c.Workload, c.Description} })) {
		if w[1] != "" {
			workloads.Add(document.Cells(w[:]...)...)
		}
	}
	if len(workloads.Rows) > 0 {
		out = append(out, workloads)
	}
	return out
}

func describeMachine(m results.Machine) string {
	parts := []string{m.CPU, plural(m.Cores, "logical core", "logical cores")}
	if m.GOMAXPROCS != 0 && m.GOMAXPROCS != m.Cores {
		parts = append(parts, fmt.Sprintf("GOMAXPROCS=%d", m.GOMAXPROCS))
	}
	if m.MemoryBytes > 0 {
		parts = append(parts, short(float64(m.MemoryBytes)/(1<<30))+" GiB")
	}
	return strings.Join(without(append(parts, m.OS+"/"+m.Arch), ""), ", ")
}

func describeBuild(b results.Build) string {
	s := b.GoVersion
	if b.Commit != "" {
		s += ", commit " + b.Commit
	}
	if b.Modified {
		s += ", with uncommitted changes"
	}
	return s
}

func describeDate(r *results.Run) string {
	if r.Started.IsZero() {
		return ""
	}
	return r.Started.UTC().Format(time.DateOnly)
}

func describeRounds(s results.Settings) string {
	text := grouped(s.Rounds)
	if s.Ops > 0 {
		text += " of " + grouped(s.Ops) + " operations"
	} else if s.Duration > 0 {
		text += " of " + duration(s.Duration)
	}
	text += " for each map in a cell, interleaved"
	if s.Precision > 0 {
		text += ", and more until ratios are within " + short(100*s.Precision) + "%"
	}
	if s.Warmup > 0 {
		text += ", with " + duration(s.Warmup) + " of warm-up"
	}
	return fmt.Sprintf("%s, seed %d", text, s.Seed)
}

// transfers returns, in order, the times that a cache line took between two workers. They
// tell how far apart the cores were, which moves the ratios of maps that write.
func transfers(run *results.Run) (times []time.Duration) {
	for _, c := range run.Cells {
		for _, r := range c.Results {
			times = append(times, without(each(r.Rounds, func(r results.Round) time.Duration { return r.Transfer }), 0)...)
		}
	}
	slices.Sort(times)
	return times
}

func describeTransfers(run *results.Run) string {
	times := transfers(run)
	if times == nil {
		return ""
	}
	return fmt.Sprintf("a cache line passed between two workers in %s, and in nine rounds of ten within %s", duration(times[len(times)/2]), duration(times[len(times)*9/10]))
}

func describeOther(s results.Settings) string {
	return strings.Join(each(slices.Sorted(maps.Keys(s.Other)), func(k string) string { return k + "=" + s.Other[k] }), ", ")
}

var shellWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// describeCommand quotes the command's words, so that pasting it into a shell runs nothing else.
func describeCommand(r *results.Run) string {
	return strings.Join(each(r.Command, func(word string) string {
		if shellWord.MatchString(word) {
			return word
		}
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}), " ")
}
