package harness

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/lockfree"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

func TestPanicOrHangKeepsFinishedCells(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	for _, test := range []struct {
		status results.Status
		reason string
		fail   func()
	}{
		{results.Panicked, "oops (at run_test.go:", func() { panic("oops") }},
		{results.Panicked, "Goexit", runtime.Goexit},
		{results.Hung, "no call returned", func() { <-release }},
	} {
		bad := fakeMap("bad", func(f *fake, _ lockfree.Config[uint64]) {
			f.before = func(call int64) {
				if call == 100 {
					test.fail()
				}
			}
		})
		// Only the second and third cells come to 100 calls: in the round, and in the fill.
		g := gridOf(t, "read-only")
		g.Sizes = []int{1, 40, 400}
		o := Options{Maps: append(named(t, "xsync4"), bad), Rounds: 2, Ops: 40, Seed: 77, Timeout: time.Second}
		file, err := Run(t.Context(), o, g)
		if want := "bad on read-only (int keys, size 40, threads 2) with seed 77"; !errors.Is(err, ErrFault) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), test.reason) {
			t.Fatalf("got %v, want %q and %q", err, want, test.reason)
		}
		want := []results.Status{results.OK, results.OK, results.OK, test.status}
		if got := statuses(file.Runs[0]); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		o.Resume = &file.Runs[0]
		file, err = Run(t.Context(), o, g)
		if got := statuses(file.Runs[0]); !errors.Is(err, ErrFault) || !slices.Equal(got, append(want, results.OK, test.status)) {
			t.Errorf("resumed: got %v, %v", got, err)
		}
	}
}

func statuses(run results.Run) (all []results.Status) {
	for _, c := range run.Cells {
		for _, r := range c.Results {
			all = append(all, r.Status)
		}
	}
	return all
}

func TestInterruptAndResume(t *testing.T) {
	g := gridOf(t, "churn")
	g.Sizes = []int{10, 20, 30}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var saved []int
	o := Options{Maps: named(t, "xsync4"), Rounds: 2, Ops: 100}
	o.Checkpoint = func(run results.Run) error { saved = append(saved, len(run.Cells)); return nil }
	o.Progress = func(p Progress) {
		if p.Done == 1 && p.Round == 2 {
			cancel()
		}
	}
	file, err := Run(ctx, o, g)
	if !errors.Is(err, context.Canceled) || len(file.Runs[0].Cells) != 1 || file.Runs[0].Planned != 3 {
		t.Fatalf("got %+v, %v", file, err)
	}
	o.Resume = &file.Runs[0]
	run := mustRun(t, o, g)
	if len(run.Cells) != 3 || !reflect.DeepEqual(run.Cells[0], o.Resume.Cells[0]) || !slices.Equal(saved, []int{0, 1, 1, 2, 3}) {
		t.Errorf("got %+v after checkpoints of %v cells", run.Cells, saved)
	}
	for _, change := range []func(*Options, *Grid){
		func(o *Options, _ *Grid) { o.Seed++ },
		func(o *Options, _ *Grid) { o.Commit = "other" },
		func(o *Options, _ *Grid) { o.Maps = named(t, "xsync4"); o.Maps[0].Revision = "edited" },
		func(o *Options, _ *Grid) { o.Maps = named(t, "xsync4", "hyht") },
		func(_ *Options, g *Grid) { g.Workloads = gridOf(t, "churn", "readproportion=1").Workloads },
		func(_ *Options, g *Grid) { g.Sizes = []int{20} },
	} {
		o, g := o, g
		change(&o, &g)
		if _, err := Run(t.Context(), o, g); err == nil || !strings.Contains(err.Error(), "--resume") {
			t.Errorf("resumed another run: %v", err)
		}
	}
}

func TestShardsSplitByCell(t *testing.T) {
	g := gridOf(t, "churn")
	g.Sizes = []int{1, 2, 3, 4, 5}
	var sizes []int
	for i := range 3 {
		o := Options{Maps: named(t, "xsync3", "xsync4"), Rounds: 1, Ops: 1, Shard: results.Shard{Index: i + 1, Count: 3}}
		for _, c := range mustRun(t, o, g).Cells {
			if sizes = append(sizes, c.Size); len(c.Results) != 2 {
				t.Errorf("a cell has %d maps", len(c.Results))
			}
		}
	}
	if !slices.Equal(sizes, []int{1, 4, 2, 5, 3}) {
		t.Errorf("the shards held %v", sizes)
	}
}

func TestReuseSharesFills(t *testing.T) {
	var grids []Grid
	for _, preset := range []string{"churn", "overwrite", "read-heavy", "read-only"} {
		grids = append(grids, gridOf(t, preset))
	}
	for reuse, want := range map[bool]int{false: 8, true: 2} {
		made := 0
		m := fakeMap("m", func(*fake, lockfree.Config[uint64]) { made++ })
		run := mustRun(t, Options{Maps: []Map{m}, Rounds: 2, Ops: 500, Reuse: reuse}, grids...)
		if made != want || run.Cells[0].Workload != "churn" || len(run.Cells) != 4 {
			t.Errorf("reuse %v: made %d maps for %d cells, want %d", reuse, made, len(run.Cells), want)
		}
	}
}

