package plan

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/machine"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

// maxCells is the limit on the cells of one run.
const maxCells = 100_000

// A Plan is a run that has been checked and laid out.
type Plan struct {
	Settings
	Cells []*Cell // of this shard
}

// Grid is harness.Grid.
type Grid struct {
	Workloads      []workload.Workload
	Keys           []string
	Sizes, Threads []int
	Latency        bool
	Rate           float64
	Stall          bool
	Values         []string
	Duration       time.Duration
}

// New lays out a run of at least one map, or says what is wrong with it.
func New(settings Settings, grids []Grid) (*Plan, error) {
	settings, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	p := &Plan{Settings: settings}
	if err := p.expand(grids); err != nil {
		return nil, err
	}
	if p.Shard.Count > 0 {
		var own []*Cell
		for i := p.Shard.Index - 1; i < len(p.Cells); i += min(p.Shard.Count, maxCells) {
			own = append(own, p.Cells[i])
		}
		p.Cells = own
	}
	if (p.CPUProfile != "" || p.HeapProfile != "") && len(p.Cells)*len(p.Maps) != 1 {
		return nil, fmt.Errorf("--cpuprofile and --memprofile need one map in one cell, and this run has %d in %d", len(p.Maps), len(p.Cells))
	}
	for _, c := range p.Cells {
		if need, have := c.bytes(), machine.Memory(); need > have {
			remedy := "lower --size or --ops"
			if c.Shape.Workload.Trace != nil {
				remedy = "--trace-limit N takes the first N accesses"
			}
			return nil, fmt.Errorf("%s needs about %.1f GiB of memory, and this machine has %.1f GiB for it; %s",
				c.ID.Label(), float64(need)/(1<<30), float64(have)/(1<<30), remedy)
		}
	}
	return p, nil
}

func (g Grid) check() error {
	if len(g.Workloads) == 0 {
		return errors.New("a grid needs a workload")
	}
	for _, w := range g.Workloads {
		if err := w.Validate(); err != nil {
			return fmt.Errorf("%s: %w", w.Name, err)
		}
	}
	if !(g.Rate >= 0) || math.IsInf(g.Rate, 0) {
		return errors.New("--rate must be a number above 0")
	}
	return cmp.Or(oneOf("--keys", "kind of key", entry.KeyKinds, g.Keys...), oneOf("--values", "kind of value", entry.ValueKinds, g.Values...))
}

// expand lists the cells. One that is in several grids is measured once, with
// every experiment that any of them asks for.
func (p *Plan) expand(grids []Grid) error {
	if len(grids) == 0 {
		return errors.New("there is no grid to run")
	}
	seen, described := map[results.CellID]*Cell{}, map[string]string{}
	for _, g := range grids {
		if err := g.check(); err != nil {
			return err
		}
		for _, w := range g.Workloads {
			cells, err := p.cellsOf(g, w)
			if err != nil {
				return err
			}
			if earlier, ok := described[w.Name]; ok && earlier != cells[0].Description {
				return fmt.Errorf("two different workloads are named %q; rename one", w.Name)
			}
			described[w.Name] = cells[0].Description
			for _, c := range cells {
				if twin := seen[c.ID]; twin != nil {
					twin.Latency, twin.Stall, twin.Rate = twin.Latency || c.Latency, twin.Stall || c.Stall, max(twin.Rate, c.Rate)
				} else {
					seen[c.ID], p.Cells = c, append(p.Cells, c)
				}
			}
		}
	}
	return nil
}

func (p *Plan) cellsOf(g Grid, w workload.Workload) ([]*Cell, error) {
	template := Cell{Description: w.String(), Length: Length{Duration: p.Duration, Ops: p.Ops}, Stall: g.Stall, Rate: cmp.Or(g.Rate, w.Rate)}
	template.Latency = g.Latency || template.Rate > 0
	template.Length = cmp.Or(template.Length, Length{Duration: max(g.Duration, 0)})
	if own := ownLength(w); template.Length == (Length{}) && own != (Length{}) {
		template.Length = own
		template.Description += fmt.Sprintf("; rounds of %v", own)
	}
	template.Length = cmp.Or(template.Length, Length{Duration: DefaultDuration})

	kinds, sizes := orElse(g.Keys, entry.Int), orElse(g.Sizes, cmp.Or(w.Size, defaultSize))
	values := orElse(g.Values, entry.Word)
	threads := orElse(g.Threads, cmp.Or(w.Threads, runtime.GOMAXPROCS(0)))
	if w.Trace != nil {
		sizes = []int{len(w.Trace.Keys)}
		if _, ok := w.Trace.Integers(); !ok {
			kinds = orElse(g.Keys, entry.String)
		}
	}
	switch {
	case slices.Min(sizes) < 1 || slices.Max(sizes) > workload.MaxSize:
		return nil, fmt.Errorf("--size must be from 1 to the limit of %d", workload.MaxSize)
	case slices.Min(threads) < 1 || slices.Max(threads) > workload.MaxThreads:
		return nil, fmt.Errorf("--threads must be from 1 to the limit of %d", workload.MaxThreads)
	case template.Length.Duration > MaxDuration:
		return nil, fmt.Errorf("%s: a round of %v is above the limit of %v", w.Name, template.Length, MaxDuration)
	case template.Rate > 0 && template.Rate < 1:
		return nil, fmt.Errorf("%s: the target rate must be at least 1 operation a second", w.Name)
	case float64(len(p.Cells))+float64(len(kinds)*len(values))*float64(len(sizes))*float64(len(threads)) > maxCells:
		return nil, fmt.Errorf("the sweep has more than the limit of %d cells", maxCells)
	}
	var cells []*Cell
	for _, kind := range kinds {
		for _, value := range values {
			for _, size := range sizes {
				for _, n := range threads {
					c := template
					c.ID = results.CellID{Workload: w.Name, Keys: kind, Values: unless(entry.Word, value), Size: size, Threads: n, Hash: unless(entry.DefaultHash, p.Hash)}
					c.Keys = entry.Keys{Kind: kind, Length: p.KeyLength, Seed: p.Seed, Workload: &w}
					var err error
					if c.Shape, err = script.NewShape(w, size, n, c.Length.opsOnOneMap()); err != nil {
						return nil, fmt.Errorf("%s: %w", c.ID.Label(), err)
					}
					cells = append(cells, &c)
				}
			}
		}
	}
	return cells, nil
}

// unless returns name, or "" if it is the default, which results leave out.
func unless(usual, name string) string {
	if name == usual {
		return ""
	}
	return name
}

func ownLength(w workload.Workload) Length {
	if w.Ops > 0 {
		return Length{Ops: w.Ops, Cap: max(w.Duration, 0)}
	}
	return Length{Duration: max(w.Duration, 0)}
}

func orElse[T any](list []T, single T) []T {
	if len(list) == 0 {
		return []T{single}
	}
	return list
}

// Fingerprint tells a saved cell from one that only has the same name.
func (p *Plan) Fingerprint(c *Cell) string {
	digest := sha256.New()
	fmt.Fprintf(digest, "%q %q %v %v %v %v", names(p.Maps), c.Description, c.Length, c.Latency, c.Rate, c.Stall)
	for _, m := range p.Maps {
		fmt.Fprint(digest, m.Revision)
	}
	if t := c.Shape.Workload.Trace; t != nil {
		for _, op := range t.Ops {
			digest.Write([]byte{byte(op)})
		}
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}
