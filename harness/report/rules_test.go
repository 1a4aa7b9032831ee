package report_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
)

func TestMedianAndRatioWithTheirIntervals(t *testing.T) {
	// Of ten rounds, the second and the ninth bound the median with 97.9% confidence. The ratio is the
	// geometric mean of the middle eight of 11/1, 12/2, ... 900/10.
	f := fileOf(cellOf("w", measured("a", 11, 12, 13, 14, 15, 16, 17, 18, 19, 900), measured("base", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)))
	row := records(t, render(t, f, report.CSV))[0]
	for column, want := range map[string]string{"ops_per_s": "15500000", "ops_per_s_low": "12000000",
		"ops_per_s_high": "19000000", "ratio": "3.803051294", "p": "0.0009803280439", "significant": "true"} {
		if row[column] != want {
			t.Errorf("%s is %s, want %s", column, row[column], want)
		}
	}
	expect(t, render(t, f, report.Table), "a 15.5 ±23% 3.80× ±79% faster")
}

func TestPairingCancelsWhatTheMachineDoesToBoth(t *testing.T) {
	f := fileOf(cellOf("w", measured("a", 5.1, 8.2, 10.2, 11.2, 14.3, 20.4), measured("base", 5, 8, 10, 11, 14, 20)))
	expect(t, render(t, f, report.Table), "1.02× ±0.2% faster", "!noisy")
}

func TestManyTestsOfEqualMapsNameNoWinner(t *testing.T) {
	withWinner := 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		var cells []results.Cell
		for i := range 20 {
			cells = append(cells, cellOf(fmt.Sprint("w", i), noisy(random, "a", 10), noisy(random, "b", 10), noisy(random, "base", 10)))
		}
		if slices.ContainsFunc(records(t, render(t, fileOf(cells...), report.CSV)), func(row map[string]string) bool { return row["significant"] == "true" }) {
			withWinner++
		}
	}
	if withWinner > 5 { // 2 are expected; 35, if each of 40 ratios were tested alone
		t.Errorf("%d of 40 reports found a difference between equal maps", withWinner)
	}
}

func TestTypesStandSideBySide(t *testing.T) {
	typed := func(keys, values string, a float64, mine results.Result) results.Cell {
		c := cellOf("w", steady("a", a), mine, steady("base", 10))
		c.Keys, c.Values = keys, values
		return c
	}
	f := fileOf(typed("int", "word", 20, steady("mine", 30)), typed("uuid", "struct", 5, results.Result{Map: "mine", Status: results.NotApplicable}))
	expect(t, render(t, f, report.Table), "Keys/values int/word uuid/struct", "mine 3.00× ±0.0% n/a", "a 2.00× ±0.0% 0.50× ±0.0%")
}

func TestDifferenceWithinTheNoiseIsNone(t *testing.T) {
	f := fileOf(cellOf("w", measured("a", 10.4, 9.8, 10.3, 9.9, 10.2, 10), steady("base", 10), steady("slow", 5)))
	expect(t, render(t, f, report.Markdown),
		"| a | 10.1 | ±3% | 1.01× ±5% | ~ |", "| w | int/word | 1k | 2 | 10.0 | ~1.01× ±5% | 0.50× ±0.0% |",
		"| a | 1.01× ±5% | ~ | 1.01× | 1.01× | 0 | 1 |", "!**a**")
}

func TestTooFewSamplesClaimNothing(t *testing.T) {
	fast, slow := []float64{90, 91, 92, 93}, []float64{10, 10.1, 10.2, 10.3}
	for rounds := 1; rounds <= 4; rounds++ {
		f := fileOf(cellOf("w", measured("a", fast[:rounds]...), measured("base", slow[:rounds]...)))
		change := diff(t, fileOf(cellOf("w", measured("a", slow[:rounds]...), measured("base", slow[:rounds]...))), f, report.Table)
		if rounds < 4 {
			expect(t, render(t, f, report.Table), "too few rounds to claim any difference", "!% faster", "!× faster")
			expect(t, change, "too few rounds to claim any difference", "~+80", "1 0 0 base")
		} else {
			expect(t, render(t, f, report.Table), "too few rounds for a confidence interval", "% faster")
			expect(t, change, "!too few", " +801.5%", "1 1 0 base")
		}
		if row := records(t, render(t, f, report.CSV))[0]; row["ops_per_s_low"] != "" {
			t.Errorf("%d rounds gave an interval from %s", rounds, row["ops_per_s_low"])
		}
	}
}

func TestMeanIsGeometricOverSharedCells(t *testing.T) {
	f := fileOf(
		cellOf("A1", steady("a", 20), steady("b", 5), steady("base", 10)),
		cellOf("A2", steady("a", 8), steady("b", 0.5), steady("base", 1)),
		cellOf("B", steady("a", 1000), results.Result{Map: "b", Status: results.NotApplicable}, steady("base", 1)),
		cellOf("C", steady("a", 1000), steady("base", 1)))
	expect(t, render(t, f, report.Table), "a 4.00× ±0.0% faster 2.00× 8.00× 2 0", "over the 2 cells",
		"the means leave out 2 cells that not every map has: B, int keys")
}

