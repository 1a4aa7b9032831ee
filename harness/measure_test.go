package harness

import (
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/lockfree"
	"example.com/lockfree/harness/internal/paired"
	"example.com/lockfree/harness/results"
)

func TestNoOperationIsDropped(t *testing.T) {
	for _, test := range []struct{ ops, threads int64 }{{100, 3}, {1, 2}, {150_001, 2}} {
		var writes atomic.Int64
		counting := fakeMap("counting", func(f *fake, _ lockfree.Config[uint64]) {
			f.loadAndDelete = func(key uint64) (uint64, bool) { writes.Add(1); return f.core.LoadAndDelete(key) }
			f.loadOrStore = func(key, value uint64) (uint64, bool) { writes.Add(1); return f.core.LoadOrStore(key, value) }
		})
		o := Options{Maps: []Map{counting}, Rounds: 1, Ops: test.ops}
		for _, g := range []Grid{gridOf(t, "churn", "mix=insert=1,delete=1"), gridOf(t, "grow")} {
			g.Threads, g.Sizes = []int{int(test.threads)}, []int{7000}
			writes.Store(0)
			got := mustRun(t, o, g).Cells[0].Results[0].Rounds[0].Ops
			if warmup := test.ops / 4; got != test.ops || writes.Load() != test.ops+warmup {
				t.Errorf("%s, %+v: recorded %d, and the map saw %d", g.Workloads[0].Name, test, got, writes.Load())
			}
		}
	}
}

func TestGrowthTimesManyMapsThatAllWorkersFill(t *testing.T) {
	made := 0
	m := fakeMap("m", func(*fake, lockfree.Config[uint64]) { made++ })
	g := gridOf(t, "grow")
	g.Sizes = []int{1000}
	r := mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Duration: time.Millisecond}, g).Cells[0].Results[0]
	// Four maps make a pass, and one pass is the warm-up.
	if ops := r.Rounds[0].Ops; made < 8 || ops != int64(made-4)*1000 || r.Memory.Entries != 1000 {
		t.Errorf("%d operations on %d maps of %d entries", ops, made, r.Memory.Entries)
	}
}

// The round must fit between the last call of the set-up and the first of the
// validation, however slow the machine.
func TestSetUpIsNotTimed(t *testing.T) {
	var mu sync.Mutex
	var times []time.Duration
	began := time.Now()
	slow := fakeMap("slow", func(f *fake, _ lockfree.Config[uint64]) {
		time.Sleep(30 * time.Millisecond)
		f.before = func(call int64) {
			if call == 1 || call == 200 {
				time.Sleep(30 * time.Millisecond)
			}
			mu.Lock()
			defer mu.Unlock()
			times = append(times, time.Since(began))
		}
	})
	r := mustRun(t, Options{Maps: []Map{slow}, Rounds: 1, Ops: 3}, gridOf(t, "read-only")).Cells[0].Results[0].Rounds[0]
	got := r.Elapsed - r.GCCharged
	if least, most := times[202]-times[200], times[203]-times[199]; got < least || got > most {
		t.Errorf("the round took %v, want from %v to %v", got, least, most)
	}
}

func TestOneSizingRuleAndOneHashForAll(t *testing.T) {
	for _, presize := range []bool{false, true} {
		var got []lockfree.Config[uint64]
		note := func(_ *fake, config lockfree.Config[uint64]) { got = append(got, config) }
		o := Options{Maps: []Map{fakeMap("a", note), fakeMap("b", note), named(t, "syncmap")[0]}, Rounds: 1, Ops: 1, Presize: presize, Hash: "identity"}
		run := mustRun(t, o, gridOf(t, "churn"))
		want := map[bool]int{true: 100}[presize]
		if len(got) != 2 || got[0].Capacity != want || got[1].Capacity != want || got[0].Hash(7) != 7 || got[1].Hash(7) != 7 {
			t.Errorf("presize %v: the maps were given %+v", presize, got)
		}
		warnings := strings.Join(run.Warnings, "\n")
		if strings.Contains(run.Settings.Sizing, "no map is presized") == presize ||
			strings.Contains(warnings, "not presized: syncmap") != presize || !strings.Contains(warnings, "use their own: syncmap") {
			t.Errorf("presize %v: the results say %q and %q", presize, run.Settings.Sizing, warnings)
		}
	}
}

