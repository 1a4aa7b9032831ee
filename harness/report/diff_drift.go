package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/lockfree/harness/internal/paired"
	"example.com/lockfree/harness/results"
)

// leastChange is the smallest change that counts. Two runs of one program differ
// by up to about this much in ways that no round within either shows, such as where
// the system puts their memory and their threads.
const leastChange = 0.03

// plainlyChanged is how far from the median a map's change rules it out as a peer.
const plainlyChanged = 4 * leastChange

// judge works out each change that can be measured, and which of them count.
func (p *pair) judge() {
	var judged []*change
	ids, cells := partition(pointers(p.changes), func(c *change) results.CellID { return c.id })
	for _, id := range ids {
		measurable := filter(cells[id], (*change).measurable)
		for _, c := range measurable {
			if c.measure(p.peersOf(c, measurable)); c.peers != nil {
				judged = append(judged, c)
			}
		}
	}
	widen(judged)
	p.threshold = thresholdOf(each(judged, func(c *change) paired.Estimate { return c.contrast.Estimate }))
	for _, c := range judged {
		c.contrast = p.verdict(c.contrast.Estimate)
	}
}

func (p pair) verdict(e paired.Estimate) contrast {
	c := judge(e, p.threshold)
	c.significant = c.significant && math.Abs(e.Log) > math.Log1p(leastChange)
	return c
}

func pointers[T any](items []T) (all []*T) {
	for i := range items {
		all = append(all, &items[i])
	}
	return all
}

// peersOf returns the maps that stand for the machine when c is judged. Most maps are
// taken to be unchanged, so these are the ones whose own change is nearest the median.
// Of just two maps, the baseline is taken to be unchanged.
func (p pair) peersOf(c *change, cell []*change) []*change {
	cell = filter(cell, func(c *change) bool { return c.name != results.Noop })
	others := without(cell, c)
	if len(cell) == 2 && len(others) == 1 {
		anchor := cell[max(slices.IndexFunc(cell, func(c *change) bool { return c.name == p.new.baseline }), 0)]
		return without([]*change{anchor}, c)
	}
	if len(others) == 0 {
		return nil
	}
	drift := estimateOf(each(cell, func(c *change) float64 { return c.against(nil).Log })).median
	distance := func(c *change) float64 { return math.Abs(c.against(nil).Log - drift) }
	slices.SortStableFunc(others, func(a, b *change) int { return cmp.Compare(distance(a), distance(b)) })
	return filter(others[:max(len(others)*3/4, 1)], func(c *change) bool { return distance(c) < plainlyChanged })
}

func (c *change) measure(peers []*change) {
	c.contrast = contrast{Estimate: c.against(peers)}
	for _, peer := range peers {
		c.peers = append(c.peers, peer.name)
	}
}

// against returns the change in c's throughput over the geometric mean of its peers'.
func (c *change) against(peers []*change) paired.Estimate {
	standing := func(side func(*change) *results.Result) paired.Estimate {
		own := side(c).Rounds
		logs := each(own, func(r results.Round) float64 { return math.Log(r.Throughput()) })
		for _, peer := range peers {
			theirs := side(peer).Rounds
			logs = logs[:min(len(logs), len(theirs))]
			for i := range logs {
				logs[i] -= math.Log(theirs[i].Throughput()) / float64(len(peers))
			}
		}
		return paired.Of(logs)
	}
	return standing(func(c *change) *results.Result { return c.new }).Over(standing(func(c *change) *results.Result { return c.old }))
}

// widen allows for what differs between two runs and is steady within each. If the
// typical row of a large table lies further from its map's usual change than the rounds
// explain, the excess is added to the error of every row.
func widen(changes []*change) {
	const fewest, fewestOfMap, medianOfChiSquare = 12, 5, 0.455
	if len(changes) < fewest {
		return
	}
	usual := map[string]float64{}
	names, rows := partition(changes, func(c *change) string { return c.name })
	for _, name := range filter(names, func(name string) bool { return len(rows[name]) >= fewestOfMap }) {
		usual[name] = estimateOf(each(rows[name], func(c *change) float64 { return c.contrast.Log })).median
	}
	typical := func(extra float64) float64 {
		squares := each(changes, func(c *change) float64 {
			return math.Pow(c.contrast.Log-usual[c.name], 2) / (c.contrast.Error*c.contrast.Error + extra*extra + 1e-18)
		})
		slices.Sort(squares)
		return stat.Quantile(0.5, stat.Empirical, squares, nil)
	}
	extra := 0.0
	for extra < 2*leastChange && typical(extra) > medianOfChiSquare {
		extra += 0.001
	}
	for _, c := range changes {
		c.contrast.Estimate = c.contrast.Widened(extra)
	}
}
