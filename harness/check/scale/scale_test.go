package scale

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/workload"
)

var costs = Costs{Transfer: 50, Locked: 5, Access: 1}

func simulate(t *testing.T, o Options, cores []int, workloads ...string) *Model {
	t.Helper()
	grid := harness.Grid{Threads: cores}
	for _, name := range workloads {
		name, overrides, _ := strings.Cut(name, " ")
		w, err := workload.Preset(name, strings.Fields(overrides)...)
		if err != nil {
			t.Fatal(err)
		}
		grid.Workloads = append(grid.Workloads, w)
	}
	o.Costs = costs
	m, err := Run(t.Context(), o, grid)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func (m *Model) find(name, workload string, cores int) row {
	return m.rows[slices.IndexFunc(m.rows, func(r row) bool {
		return r.subject.name == name && r.cell.ID.Workload == workload && r.cell.ID.Threads == cores
	})]
}

func (m *Model) speedup(name, workload string, cores int) float64 {
	many, _ := m.find(name, workload, cores).ceiling(costs)
	one, _ := m.find(name, workload, 1).ceiling(costs)
	return many / one
}

func (r row) transfers() float64 { return float64(r.Transfers) / float64(r.Ops) }

func TestKnownResults(t *testing.T) {
	t.Parallel()
	m := simulate(t, Options{With: []string{"../../../internal/tool/starter/mymap"}, Ops: 5000}, []int{1, 16}, "read-only", "overwrite")
	for _, name := range []string{"cachetrie", "shallowctrie", "hyht", "quadprobe", "xsync3", "xsync4", "syncmap", "mymap"} {
		if r := m.find(name, "read-only", 16); r.Transfers != 0 || r.Locked != 0 || r.Loads < r.Ops || m.speedup(name, "read-only", 16) < 15 {
			t.Errorf("the readers of %s: %+v", name, r.Counts)
		}
	}
	for name, workload := range map[string]string{"rwmutex": "read-only", "mymap": "overwrite"} {
		r := m.find(name, workload, 16)
		if speedup := m.speedup(name, workload, 16); speedup > 1 || r.HotLines[0].Sharing != "true" {
			t.Errorf("%s scales by %.1f on %s, with the hot lines %+v", name, speedup, workload, r.HotLines)
		}
	}
	if r := m.find("rwmutex", "read-only", 16); (r.Locked+r.Ops/2)/r.Ops != 2 || !strings.HasPrefix(r.HotLines[0].Writers[0], "rwmutex.go:") {
		t.Errorf("a read lock is taken and given back at %+v, in %+v", r.HotLines, r.Counts)
	}
	if r := m.find("mymap", "overwrite", 16); r.Failed < r.Ops {
		t.Errorf("writers of one root seldom lose: %+v", r.Counts)
	}
	if r := m.find("rwmutex", "overwrite", 16); r.Waiting < r.Ops {
		t.Errorf("writers of one lock seldom wait: %+v", r.Counts)
	}
	for _, format := range []report.Format{report.Table, report.Markdown, report.HTML, report.CSV, report.JSON} {
		var out bytes.Buffer
		if err := m.Write(&out, format, false); err != nil || !strings.Contains(out.String(), "modelled") {
			t.Errorf("as %s it does not say that it is a model: %v\n%s", format, err, &out)
		}
		if format == report.JSON && !json.Valid(out.Bytes()) {
			t.Errorf("bad JSON:\n%s", &out)
		}
		if records, _ := csv.NewReader(&out).ReadAll(); format == report.CSV && (len(records) != 41 || !slices.Contains(records[0], "transfers_per_op")) {
			t.Errorf("bad CSV: %q", records)
		}
	}
}

func TestHyHTTransfersNoMoreThanXsync(t *testing.T) {
	t.Parallel()
	workloads := []string{"read-heavy", "overwrite", "churn"}
	m := simulate(t, Options{Maps: []string{"hyht", "xsync4"}}, []int{64}, workloads...)
	for _, w := range workloads {
		if ours, theirs := m.find("hyht", w, 64).transfers(), m.find("xsync4", w, 64).transfers(); ours > theirs || ours == 0 {
			t.Errorf("%s: %.2f transfers an operation, against %.2f", w, ours, theirs)
		}
	}
}

// Without a backoff, each takes twenty transfers an operation or more. So does quadprobe's churn without patience.
func TestAHotKeyCausesNoStorm(t *testing.T) {
	t.Parallel()
	m := simulate(t, Options{Maps: []string{"cachetrie", "shallowctrie", "hyht", "quadprobe"}, Ops: 10_000}, []int{256}, "overwrite requestdistribution=zipf")
	churn := simulate(t, Options{Maps: []string{"quadprobe"}, Ops: 10_000}, []int{256}, "churn requestdistribution=zipf")
	for _, r := range append(m.rows, churn.rows...) {
		if r.transfers() > 10 {
			t.Errorf("%s: %.1f transfers an operation", r.subject.name, r.transfers())
		}
	}
}

func TestFalseSharingIsToldAndRepeats(t *testing.T) {
	o := Options{Maps: []string{"counters"}, With: []string{"./testdata/counters"}, Ops: 4000}
	run := func() row {
		return simulate(t, o, []int{2}, "read-only requestdistribution=sequential insertorder=ordered").rows[0]
	}
	packed := run() // each core has the keys of one parity
	if len(packed.HotLines) != 1 || packed.HotLines[0].Sharing != "false" || packed.HotLines[0].Writers[0] != "counters.go:22" {
		t.Errorf("on one line: %+v", packed.Result)
	}
	if again := run(); !reflect.DeepEqual(again.Result, packed.Result) {
		t.Errorf("one seed gave %+v, and then %+v", packed.Result, again.Result)
	}
	t.Setenv("PADDED", "yes")
	if padded := run(); padded.Transfers != 0 || len(padded.HotLines) != 0 {
		t.Errorf("padded: %+v", padded.Result)
	}
}

func TestAPanicIsAFault(t *testing.T) {
	t.Setenv("TOY", "panic")
	churn, _ := workload.Preset("churn")
	m, err := Run(t.Context(), Options{Maps: []string{"toy"}, With: []string{"../testdata/toy"}, Ops: 200, Costs: costs},
		harness.Grid{Workloads: []workload.Workload{churn}, Sizes: []int{10}, Threads: []int{4}})
	if m == nil || !errors.Is(err, harness.ErrFault) || !strings.Contains(err.Error(), "panic at toy.go:") {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsNotModelledIsRefused(t *testing.T) {
	for _, name := range []string{"walk", "life"} {
		w, _ := workload.Preset(name)
		_, err := Run(t.Context(), Options{Costs: costs}, harness.Grid{Workloads: []workload.Workload{w}, Threads: []int{2}})
		if err == nil || !strings.Contains(err.Error(), name+" is not modelled") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestEveryBuiltInMapHasAConstructor(t *testing.T) {
	maps, _ := harness.Maps()
	for _, m := range maps {
		if constructors[m.Name] == "" {
			t.Error(m.Name)
		}
	}
}