func TestMapsAreInterleaved(t *testing.T) {
	var order []string
	o := Options{Maps: named(t, "xsync3", "xsync4", "rwmutex"), Rounds: 6, Ops: 1, Progress: func(p Progress) { order = append(order, p.Map) }}
	mustRun(t, o, gridOf(t, "read-only"))
	first := map[string]int{}
	for round := range slices.Chunk(order, 3) {
		if first[round[0]]++; len(slices.Compact(slices.Sorted(slices.Values(round)))) != 3 {
			t.Errorf("a round was %v", round)
		}
	}
	if len(order) != 18 || first["xsync3"] != 2 || first["xsync4"] != 2 {
		t.Errorf("the turns were %v", order)
	}
}

func TestALongRoundIsManyShortTurnsOnFreshMaps(t *testing.T) {
	var order []string
	made := 0
	maps := []Map{fakeMap("a", func(*fake, lockfree.Config[uint64]) { made++ }), named(t, "xsync4")[0]}
	o := Options{Maps: maps, Rounds: 2, Duration: 20 * time.Millisecond, Progress: func(p Progress) { order = append(order, p.Map) }}
	r := mustRun(t, o, gridOf(t, "read-only")).Cells[0].Results[0]
	if turns := len(slices.Compact(order)); made != 12 || turns < 12 || len(r.Rounds) != 2 || r.Rounds[1].Elapsed < o.Duration*9/10 {
		t.Errorf("%d maps, %d changes of map, and the rounds %+v", made, turns, r.Rounds)
	}
}

func TestAMapIsAgedWhereKeysComeAndGo(t *testing.T) {
	var writes, writesBeforeLoads atomic.Int64
	m := fakeMap("m", func(f *fake, _ lockfree.Config[uint64]) {
		f.loadAndDelete = func(key uint64) (uint64, bool) { writes.Add(1); return f.core.LoadAndDelete(key) }
		f.load = func(key uint64) (uint64, bool) {
			writesBeforeLoads.CompareAndSwap(0, writes.Load())
			return f.core.Load(key)
		}
	})
	mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Duration: time.Millisecond}, gridOf(t, "read-heavy"))
	if got := writesBeforeLoads.Load(); got < 250 || got > 350 { // half of three writes for each of 200 keys
		t.Errorf("%d deletes came before the first load", got)
	}
}

func TestPrecisionAddsRoundsUntilItIsMetOrTimeIsUp(t *testing.T) {
	o := Options{Maps: named(t, "xsync4", "rwmutex"), Rounds: 2, Ops: 3000, Precision: 0.9, TimeLimit: time.Hour}
	c := mustRun(t, o, gridOf(t, "read-only")).Cells[0]
	ratio := paired.Ratio(c.Results[1].Rounds, c.Results[0].Rounds)
	if ratio.Pairs < paired.FewestRounds || ratio.Margin() > o.Precision || strings.Contains(strings.Join(c.Warnings, ""), "--precision") {
		t.Errorf("it stopped at %+v, and warned %q", ratio, c.Warnings)
	}
	o.Precision, o.TimeLimit = 1e-9, 50*time.Millisecond
	if c := mustRun(t, o, gridOf(t, "read-only")).Cells[0]; !strings.Contains(strings.Join(c.Warnings, ""), "--time-limit") {
		t.Errorf("out of time, it warned %q", c.Warnings)
	}
}

// The first round allocates too little to meet a collection, and the second meets many.
func TestEveryRoundBearsItsCollections(t *testing.T) {
	var sink atomic.Pointer[[2048]byte]
	wasteful := fakeMap("wasteful", func(f *fake, _ lockfree.Config[uint64]) {
		f.store = func(key, value uint64) { sink.Store(new([2048]byte)); f.core.Store(key, value) }
	})
	g := gridOf(t, "overwrite")
	if r := mustRun(t, Options{Maps: []Map{wasteful}, Rounds: 1, Ops: 200}, g).Cells[0].Results[0].Rounds[0]; r.GCCycles != 0 || r.GCCharged <= 0 || r.GCTime <= 0 {
		t.Errorf("a short round: %+v", r)
	}
	if r := mustRun(t, Options{Maps: []Map{wasteful}, Rounds: 1, Ops: 40_000}, g).Cells[0].Results[0].Rounds[0]; r.GCCycles == 0 || r.GCCharged != 0 {
		t.Errorf("a long round: %+v", r)
	}
}

