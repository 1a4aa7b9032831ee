package report

import (
	"cmp"
	"slices"

	"example.com/lockfree/harness/internal/paired"
)

// order returns the ranked maps that have figures in the cell, fastest first.
func (g *group) order(c cell) []string {
	names := filter(g.ranked, func(name string) bool { return c.valid(name) != nil })
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(c.speed(b).median, c.speed(a).median) })
	return names
}

// speed returns the throughput of a map that has figures in the cell.
func (c cell) speed(name string) estimate { return throughput(c.valid(name).Rounds) }

// ratio compares two maps that have figures in the cell, round by round.
func (c cell) ratio(name, base string) paired.Estimate {
	return paired.Ratio(c.valid(name).Rounds, c.valid(base).Rounds)
}

// pairs compares every two of some maps.
func (c cell) pairs(names []string) (all []paired.Estimate) {
	for i, name := range names {
		all = append(all, each(names[:i], func(other string) paired.Estimate { return c.ratio(name, other) })...)
	}
	return all
}

// allPairs returns every comparison that a report could call a difference.
func (g *group) allPairs() []paired.Estimate {
	return slices.Concat(each(g.cells, func(c cell) []paired.Estimate { return c.pairs(g.order(c)) })...)
}

// leaders returns the maps that no other is significantly faster than, fastest first.
func (g *group) leaders(c cell) []string {
	order := g.order(c)
	return filter(order, func(name string) bool {
		return !slices.ContainsFunc(order, func(other string) bool {
			versus := judge(c.ratio(other, name), g.threshold)
			return versus.significant && versus.Log > 0
		})
	})
}

// winner returns the map that is significantly faster than all others in the cell, if there is one.
func (g *group) winner(c cell) (name string, ok bool) {
	leaders, order := g.leaders(c), g.order(c)
	if len(leaders) != 1 || len(order) < 2 {
		return "", false
	}
	name = leaders[0]
	if slices.ContainsFunc(without(order, name), func(other string) bool { return !judge(c.ratio(name, other), g.threshold).significant }) {
		return "", false
	}
	return name, true
}

// versus compares a map with the baseline in one cell, if both can be compared there.
func (g *group) versus(c cell, name string) (_ contrast, ok bool) {
	if c.valid(name) == nil || c.valid(g.baseline) == nil || !slices.Contains(g.ranked, name) {
		return contrast{}, false
	}
	return judge(c.ratio(name, g.baseline), g.threshold), true
}

// isShared reports whether the baseline and every ranked map have figures in the cell.
func (g *group) isShared(c cell) bool {
	return c.valid(g.baseline) != nil && len(g.order(c)) == len(g.ranked)
}

// A standing is how a map did against the baseline over some shared cells.
type standing struct {
	name   string
	mean   contrast
	ratios []float64 // one for each cell
}

func (g *group) standing(name string, cells []cell) standing {
	ratios := each(cells, func(c cell) paired.Estimate { return c.ratio(name, g.baseline) })
	return standing{name, judge(paired.Mean(ratios...), g.threshold), each(ratios, paired.Estimate.Value)}
}

// standings ranks the maps that have figures in all of some cells, best first. It returns nil if
// there is no contest.
func (g *group) standings(cells []cell) []standing {
	names := filter(g.ranked, func(name string) bool {
		return !slices.ContainsFunc(cells, func(c cell) bool { return c.valid(name) == nil })
	})
	if len(cells) == 0 || len(without(names, g.baseline)) == 0 {
		return nil
	}
	standings := each(names, func(name string) standing { return g.standing(name, cells) })
	slices.SortStableFunc(standings, func(a, b standing) int { return cmp.Compare(b.mean.Log, a.mean.Log) })
	return standings
}

// sharedByTypes lists the pairs of types. The cells of each are those that the baseline has, and
// every ranked map that takes those types. So that like stands beside like, they are then cut to those
// that every pair has, if there are any.
func (g *group) sharedByTypes() (pairs []string, cells map[string][]cell) {
	pairs, cells = partition(g.cells, func(c cell) string { return types(c.CellID) })
	for _, pair := range pairs {
		var takers []string
		for _, c := range cells[pair] {
			takers = distinct(append(takers, g.order(c)...))
		}
		cells[pair] = filter(cells[pair], func(c cell) bool { return c.valid(g.baseline) != nil && len(g.order(c)) == len(takers) })
	}
	pairs = filter(pairs, func(pair string) bool { return len(cells[pair]) > 0 })
	inAll := func(c cell) bool {
		return !slices.ContainsFunc(pairs, func(pair string) bool { return !slices.ContainsFunc(cells[pair], c.differsOnlyInTypes) })
	}
	if slices.ContainsFunc(g.cells, inAll) {
		for _, pair := range pairs {
			cells[pair] = filter(cells[pair], inAll)
		}
	}
	return pairs, cells
}

func (c cell) differsOnlyInTypes(other cell) bool {
	id := c.CellID
	id.Keys, id.Values = other.Keys, other.Values
	return id == other.CellID
}
