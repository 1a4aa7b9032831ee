package plan

import (
	"cmp"
	"slices"
	"time"

	"example.com/lockfree/harness/internal/machine"
	"example.com/lockfree/harness/workload"
)

// A Group is cells that share a map within each turn. Without Reuse, it is one cell.
type Group []*Cell

// Groups returns the given cells in the order of measuring.
func (p *Plan) Groups(cells []*Cell) []Group {
	if p.Reuse {
		// Those that write least go first, and so meet the freshest map.
		slices.SortStableFunc(cells, func(a, b *Cell) int {
			return cmp.Or(cmp.Compare(a.ID.Size, b.ID.Size), cmp.Compare(a.disturbance(), b.disturbance()))
		})
	}
	var groups []Group
	for _, c := range cells {
		if i := slices.IndexFunc(groups, func(g Group) bool { return p.Reuse && g.leavesMapFor(c) }); i >= 0 {
			groups[i] = append(groups[i], c)
		} else {
			groups = append(groups, Group{c})
		}
	}
	return groups
}

// disturbance orders cells by how much they change a map.
func (c *Cell) disturbance() float64 {
	if c.Shape.Finite {
		return 2
	}
	writes := 1 - c.Shape.Workload.Mix.Share(workload.Load)
	if c.Shape.Fixed() {
		return writes - 1
	}
	return writes
}

// leavesMapFor reports whether the group leaves a map that c can start from: the
// loaded keys, or a random set of as many from the same key range.
func (g Group) leavesMapFor(c *Cell) bool {
	last := g[len(g)-1]
	a, b := last.Shape, c.Shape
	if a.Finite || b.Finite || a.Size != b.Size || a.Workload.Ordered != b.Workload.Ordered ||
		last.ID.Keys != c.ID.Keys || last.ID.Values != c.ID.Values {
		return false
	}
	bytes := c.bytes()
	for _, member := range g {
		bytes += member.bytes()
	}
	return bytes < machine.Memory()/2 && (a.Fixed() || a.Keys == b.Keys && a.Workload.KeyRange == 0)
}

// Slices returns how many turns each map has in one round of the group.
func (g Group) Slices() int {
	return slices.MinFunc(g, func(a, b *Cell) int { return a.Slices() - b.Slices() }).Slices()
}

// RoundTime guesses how long one map's round in a group takes.
func (p *Plan) RoundTime(g Group) time.Duration {
	const fill, validate = 650, 110 // nanoseconds each
	const flatOut = 20e6            // operations a second
	slices := time.Duration(g.Slices())
	total := slices * (time.Millisecond + time.Duration(g[0].Shape.Prefill)*fill)
	for _, c := range g {
		round := c.Length.TimeAt(flatOut)
		if c.Shape.Finite {
			round = max(2*round, time.Duration(c.Shape.Length)*fill*2/3)
		}
		total += round*5/4 + slices*time.Duration(c.Shape.Keys)*validate
		if c.Stall {
			total += 2 * round
		}
		if c.Rate > 0 {
			total += c.Length.Part(p.Rounds).TimeAt(c.Rate)
		} else if c.Latency {
			total += round
		}
	}
	return total
}

// Keys returns the number of keys that the cells use between them.
func (g Group) Keys() int {
	return slices.MaxFunc(g, func(a, b *Cell) int { return a.Shape.Keys - b.Shape.Keys }).Shape.Keys
}
