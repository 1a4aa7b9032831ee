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

func (g *group) alerts() blocks {
	return blocks{document.Alert{Severe: true, Items: g.failures()}, document.Alert{Items: g.warnings()}}
}

// failures has a line for each map that failed, with what is needed to see it fail again.
func (g *group) failures() (lines []string) {
	for _, name := range g.maps {
		cells := g.failedCells(name)
		if len(cells) == 0 {
			continue
		}
		c, others := cells[0], ""
		if len(cells) > 1 {
			others = ", and " + plural(len(cells)-1, "other cell", "other cells")
		}
		lines = append(lines, fmt.Sprintf("%s is not ranked. It failed in %s (seed %d)%s: %s",
			name, c.title(), c.run.Settings.Seed, others, statusPhrase(c.Result(name))))
	}
	return lines
}

func (g *group) warnings() []string {
	all := slices.Concat(g.coverageWarnings(), g.savedWarnings(),
		[]string{g.baselineWarning(), g.roundsWarning(), g.noiseWarning(), g.overheadWarning(), g.unsharedWarning()})
	return without(distinct(all), "")
}

// savedWarnings are those that the harness raised while it ran.
func (g *group) savedWarnings() (warnings []string) {
	for _, run := range g.runs {
		warnings = append(warnings, run.Warnings...)
	}
	var texts []string
	for _, c := range g.cells {
		texts = append(texts, c.Warnings...)
	}
	for _, text := range distinct(texts) {
		warnings = append(warnings, text+" "+g.where(func(c cell) bool { return slices.Contains(c.Warnings, text) }))
	}
	return warnings
}

// where names, in brackets, the cells that match. It returns "" if there are none.
func (g *group) where(match func(cell) bool) string {
	switch cells := filter(g.cells, match); {
	case len(cells) == 0:
		return ""
	case len(cells) == len(g.cells):
		return "(in every cell)"
	case len(cells) == 1:
		return "(in " + cells[0].title() + ")"
	default:
		return fmt.Sprintf("(in %d of %d cells, such as %s)", len(cells), len(g.cells), cells[0].title())
	}
}

// warn returns text and the cells that match, or "" if there are none.
func (g *group) warn(text string, match func(cell) bool) string {
	if where := g.where(match); where != "" {
		return text + " " + where
	}
	return ""
}

// coverageWarnings tell of cells that were planned and are not here.
func (g *group) coverageWarnings() (warnings []string) {
	for _, run := range g.runs {
		if len(run.Cells) < run.Planned {
			warnings = append(warnings, fmt.Sprintf("a run was cut short after %d of %s; --resume goes on from there",
				len(run.Cells), countCells(run.Planned)))
		}
	}
	counts, runs := partition(g.runs, func(r *results.Run) int { return r.Shard.Count })
	for _, count := range without(counts, 0) {
		if have := distinct(each(runs[count], func(r *results.Run) string { return strconv.Itoa(r.Shard.Index) })); len(have) < count {
			warnings = append(warnings, fmt.Sprintf("this is part of a sweep: of %d shards, it holds only %s", count, strings.Join(have, ", ")))
		}
	}
	return warnings
}

func (g *group) baselineWarning() string {
	if g.wanted == "" || g.wanted == g.baseline || len(g.ranked) < 2 {
		return ""
	}
	return fmt.Sprintf("the baseline %s failed or has no figures, so ratios are against %s", g.wanted, g.baseline)
}

func (g *group) roundsWarning() string {
	fewer := func(rounds int) func(cell) bool {
		return func(c cell) bool {
			return slices.ContainsFunc(g.order(c), func(name string) bool { return len(c.valid(name).Rounds) < rounds })
		}
	}
	if w := g.warn(tooFewRounds, fewer(paired.FewestRounds)); w != "" {
		return w
	}
	return g.warn(fmt.Sprintf("too few rounds for a confidence interval of throughput, which takes %d, so the spread is that of the rounds",
		roundsForInterval), fewer(roundsForInterval))
}

var tooFewRounds = fmt.Sprintf("too few rounds to claim any difference: that takes %d", paired.FewestRounds)

// noisyMargin is the margin above which a difference of the size that people argue over is lost.
const noisyMargin = 0.15

// noiseWarning goes by a cell's typical pair of maps, since one map alone may be erratic by nature.
// A machine that slows every map alike does the ratios no harm.
func (g *group) noiseWarning() string {
	return g.warn("the machine was noisy: most ratios are uncertain by over "+percent(noisyMargin)+"; --precision adds rounds", func(c cell) bool {
		pairs := c.pairs(g.order(c))
		return 2*len(filter(pairs, func(e paired.Estimate) bool { return e.Pairs >= paired.FewestRounds && e.Margin() > noisyMargin })) > len(pairs)
	})
}

func (g *group) overheadWarning() string {
	return g.warn("the harness's own cost dominates: it is over half of the fastest map's time, which narrows the ratios", func(c cell) bool {
		names := g.order(c)
		return len(names) > 0 && c.valid(results.Noop) != nil && 2*c.speed(names[0]).median > c.speed(results.Noop).median
	})
}

func (g *group) unsharedWarning() string {
	left := filter(g.cells, func(c cell) bool { return !g.isShared(c) })
	if len(left) == 0 || len(g.ranked) < 2 {
		return ""
	}
	return fmt.Sprintf("the means leave out %s that not every map has: %s", countCells(len(left)), some(each(left, cell.title)))
}
