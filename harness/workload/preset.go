package workload

import (
	"fmt"
	"strings"

	"example.com/lockfree/harness/internal/suggest"
	"example.com/lockfree/harness/internal/trace"
)

// Presets returns the built-in workloads.
func Presets() []Workload {
	ycsb := func(letter, distribution string, mix Mix) Workload {
		return Workload{Name: "ycsb-" + letter, Mix: mix, Distribution: Distribution{Name: distribution}}
	}
	// bustle's update is Overwrite here, and its upsert is Store.
	bustle := func(name string, mix Mix) Workload {
		return Workload{Name: "bustle-" + name, Mix: mix, OwnedKeys: true}
	}
	presets := []Workload{
		{Name: "read-only", Mix: Mix{Load: 100}},
		{Name: "read-99", Mix: Mix{Load: 99, Store: 0.5, Delete: 0.5}},
		{Name: "read-heavy", Mix: Mix{Load: 90, Store: 5, Delete: 5}},
		{Name: "overwrite", Mix: Mix{Load: 50, Overwrite: 50}},
		{Name: "churn", Mix: Mix{Store: 50, Delete: 50}},
		{Name: "grow", Mix: Mix{Insert: 100}, Empty: true},
		{Name: "intern", Mix: Mix{Insert: 99.9, Delete: 0.1}},
		{Name: "counter", Mix: Mix{Compute: 100}},
		{Name: "walk", Mix: Mix{Range: 100}, Writer: true},
		{Name: "life", Mix: Mix{Life: 100}},
		ycsb("a", Zipfian, Mix{Load: 50, Overwrite: 50}),
		ycsb("b", Zipfian, Mix{Load: 95, Overwrite: 5}),
		ycsb("c", Zipfian, Mix{Load: 100}),
		ycsb("d", Latest, Mix{Load: 95, Insert: 5}),
		ycsb("f", Zipfian, Mix{Load: 50, ReadModifyWrite: 50}),
		bustle("read-heavy", Mix{Load: 94, Insert: 2, Delete: 1, Overwrite: 3}),
		bustle("insert-heavy", Mix{Load: 10, Insert: 80, Overwrite: 10}),
		bustle("update-heavy", Mix{Load: 35, Insert: 5, Delete: 5, Overwrite: 50, Store: 5}),
		bustle("uniform", Mix{Load: 20, Insert: 20, Delete: 20, Overwrite: 20, Store: 20}),
		{Name: "synchrobench", Mix: Mix{Load: 80, Toggle: 20}},
	}
	for i := range presets {
		presets[i].Distribution = defaultDistribution(presets[i].Distribution.Name)
	}
	return presets
}

// defaultDistribution has YCSB's default parameters, so that a property which
// changes only the name gets them.
func defaultDistribution(name string) Distribution {
	return Distribution{Name: name, Skew: 0.99, HotKeys: 0.2, HotOps: 0.8, Percentile: 95, Fraction: 0.8571428571}
}

// Preset returns the built-in workload of that name. Each override is a
// property, written key=value as for YCSB's -p.
func Preset(name string, overrides ...string) (Workload, error) {
	name = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", "-")
	if name == "ycsb-e" {
		return Workload{}, fmt.Errorf("ycsb-e: %w", trace.ErrScan)
	}
	var names []string
	for _, w := range Presets() {
		if w.Name == name {
			return configure(w, nil, overrides)
		}
		names = append(names, w.Name)
	}
	return Workload{}, suggest.Unknown("workload", name, names)
}