func TestMemoryLeavesOutTheWorkers(t *testing.T) {
	g := gridOf(t, "counter")
	g.Sizes, g.Threads = []int{1000}, []int{1, 256}
	cells := mustRun(t, Options{Maps: named(t, "rwmutex"), Rounds: 5, Ops: 1000}, g).Cells
	few, many := cells[0].Results[0], cells[1].Results[0]
	if len(many.MemorySamples) != 5 || many.Memory.Bytes > few.Memory.Bytes*5/4 {
		t.Errorf("one thread: %v; 256 threads: %v", few.MemorySamples, many.MemorySamples)
	}
}

func TestKeysAreScrambledAndValuesChange(t *testing.T) {
	var keys []uint64
	var repeats int
	m := fakeMap("m", func(f *fake, _ lockfree.Config[uint64]) {
		f.store = func(key, value uint64) {
			if old, ok := f.core.Load(key); !ok {
				keys = append(keys, key)
			} else if old == value {
				repeats++
			}
			f.core.Store(key, value)
		}
	})
	g := gridOf(t, "overwrite")
	g.Threads = []int{1}
	mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: 200_000}, g)
	if len(keys) != 100 || slices.Max(keys)-slices.Min(keys) < 1<<63 || repeats > 0 {
		t.Errorf("%d keys from %d to %d, and %d stores changed nothing", len(keys), slices.Min(keys), slices.Max(keys), repeats)
	}
}

func TestMemoryAllocationsAndStats(t *testing.T) {
	heavy := fakeMap("heavy", func(f *fake, _ lockfree.Config[uint64]) {
		var kept []*[1024]byte
		f.store = func(key, value uint64) { kept = append(kept, new([1024]byte)); f.core.Store(key, value) }
	})
	g := gridOf(t, "read-only")
	g.Sizes = []int{5000}
	c := mustRun(t, Options{Maps: append(named(t, "xsync4"), heavy), Rounds: 3, Ops: 1000}, g).Cells[0]
	if light, heavy := c.Results[0].Memory, c.Results[1].Memory; light.Entries != 5000 || math.Abs(float64(heavy.Bytes-light.Bytes)/5000-1034) > 20 {
		t.Errorf("a kilobyte more for each entry took the memory from %+v to %+v", light, heavy)
	}
	if !slices.ContainsFunc(c.Results[0].Stats, func(s results.Stat) bool { return s.Name == "Size" && s.Value == 5000 }) {
		t.Errorf("the stats are %v", c.Results[0].Stats)
	}
	// xsync allocates one entry for each store.
	r := mustRun(t, Options{Maps: named(t, "xsync4"), Rounds: 1, Ops: 20_000}, gridOf(t, "read-only", "mix=overwrite=1")).Cells[0].Results[0].Rounds[0]
	if r.Allocs < r.Ops || r.Allocs > r.Ops+200 {
		t.Errorf("%d stores made %d allocations", r.Ops, r.Allocs)
	}
}

func TestEffectiveAndAttemptedUpdates(t *testing.T) {
	for effective, want := range map[string][2]float64{"false": {0.2, 0.1}, "true": {0.4, 0.2}} {
		g := gridOf(t, "synchrobench", "effective="+effective)
		result := mustRun(t, Options{Maps: named(t, "xsync4"), Rounds: 1, Ops: 50_000}, g).Cells[0].Results[0]
		r := result.Rounds[0]
		attempted, changed := float64(r.Attempted)/50_000, float64(r.Effective)/50_000
		if entries := result.Memory.Entries; math.Abs(attempted-want[0]) > 0.02 || math.Abs(changed-want[1]) > 0.01 || entries < 100 || entries > 102 {
			t.Errorf("effective=%s: attempted %v, effective %v, %d entries; want %v", effective, attempted, changed, entries, want)
		}
	}
}

