package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// same stands for a difference that is within the noise.
const same = "~"

// summary ranks the maps over the shared cells, and then sets the pairs of types side by side.
func (g *group) summary() blocks {
	shared := filter(g.cells, g.isShared)
	standings := g.standings(shared)
	if standings == nil {
		return append(blocks{document.Paragraph("There is no ranking: it takes two maps that never failed, and a cell that all of them have.")},
			g.byTypes(g.ranked)...)
	}
	t := document.Table{Columns: slices.Concat(document.Left("Map"), document.Right("vs "+g.baseline), document.Left("Difference"),
		document.Right("Worst cell", "Best cell", "Wins", "Ties"))}
	wins, ties := g.tally(shared)
	for _, s := range standings {
		t.Add(slices.Concat(document.Cells(s.name), g.contrastCells(s.name, s.mean), document.Cells(
			times(slices.Min(s.ratios)), times(slices.Max(s.ratios)), strconv.Itoa(wins[s.name]), strconv.Itoa(ties[s.name])))...)
	}
	note := document.Note(fmt.Sprintf("Throughput as a multiple of %s's: the geometric mean over the %s that all these maps have, with its "+
		"95%% confidence interval. A map wins a cell if it is significantly faster than every other, and otherwise ties if none is "+
		"significantly faster than it. %s marks a difference within the noise.", g.baseline, countCells(len(shared)), same))
	return slices.Concat(blocks{t}, g.byTypes(each(standings, func(s standing) string { return s.name })), blocks{note})
}

// byTypes gives each map's mean for each pair of types, if there are several.
func (g *group) byTypes(names []string) (tables blocks) {
	const columns = 5 // that fit a terminal
	pairs, cellsOf := g.sharedByTypes()
	if names = without(names, g.baseline); len(pairs) < 2 || len(names) == 0 {
		return nil
	}
	for pairs := range slices.Chunk(pairs, columns) {
		t := document.Table{Columns: append(document.Left("Keys/values"), document.Right(pairs...)...)}
		for _, name := range names {
			t.Add(append(document.Cells(name), each(pairs, func(pair string) document.Cell {
				if cellsOf[pair][0].valid(name) == nil {
					return statusCell(results.NotApplicable)
				}
				return ratioCell(g.standing(name, cellsOf[pair]).mean)
			})...)...)
		}
		tables = append(tables, t)
	}
	return tables
}

func (g *group) tally(cells []cell) (wins, ties map[string]int) {
	wins, ties = map[string]int{}, map[string]int{}
	for _, c := range cells {
		if winner, ok := g.winner(c); ok {
			wins[winner]++
			continue
		}
		for _, name := range g.leaders(c) {
			ties[name]++
		}
	}
	return wins, ties
}

// contrastCells gives a map's ratio to the baseline, and then whether that is a difference.
func (g *group) contrastCells(name string, c contrast) []document.Cell {
	if name == g.baseline {
		return []document.Cell{{Text: times(1), Tone: document.Muted}, {Text: "baseline", Tone: document.Muted}}
	}
	return []document.Cell{{Text: c.String(), Tone: c.tone()}, {Text: c.verdict(), Tone: c.tone()}}
}

// ratioCell gives a ratio, marked if it is no difference.
func ratioCell(c contrast) document.Cell {
	if !c.significant {
		return document.Cell{Text: same + c.String(), Tone: document.Muted}
	}
	// The tint deepens with each factor of the square root of two.
	return document.Cell{Text: c.String(), Heat: int(math.Copysign(math.Ceil(math.Abs(2*c.Log/math.Ln2)), c.Log))}
}

func (c contrast) verdict() string {
	switch {
	case !c.significant:
		return same
	case c.Log > 0:
		return "faster"
	}
	return "slower"
}

func (c contrast) tone() document.Tone {
	switch {
	case !c.significant:
		return document.Muted
	case c.Log > 0:
		return document.Good
	}
	return document.Bad
}

func idColumns() []document.Column {
	return append(document.Left("Workload", "Keys/values"), document.Right("Size", "Threads")...)
}

func idCells(id results.CellID) []document.Cell {
	kind := types(id)
	if id.Hash != defaultHash {
		kind += ", " + id.Hash + " hash"
	}
	return document.Cells(id.Workload, kind, abbreviated(float64(id.Size)), strconv.Itoa(id.Threads))
}

// winnersTable names the fastest maps of each cell. It stands in for the matrix where that is too wide.
func (g *group) winnersTable() blocks {
	if len(g.cells) < 2 || len(g.ranked) < 2 {
		return nil
	}
	t := document.Table{Columns: append(idColumns(), document.Left("Fastest, with any that tie")...)}
	for _, c := range g.cells {
		leaders := g.leaders(c)
		text := strings.Join(leaders, ", ")
		if len(leaders) > 1 && len(leaders) == len(g.order(c)) {
			text = same
		}
		t.Add(append(idCells(c.CellID), document.Cell{Text: text})...)
	}
	return blocks{t}
}

// matrix gives every ranked map's ratio to the baseline in every cell.
func (g *group) matrix() blocks {
	names := without(g.ranked, g.baseline)
	if len(names) == 0 {
		return nil
	}
	if standings := g.standings(filter(g.cells, g.isShared)); standings != nil {
		names = without(each(standings, func(s standing) string { return s.name }), g.baseline)
	}
	t := document.Table{Columns: slices.Concat(idColumns(), document.Right(g.baseline+" Mops/s"), document.Right(names...))}
	for _, c := range g.cells {
		row := idCells(c.CellID)
		winner, _ := g.winner(c)
		for _, name := range append([]string{g.baseline}, names...) {
			entry := g.matrixEntry(c, name)
			entry.Strong = name == winner
			row = append(row, entry)
		}
		t.Add(row...)
	}
	return blocks{document.Note(fmt.Sprintf("Throughput as a multiple of %s's, with its 95%% confidence interval. %s marks a difference within the noise, "+
		"and bold a map that is significantly faster than every other.", g.baseline, same)), t}
}

func (g *group) matrixEntry(c cell, name string) document.Cell {
	versus, ok := g.versus(c, name)
	switch r := c.Result(name); {
	case r != nil && r.Status == results.NotApplicable:
		return statusCell(r.Status)
	case c.valid(name) != nil && name == g.baseline:
		return document.Cell{Text: mega(c.speed(name).median)}
	case !ok:
		return document.Cell{Text: absent, Tone: document.Muted}
	}
	return ratioCell(versus)
}

func statusCell(s results.Status) document.Cell {
	if s == results.NotApplicable {
		return document.Cell{Text: "n/a", Tone: document.Muted}
	}
	return document.Cell{Text: string(s), Tone: document.Bad, Strong: true}
}