func TestFailedMapIsReportedAndNeverRanked(t *testing.T) {
	for _, status := range []results.Status{results.Wrong, results.Panicked, results.Hung} {
		lossy := steady("lossy", 999)
		lossy.Status, lossy.Reason = status, "half is missing"
		f := fileOf(cellOf("inserts", lossy, steady("a", 20), steady("base", 10)),
			cellOf("reads", steady("lossy", 500), steady("a", 20), steady("base", 10)))
		failure := "lossy is not ranked. It failed in inserts, int keys, 1,000 entries, 2 threads (seed 7): " + string(status) + ": half is missing"
		for _, format := range []report.Format{report.Table, report.Markdown, report.HTML, report.Benchfmt} {
			expect(t, render(t, f, format), failure, "!999", "!50.0×", "!map=lossy", "!lossy</text>")
		}
		expect(t, render(t, f, report.Table), "lossy 500 ±3% - not ranked", "a 2.00× ±0.0% faster 2.00× 2.00× 2 0")
		for _, row := range records(t, render(t, f, report.CSV)) {
			if row["map"] == "lossy" && (row["ratio"] != "" || row["ranked"] != "false") {
				t.Errorf("ranked in %v", row)
			}
		}
	}
}

func TestNoopIsShownButNotRanked(t *testing.T) {
	f := fileOf(cellOf("w", steady("noop", 100), steady("a", 20), steady("base", 10)))
	expect(t, render(t, f, report.Table), "noop 100 ±3% - overhead", "a 2.00× ±0.0% faster 2.00× 2.00× 1 0", "!10.0×", "!Warning")
}

func TestBaseline(t *testing.T) {
	f := fileOf(cellOf("w", steady("a", 20), steady("b", 5), results.Result{Map: "base", Status: results.Wrong}))
	expect(t, render(t, f, report.Table), "the baseline base failed or has no figures, so ratios are against a", "0.25× ±0.0% slower")

	var out strings.Builder
	if err := report.Write(&out, f, report.Table, report.Options{Baseline: "b"}); err != nil {
		t.Fatal(err)
	}
	expect(t, out.String(), "vs b", "4.00× ±0.0% faster", "!Warning")
	if err := report.Write(io.Discard, f, report.Table, report.Options{Baseline: "typo"}); err == nil || !strings.Contains(err.Error(), "typo") {
		t.Errorf("got error %v for an unknown baseline", err)
	}
}

func TestWarningsFromSamples(t *testing.T) {
	erratic := func(name string) results.Result { return measured(name, 5, 8, 10, 11, 14, 20) }
	for want, c := range map[string]results.Cell{
		"":                             cellOf("w", erratic("a"), steady("b", 10), steady("c", 10), steady("base", 10)),
		"the machine was noisy":        cellOf("w", erratic("a"), erratic("b"), steady("base", 10)),
		"harness's own cost dominates": cellOf("w", steady("noop", 100), steady("base", 60)),
	} {
		got := strings.Join(report.Warnings(fileOf(c)), "\n")
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("got warnings %q, want %q", got, want)
		}
	}
}

func TestRareAllocationsDoNotShowAsNone(t *testing.T) {
	a, base := steady("a", 1), steady("base", 1)
	a.Rounds[0].Allocs, base.Rounds[0].Allocs = 300_000, 1
	expect(t, render(t, fileOf(cellOf("w", a, base)), report.Table), "~ - 0.050 0", "baseline - <0.001 0")
}

func TestShardsJoinAndMachinesStayApart(t *testing.T) {
	shard := func(index int, workload string, speed float64) results.Run {
		run := runOf(cellOf(workload, steady("a", speed), steady("base", 10)))
		run.Shard, run.Machine.MemoryBytes = results.Shard{Index: index, Count: 2}, 8<<30+int64(index)<<12
		return run
	}
	one, two := shard(1, "A", 20), shard(2, "B", 80)
	joined := render(t, results.New(two, one), report.Table)
	expect(t, joined, "a 4.00× ±0.0% faster", "!Set 1", "!Warning")
	if joined != render(t, results.New(one, two), report.Table) {
		t.Error("the order of the shards changed the report")
	}
	expect(t, render(t, results.New(two), report.Table), "of 2 shards, it holds only 2")

	for name, alter := range map[string]func(*results.Run){
		"machine": func(r *results.Run) { r.Machine.CPU = "another" },
		"memory":  func(r *results.Run) { r.Machine.MemoryBytes *= 2 },
		"build":   func(r *results.Run) { r.Build.Commit = "another" },
		"sizing":  func(r *results.Run) { r.Settings.Sizing = "presized" },
		"setting": func(r *results.Run) { r.Settings.Other = map[string]string{"GOGC": "off"} },
		"repeat":  func(r *results.Run) { r.Cells[0].Workload = "A" },
		"meaning": func(r *results.Run) {
			r.Shard, r.Cells[0].Workload, r.Cells[0].Size, r.Cells[0].Description = results.Shard{}, "A", 5, "another mix"
		},
	} {
		t.Run(name, func(t *testing.T) {
			other := shard(2, "B", 80)
			alter(&other)
			expect(t, render(t, results.New(one, other), report.Table), "Set 2: Summary", "a 2.00× ±0.0% faster", "a 8.00× ±0.0% faster", "!4.00×")
		})
	}
}