// One pause of 100 ms delays every operation that was due meanwhile.
func TestTargetRateTimesFromTheIntendedStart(t *testing.T) {
	const pause = 100 * time.Millisecond
	m := fakeMap("m", func(f *fake, _ lockfree.Config[uint64]) {
		f.before = func(call int64) {
			if call == 200+25+100+100+1 { // after the fill, warm-up, round and validation
				time.Sleep(pause)
			}
		}
	})
	for _, rate := range []float64{0, 2000} {
		g := gridOf(t, "read-only")
		g.Threads, g.Latency, g.Rate = []int{1}, true, rate
		c := mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: 100}, g).Cells[0]
		l := c.Results[0].Latency[0]
		behind := strings.Contains(strings.Join(c.Warnings, ""), "could not keep up")
		if l.Op != "load" || l.Count != 100 || l.Max < pause || l.TargetRate != rate || (l.P50 > pause/2) != (rate > 0) || behind != (rate > 0) {
			t.Errorf("rate %v: got %+v and %q", rate, l, c.Warnings)
		}
	}
}

func TestLatencyIsByKindOfOperation(t *testing.T) {
	for preset, want := range map[string]string{"read-heavy": "load store delete", "synchrobench": "load insert delete", "grow": "insert"} {
		g := gridOf(t, preset)
		g.Latency = true
		var kinds []string
		var count int64
		for _, l := range mustRun(t, Options{Maps: named(t, "xsync4"), Rounds: 2, Ops: 500}, g).Cells[0].Results[0].Latency {
			kinds, count = append(kinds, l.Op), count+l.Count
			if !slices.IsSorted([]time.Duration{l.P50, l.P99, l.P999, l.Max}) || len(l.Samples) != 2 || l.Max != max(l.Samples[0].Max, l.Samples[1].Max) {
				t.Errorf("%s: %+v", preset, l)
			}
		}
		if strings.Join(kinds, " ") != want || count != 1000 {
			t.Errorf("%s: timed %d operations of kinds %v", preset, count, kinds)
		}
	}
}

func TestStalledWorkerStopsOnlyTheMapsThatLock(t *testing.T) {
	for _, name := range []string{"cachetrie", "shallowctrie", "hyht", "quadprobe", "xsync4", "rwmutex", "sharded", "syncmap"} {
		g := gridOf(t, "overwrite")
		g.Sizes, g.Stall = []int{1}, true
		// With one key, a lock stops the first write. A starved round does as
		// little, so a lock-free map gets longer rounds until it has had a core.
		locks := !slices.Contains([]string{"cachetrie", "shallowctrie", "hyht", "quadprobe"}, name)
		var stall *results.Stall
		for d := 10 * time.Millisecond; d < 3*time.Second; d *= 4 {
			stall = mustRun(t, Options{Maps: named(t, name), Rounds: 1, Duration: d}, g).Cells[0].Results[0].Stall
			if stall.Skipped != "" || locks && stall.Blocked == 1 || stall.Stalled[0].Ops > 100 && stall.Blocked == 0 {
				break
			}
		}
		if (stall.Skipped != "") != (name == "syncmap") {
			t.Errorf("%s: skipped: %q", name, stall.Skipped)
		} else if stall.Skipped == "" && ((stall.Stalled[0].Ops <= 100) != locks || (stall.Blocked == 1) != locks) {
			t.Errorf("%s: %+v", name, stall)
		}
	}
}

func TestWarnings(t *testing.T) {
	g := gridOf(t, "read-only")
	g.Threads = []int{1, runtime.NumCPU() + 1}
	run := mustRun(t, Options{Maps: named(t, "xsync4"), Rounds: 1, Ops: 1, Shard: results.Shard{Index: 2, Count: 2}}, g)
	if !strings.Contains(strings.Join(run.Warnings, ""), "threads exceed cores") {
		t.Errorf("got %q", run.Warnings)
	}
}

func TestProfiles(t *testing.T) {
	dir := t.TempDir()
	o := Options{Maps: named(t, "hyht"), Rounds: 1, Ops: 10, CPUProfile: filepath.Join(dir, "cpu"), HeapProfile: filepath.Join(dir, "heap")}
	mustRun(t, o, gridOf(t, "churn"))
	for _, path := range []string{o.CPUProfile, o.HeapProfile} {
		if data, err := os.ReadFile(path); err != nil || !strings.HasPrefix(string(data), "\x1f\x8b") {
			t.Errorf("%s is not a profile: %v", path, err)
		}
	}
}
