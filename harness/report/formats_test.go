package report_test

import (
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// drawing matches what golden files leave out: coordinates round differently on other processors.
var drawing = regexp.MustCompile(`(?s)<style>.*?</style>|<g transform.*?</svg>`)

func TestGolden(t *testing.T) {
	before, after := fixture(t), fixture(t)
	before.Runs, after.Runs = before.Runs[:1], after.Runs[:1]
	after.Runs[0].Cells = after.Runs[0].Cells[:3]
	faster := &after.Runs[0].Cells[0].Results[0]
	faster.Memory.Bytes = 30000
	for i := range faster.Rounds {
		faster.Rounds[i].Ops += 1_500_000
	}
	for name, got := range map[string]string{
		"report.txt":   render(t, fixture(t), report.Table),
		"report.md":    render(t, fixture(t), report.Markdown),
		"report.csv":   render(t, fixture(t), report.CSV),
		"report.bench": render(t, fixture(t), report.Benchfmt),
		"report.html":  drawing.ReplaceAllString(render(t, fixture(t), report.HTML), "…"),
		"diff.txt":     diff(t, before, after, report.Table),
		"diff.csv":     diff(t, before, after, report.CSV),
		"diff.json":    diff(t, before, after, report.JSON),
	} {
		path := filepath.Join("testdata", name+".golden")
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(want), "\r\n", "\n") != got {
			t.Errorf("%s differs (error %v); run go test -update and read the change", path, err)
		}
	}
}

func TestReportIsAPureFunctionOfSavedResults(t *testing.T) {
	f := fixture(t)
	saved, err := results.Read(strings.NewReader(render(t, f, report.JSON)))
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range formats {
		if render(t, f, format) != render(t, saved, format) {
			t.Errorf("%s differs after saving", format)
		}
	}
	if !reflect.DeepEqual(f, fixture(t)) {
		t.Error("rendering changed the results")
	}
	if report.Write(io.Discard, f, "xml", report.Options{}) == nil || report.Write(io.Discard, new(results.File), report.CSV, report.Options{}) == nil {
		t.Error("an unknown format or an invalid file was rendered")
	}
}

func TestCSVIsNeverRagged(t *testing.T) {
	rows := records(t, render(t, fixture(t), report.CSV))
	if len(rows) != 19 {
		t.Fatalf("got %d rows, want one for each of the 19 results", len(rows))
	}
	hyht := rows[slices.IndexFunc(rows, func(r map[string]string) bool { return r["load_p50_ns"] != "" })]
	if hyht["store_p99_ns"] != "350" || hyht["stall_kept_share"] != "0.98" || hyht["bytes_per_entry"] != "34" {
		t.Errorf("figures are under the wrong columns: %v", hyht)
	}
}

func TestColourOnlyPaints(t *testing.T) {
	var out strings.Builder
	if err := report.Write(&out, fixture(t), report.Table, report.Options{Color: true, Stats: true}); err != nil {
		t.Fatal(err)
	}
	plain := regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(out.String(), "")
	if plain == out.String() || plain != render(t, fixture(t), report.Table) {
		t.Errorf("want the plain table with colours added, got:\n%s", out.String())
	}
}

func TestBenchfmtHasASampleOfMemoryAndLatencyForEachRound(t *testing.T) {
	r := steady("a", 1)
	r.Memory, r.MemorySamples = &results.Memory{Bytes: 20, Entries: 1}, []results.Memory{{Bytes: 10, Entries: 1}, {Bytes: 30, Entries: 1}}
	r.Latency = []results.Latency{{Op: "load", Count: 2, P50: 6, Samples: []results.LatencySample{{Count: 1, P50: 5}, {Count: 1, P50: 7}}}}
	expect(t, render(t, fileOf(cellOf("w", r)), report.Benchfmt), " 10 B/entry", " 30 B/entry", "! 20 B/entry", " 5 p50", " 7 p50", "! 6 p50", "!assume=exact")
}

func TestBenchstatReadsBenchfmt(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: benchstat is built with the go command, which is not on PATH")
	}
	f := fixture(t)
	f.Runs[0].Cells = append(f.Runs[0].Cells, cellOf("my file/a=b\nc", steady("xsync4", 10), steady("mine-2", 20)))
	path := filepath.Join(t.TempDir(), "results.bench")
	if err := os.WriteFile(path, []byte(render(t, f, report.Benchfmt)), 0o666); err != nil {
		t.Fatal(err)
	}
	benchstat := exec.Command("go", "tool", "-modfile=tools/go.mod", "benchstat", "-col", "/map", "-filter", ".name:Mix .unit:ops/s", path)
	benchstat.Dir = "../.."
	out, err := benchstat.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	expect(t, string(out), "│ xsync4 │ hyht │ shallowctrie │ noop │ mine-2 │", "cpu: Example CPU", "goarch: arm64", "!results.bench:",
		"Mix/workload=read-heavy/keys=int/size=1000/threads=2/hash=default-2 39.88M ± 3% 59.82M ± 3% +50.00% (p=0.002 n=6) 39.98M ± 3% ~",
		"workload=my%20file%2Fa%3Db%0Ac/keys=int", "+100.00%")
}

func TestCharts(t *testing.T) {
	f := fixture(t)
	f.Runs = f.Runs[:1]
	dir := filepath.Join(t.TempDir(), "new", "charts")
	paths, err := report.WriteCharts(dir, f, report.Options{})
	if err != nil {
		t.Fatal(err)
	}
	labels := map[string][]string{
		"headline":                     {">1.50× ±0.0%<", ">0.50× ±0.0%<", "multiple of xsync4"},
		"throughput":                   {">6.98<"},
		"threads-int-1k":               {">read-heavy<", ">threads<"},
		"size-int-2t":                  {">1k<", ">1M<"},
		"latency-read-heavy-int-1k-2t": {">store<", ">99.9<", ">1 µs<"},
		"memory":                       {">34.0<", ">104<"},
		"stall":                        {">98%<", ">0%, 3 of 3 blocked<"},
	}
	if len(paths) != 2*len(labels) {
		t.Errorf("wrote %q", paths)
	}
	for name, want := range labels {
		svg, err := os.ReadFile(filepath.Join(dir, name+".svg"))
		if err != nil {
			t.Fatal(err)
		}
		expect(t, string(svg), append(want, "!mine", "!noop", "!NaN")...)
		if hyht := name != "throughput"; strings.Contains(string(svg), "#D55E00") != hyht {
			t.Errorf("%s: hyht's colour is not where hyht is", name)
		}
		if pdf, err := os.ReadFile(filepath.Join(dir, name+".pdf")); err != nil || !strings.HasPrefix(string(pdf), "%PDF-") {
			t.Errorf("%s.pdf is not a PDF; error %v", name, err)
		}
	}
}

func TestReadMostlyCellsGetAChartOfTheirOwn(t *testing.T) {
	f, dir := fixture(t), t.TempDir()
	f.Runs = f.Runs[:1]
	f.Runs[0].Cells[0].Workload = "read-99"
	paths, err := report.WriteCharts(dir, f, report.Options{})
	if err != nil || filepath.Base(paths[0]) != "read-mostly.svg" || filepath.Base(paths[2]) != "headline.svg" {
		t.Fatalf("wrote %q; error %v", paths, err)
	}
	svg, _ := os.ReadFile(paths[0])
	expect(t, string(svg), "at 99% reads", "values, 1 cell")
}
