package report_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
)

func TestDiffSeparatesChangeFromNoise(t *testing.T) {
	before := fileOf(cellOf("w", steady("up", 10), steady("down", 10), steady("level", 10)))
	after := fileOf(cellOf("w", steady("up", 15), steady("down", 8), steady("level", 10)))
	expect(t, diff(t, before, after, report.Table),
		"up 10.0 ±3% 15.0 ±3% +50.0% ±0.0% <0.001", "down 10.0 ±3% 8.00 ±3% -20.0% ±0.0% <0.001", "level 10.0 ±3% 10.0 ±3% (+0.0%) -", "!Warning")

	var parsed struct {
		Changes []struct {
			Map         string
			Ratio       float64
			Significant bool
		}
	}
	if err := json.Unmarshal([]byte(diff(t, before, after, report.JSON)), &parsed); err != nil {
		t.Fatal(err)
	}
	if c := parsed.Changes; len(c) != 3 || c[0].Map != "up" || c[0].Ratio != 1.5 || !c[0].Significant || c[2].Significant {
		t.Errorf("got %+v", c)
	}
	if err := report.Diff(io.Discard, before, after, report.Benchfmt, report.Options{}); err == nil {
		t.Error("wrote a diff as benchfmt")
	}
}

func TestDiffFindsOneChangeThroughTheMachinesDrift(t *testing.T) {
	for _, names := range [][]string{{"mine", "base"}, {"mine", "a", "base"}, {"mine", "a", "b", "c", "d", "base"}} {
		random := rand.New(rand.NewPCG(1, uint64(len(names))))
		run := func(gain float64) *results.File {
			var cells []results.Cell
			for i := range 20 {
				c, drift := cellOf(fmt.Sprint("w", i)), 0.7+0.6*random.Float64()
				for _, name := range names {
					c.Results = append(c.Results, noisy(random, name, 10*drift*map[bool]float64{true: gain, false: 1}[name == "mine"]))
				}
				cells = append(cells, c)
			}
			return fileOf(cells...)
		}
		changed := map[bool]int{} // by whether the row is mine's
		for _, row := range records(t, diff(t, run(1), run(1.1), report.CSV)) {
			if row["significant"] == "true" {
				changed[row["map"] == "mine"]++
			}
		}
		if changed[true] < 18 || changed[false] > len(names)-1 {
			t.Errorf("%d maps: found the change in %d cells of 20, and %d that are not there", len(names), changed[true], changed[false])
		}
	}
}

func TestDiffCountsOnlySharedCells(t *testing.T) {
	both := fileOf(cellOf("A", steady("m", 10)), cellOf("B", steady("m", 1000)))
	one := fileOf(cellOf("A", steady("m", 20)))
	expect(t, diff(t, both, one, report.Table), "m (+100.0%) - 1 0 0", "nothing to judge m against", "left out of the means (only in old): m, in 1 cell: B,")
	expect(t, diff(t, one, both, report.Table), "m (-50.0%) - 1 0 0", "left out of the means (only in new): m, in 1 cell: B,")
	if rows := records(t, diff(t, both, one, report.CSV)); rows[1]["not_compared"] != "only in old" || rows[1]["ratio"] != "" {
		t.Errorf("got %v", rows[1])
	}
}

func TestDiffRefusesUnlikeThings(t *testing.T) {
	before := fileOf(cellOf("w", steady("m", 10)))

	redefined := fileOf(cellOf("w", steady("m", 20)))
	redefined.Runs[0].Cells[0].Description = "another mix"
	expect(t, diff(t, before, redefined, report.Table), "workload differs", "Nothing can be compared", "!+100")

	longer := fileOf(cellOf("w", steady("m", 20)))
	expect(t, diff(t, before, longer, report.Table), "!length of a round")
	longer.Runs[0].Settings.Duration = 1e9
	expect(t, diff(t, before, longer, report.Table), "length of a round")

	broken := fileOf(cellOf("w", steady("m", 20)), cellOf("x", results.Result{Map: "m", Status: results.Wrong}))
	expect(t, diff(t, before, broken, report.Table), "FAILED: New: m is not ranked", "!+100")
}

func TestDiffWarnsOfCoresThatMoved(t *testing.T) {
	placed := func(transfer time.Duration) *results.File {
		r := steady("m", 10)
		for i := range r.Rounds {
			r.Rounds[i].Transfer = transfer
		}
		return fileOf(cellOf("w", r))
	}
	expect(t, diff(t, placed(50), placed(240), report.Table), "in 50 ns in Old and 240 ns in New")
	expect(t, diff(t, placed(240), placed(50), report.Table), "their placement")
	expect(t, diff(t, placed(50), placed(70), report.Table), "!their placement")
	expect(t, diff(t, placed(0), placed(240), report.Table), "!their placement")
}

func TestDiffPairsMachines(t *testing.T) {
	on := func(cpu string, speed float64) results.Run {
		run := runOf(cellOf("w", steady("m", speed)))
		run.Machine.CPU = cpu
		return run
	}
	expect(t, diff(t, results.New(on("x", 10)), results.New(on("y", 20)), report.Table), "+100.0%", "different machines")
	expect(t, diff(t, results.New(on("x", 10), on("y", 100)), results.New(on("z", 1), on("y", 150), on("x", 12)), report.Table),
		"+20.0%", "+50.0%", "Set 3", "only in new", "!different machines")
}