func TestTraceIsReplayed(t *testing.T) {
	trace, err := workload.ReadTrace("t", strings.NewReader("5\n-1\n5\n9\n"), workload.TraceFormat{})
	if err != nil {
		t.Fatal(err)
	}
	var inserted []uint64
	m := fakeMap("m", func(f *fake, _ lockfree.Config[uint64]) {
		inserted = nil
		f.loadOrStore = func(key, value uint64) (uint64, bool) {
			inserted = append(inserted, key)
			return f.core.LoadOrStore(key, value)
		}
	})
	g := Grid{Workloads: []workload.Workload{trace}, Keys: []string{IntKeys, StringKeys}, Sizes: []int{8, 9}, Threads: []int{1}}
	cells := mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: 4}, g).Cells
	if len(cells) != 2 || cells[1].Size != 3 || cells[1].Results[0].Memory.Entries != 3 || !slices.Equal(inserted, []uint64{5, math.MaxUint64, 9}) {
		t.Errorf("inserted %v in %+v", inserted, cells)
	}
}

func TestBadOptionsAreRefusedAtOnce(t *testing.T) {
	for want, change := range map[string]func(*Options, *Grid){
		"--duration and --ops":  func(o *Options, _ *Grid) { o.Ops, o.Duration = 1, 1 },
		"--rounds":              func(o *Options, _ *Grid) { o.Rounds = -1 },
		"--baseline":            func(o *Options, _ *Grid) { o.Baseline = "noop" },
		"did you mean wyhash?":  func(o *Options, _ *Grid) { o.Hash = "whyhash" },
		"two maps are named":    func(o *Options, _ *Grid) { o.Maps = named(t, "hyht", "hyht") },
		"a map needs a name":    func(o *Options, _ *Grid) { o.Maps = []Map{{Name: "x"}} },
		"one map in one cell":   func(o *Options, _ *Grid) { o.CPUProfile = "x" },
		"--shard":               func(o *Options, _ *Grid) { o.Shard.Count = 2 },
		"--keys":                func(_ *Options, g *Grid) { g.Keys = []string{"float"} },
		"--values":              func(_ *Options, g *Grid) { g.Values = []string{"slice"} },
		"--precision":           func(o *Options, _ *Grid) { o.Precision = 2 },
		"--time-limit":          func(o *Options, _ *Grid) { o.TimeLimit = 2 },
		"--placement":           func(o *Options, _ *Grid) { o.Placement = "beside" },
		"--size must be":        func(_ *Options, g *Grid) { g.Sizes = []int{0} },
		"--threads":             func(_ *Options, g *Grid) { g.Threads = []int{workload.MaxThreads + 1} },
		"--rate":                func(_ *Options, g *Grid) { g.Rate = math.NaN() },
		"smaller than the size": func(_ *Options, g *Grid) { g.Workloads[0].KeyRange = 5 },
		"all proportions":       func(_ *Options, g *Grid) { g.Workloads[0].Mix = nil },
		"two different workloads": func(_ *Options, g *Grid) {
			g.Workloads = append(g.Workloads, gridOf(t, "churn", "keyrange=1k").Workloads...)
		},
		"GiB of memory": func(o *Options, g *Grid) {
			o.KeyLength, g.Keys, g.Sizes = 1024, []string{StringKeys}, []int{workload.MaxSize / 2}
		},
	} {
		o, g := Options{}, gridOf(t, "churn")
		change(&o, &g)
		if file, err := Run(t.Context(), o, g); file != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// Neither round could end by its operations before the test timed out.
func TestARoundEndsAtWhicheverLimitComesFirst(t *testing.T) {
	maps, _ := Maps("hyht")
	for _, mix := range []workload.Mix{{workload.Load: 1}, {workload.Load: 1, workload.Insert: 1}} {
		for _, w := range []workload.Workload{{Ops: 1e15, Duration: 5 * time.Millisecond}, {Ops: 1e6, Rate: 10, Duration: 5 * time.Millisecond}, {Ops: 40, Duration: time.Hour}} {
			w.Name, w.Mix = "capped", mix
			f, err := Run(t.Context(), Options{Maps: maps, Rounds: 1}, Grid{Workloads: []workload.Workload{w}})
			if err != nil {
				t.Fatal(err)
			}
			if ops := f.Runs[0].Cells[0].Results[0].Rounds[0].Ops; ops == 0 || ops > w.Ops || w.Duration == time.Hour && ops != w.Ops {
				t.Errorf("%v for %v: %d operations of %d", mix, w.Duration, ops, w.Ops)
			}
		}
	}
}

func TestTheTimeRemainingCountsPacedPasses(t *testing.T) {
	maps, _ := Maps("hyht")
	ctx, cancel := context.WithCancel(t.Context())
	var remaining time.Duration
	Run(ctx, Options{Maps: maps, Rounds: 2, Progress: func(p Progress) { remaining = p.Remaining; cancel() }},
		Grid{Workloads: []workload.Workload{{Name: "paced", Mix: workload.Mix{workload.Load: 1}, Ops: 100_000, Rate: 100}}})
	if remaining < 1000*time.Second {
		t.Errorf("100,000 operations at 100 a second leave %v", remaining)
	}
}
