package report_test

import (
	"encoding/csv"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
)

var formats = []report.Format{report.Table, report.Markdown, report.CSV, report.JSON, report.Benchfmt, report.HTML}

// fixture has every kind of measurement and of failure, on two machines.
func fixture(t testing.TB) *results.File {
	t.Helper()
	f, err := results.Load("../results/testdata/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// measured returns a result with one round for each speed, in millions of operations a second.
func measured(name string, speeds ...float64) results.Result {
	r := results.Result{Map: name, Status: results.OK}
	for _, speed := range speeds {
		r.Rounds = append(r.Rounds, results.Round{Ops: int64(speed*1e6 + 0.5), Elapsed: time.Second})
	}
	return r
}

// steady returns a result of six rounds within 3% of their median, which is speed.
func steady(name string, speed float64) results.Result {
	return measured(name, speed*0.97, speed*1.03, speed*0.98, speed*1.02, speed*0.99, speed*1.01)
}

// noisy returns a result of ten rounds, each with its own error of about 3%.
func noisy(random *rand.Rand, name string, speed float64) results.Result {
	speeds := make([]float64, 10)
	for i := range speeds {
		speeds[i] = speed * (1 + 0.03*random.NormFloat64())
	}
	return measured(name, speeds...)
}

func cellOf(workload string, rs ...results.Result) results.Cell {
	return results.Cell{CellID: results.CellID{Workload: workload, Keys: "int", Size: 1000, Threads: 2}, Results: rs}
}

func runOf(cells ...results.Cell) results.Run {
	return results.Run{Machine: results.Machine{OS: "linux", Arch: "amd64", Cores: 2}, Settings: results.Settings{Baseline: "base", Seed: 7}, Cells: cells}
}

func fileOf(cells ...results.Cell) *results.File { return results.New(runOf(cells...)) }

func render(t testing.TB, f *results.File, format report.Format) string {
	t.Helper()
	var out strings.Builder
	if err := report.Write(&out, f, format, report.Options{Stats: true}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func diff(t testing.TB, before, after *results.File, format report.Format) string {
	t.Helper()
	var out strings.Builder
	if err := report.Diff(&out, before, after, format, report.Options{}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// records parses CSV into rows keyed by column. It fails if the rows differ in width.
func records(t testing.TB, text string) (rows []map[string]string) {
	t.Helper()
	all, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, fields := range all[1:] {
		row := map[string]string{}
		for i, field := range fields {
			row[all[0][i]] = field
		}
		rows = append(rows, row)
	}
	return rows
}

var spaces = regexp.MustCompile(`\s+`)

// expect checks that text has each phrase, however it is wrapped and aligned, and none that starts with "!".
func expect(t *testing.T, text string, phrases ...string) {
	t.Helper()
	flat := spaces.ReplaceAllString(text, " ")
	for _, phrase := range phrases {
		if bare, unwanted := strings.CutPrefix(phrase, "!"); strings.Contains(flat, bare) == unwanted {
			t.Errorf("want %q in:\n%s", phrase, text)
		}
	}
}
