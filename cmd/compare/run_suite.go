package main

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"time"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/workload"
)

const hundred, small, medium, large = 100, 1000, 100_000, 1_000_000

// basic names the presets that each isolate one kind of work.
var basic = []string{"read-only", "read-heavy", "overwrite", "churn", "grow"}

// suite returns the ready-made sweep that --suite names.
func (f *gridFlags) suite() (sweep, error) {
	if !reflect.DeepEqual(*f, gridFlags{Suite: f.Suite}) {
		return sweep{}, errors.New("--suite chooses the workloads and cells itself; leave out the other flags for those")
	}
	switch f.Suite {
	case "quick": // small enough for a core's own caches, which other tenants of a machine do not disturb
		return sweep{
			harness.Options{Rounds: 8, Reuse: true},
			[]harness.Grid{{Workloads: presets(basic...), Sizes: []int{small}, Duration: 40 * time.Millisecond}},
		}, nil
	case "all":
		return fullSuite(), nil
	case "targets":
		return targetsSuite()
	}
	return sweep{}, fmt.Errorf("--suite: unknown suite %q; choose quick, all or targets", f.Suite)
}

// types is a kind of key and a kind of value.
type types struct{ keys, values string }

var commonTypes = []types{
	{harness.IntKeys, harness.WordValues}, {harness.IntKeys, harness.PointerValues},
	{harness.ShortKeys, harness.PointerValues}, {harness.UUIDKeys, harness.StructValues},
}

// forEach returns each grid with each pair of types.
func forEach(pairs []types, grids ...harness.Grid) (all []harness.Grid) {
	for _, pair := range pairs {
		for _, g := range grids {
			g.Keys, g.Values = []string{pair.keys}, []string{pair.values}
			all = append(all, g)
		}
	}
	return all
}

// fullSuite is what "make bench-all" runs. Filling the large maps takes
// most of its time, so those cells are few.
func fullSuite() sweep {
	const brief, long = 25 * time.Millisecond, 100 * time.Millisecond
	var threads []int
	for n := 1; n < runtime.GOMAXPROCS(0); n *= 2 {
		threads = append(threads, n)
	}
	threads = append(threads, runtime.GOMAXPROCS(0))
	return sweep{
		harness.Options{Rounds: 8, Reuse: true},
		append(forEach(commonTypes,
			// Most maps are small, and are read far more than they are written.
			harness.Grid{Workloads: presets("read-99"), Sizes: []int{hundred, small, medium}, Duration: brief},
			// In the processor's caches, each call costs its instructions and the lines that it shares.
			harness.Grid{Workloads: presets("read-only", "overwrite", "churn", "counter", "walk"), Sizes: []int{small}, Duration: brief},
			harness.Grid{Workloads: presets("life"), Sizes: []int{hundred, small}, Duration: brief},
			// Out of them, it costs its misses. Half of this workload is loads.
			harness.Grid{Workloads: presets("overwrite"), Sizes: []int{large}, Duration: long}),

			// Hot keys; a LoadOrStore that hits; and the walk and the pauses of a larger map.
			harness.Grid{Workloads: presets("ycsb-a", "intern"), Sizes: []int{small}, Duration: brief},
			harness.Grid{Workloads: presets("walk"), Sizes: []int{medium}, Duration: brief},
			harness.Grid{Workloads: presets("grow"), Sizes: []int{medium}, Duration: long, Latency: true},
			// What another thread adds, and what a stopped one takes away.
			harness.Grid{Workloads: presets("read-heavy", "churn"), Sizes: []int{small}, Duration: brief, Threads: threads},
			harness.Grid{Workloads: presets("read-heavy"), Sizes: []int{small}, Duration: brief, Latency: true, Stall: true}),
	}
}

// targetsSuite is what "make bench-targets" runs: hyht against xsync, on every type.
func targetsSuite() (sweep, error) {
	maps, err := harness.Maps("hyht", "xsync4")
	pairs := append(commonTypes, types{harness.StringKeys, harness.WordValues}, types{harness.URLKeys, harness.PointerValues})
	return sweep{
		harness.Options{Maps: maps, Rounds: 8, Reuse: true},
		forEach(pairs, harness.Grid{Workloads: presets(basic...), Sizes: []int{small, large}, Threads: []int{2}, Duration: 60 * time.Millisecond}),
	}, err
}

func presets(names ...string) []workload.Workload {
	return slices.DeleteFunc(workload.Presets(), func(w workload.Workload) bool { return !slices.Contains(names, w.Name) })
}
