package check_test

import (
	"cmp"
	"encoding/json"
	"html"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"example.com/lockfree/harness/check"
)

func kinds(r *check.Report) (all []check.Kind) {
	for _, f := range r.Failures {
		all = append(all, f.Kind)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// says reports whether the report has each of the texts, however it is wrapped.
func says(r *check.Report, texts ...string) bool {
	whole := strings.Join(strings.Fields(r.String()), " ")
	return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(whole, text) })
}

// requireReplay checks that a failure's token gives the same trace again.
func requireReplay(t *testing.T, options check.Options, f *check.Failure, text string) {
	t.Helper()
	options.Replay = f.Token
	again := run(t, options)
	_, trace, _ := strings.Cut(again.String(), "\n")
	trace, _, _ = strings.Cut(trace, "\nNote ")
	if len(again.Failures) != 1 || again.Failures[0].Token != f.Token || !strings.Contains(text, trace) {
		t.Errorf("the replay gave\n%v\nand the search gave\n%s", again, text)
	}
}

func TestVerdicts(t *testing.T) {
	type kindList = []check.Kind
	const blocking, wrong, race = check.Blocking, check.NotLinearizable, check.DataRace
	for _, c := range []struct {
		pkg, toy string
		want     kindList
		text     string
		replay   bool
	}{
		{"toy", "correct", nil, "scenarios exhausted", false},
		{"toy", "mutex", kindList{blocking}, "blocking; linearizable in every schedule", false},
		{"toy", "rwmutex", kindList{blocking}, "waits for a lock", false},
		{"toy", "spin lock", kindList{blocking}, "more steps like these", true},
		{"toy", "polite spin lock", kindList{blocking}, "yield", false},
		{"toy", "racy mutex", kindList{blocking, wrong}, "LoadOrStore", true},
		{"toy", "livelock", kindList{check.Livelock}, "all keep stepping", true},
		{"toy", "forgotten unlock", kindList{blocking, check.Deadlock}, "no goroutine is left", false},
		{"toy", "panic", kindList{check.Panic}, "panics at toy.go:110: lost a race", false},
		{"toy", "shy Range", kindList{wrong}, "Range(", false},
		{"toy", "give up", kindList{wrong}, "5 preemptions", true},
		{"toy", "hang", kindList{check.Hang}, "near toy.go:", false},
		{"locked", "no lock", kindList{race}, "m.entries at locked.go:", true},
		{"locked", "test, then set", kindList{blocking, race}, "(races)", true},
		{"locked", "embedded pointer", kindList{blocking, race}, "reads statistics at", false},
		{"locked", "shared list", kindList{blocking, race}, "writes recent at", false},
		{"locked", "channel", kindList{blocking}, "Store panics with \"the snapshot is read-only\"", false},
		{"locked", "junk", kindList{blocking, wrong}, "a miss must return the zero value", true},
		{"locked", "leaky Range", kindList{blocking, check.Deadlock}, "Range(stop at once)", false},
		{"locked", "deaf Range", kindList{blocking, wrong}, "goes on after its callback has returned false", false},
		{"forward", "", kindList{blocking, wrong}, "grow.go:37 store m.table", true},
	} {
		t.Run(cmp.Or(c.toy, c.pkg), func(t *testing.T) {
			if c.toy == "hang" && !*deep {
				t.Skip("the watchdog takes ten seconds; use -deep")
			}
			t.Setenv("TOY", c.toy)
			options := check.Options{Map: "./testdata/" + c.pkg, Effort: check.Quick}
			report := run(t, options)
			if !slices.Equal(kinds(report), c.want) || report.Passed() != (c.want == nil) || !says(report, c.text) || !report.RacesChecked {
				t.Fatalf("want %v and %q, got\n%v", c.want, c.text, report)
			}
			if c.replay {
				requireReplay(t, options, report.Failures[0], report.String())
			}
		})
	}
}

// Each of these maps is right, in a way that a scheduler must allow for.
func TestNoFalseAlarm(t *testing.T) {
	scenario := check.Scenario{Goroutines: [][]check.Call{{check.Store(1, 1), check.Load(2)}, {check.Store(2, 2)}, {check.Range()}}}
	for toy, pkg := range map[string]string{"backoff": "toy", "owner": "locked", "WaitGroup": "locked", "global": "locked"} {
		t.Setenv("TOY", toy)
		options := check.Options{Map: "./testdata/" + pkg, Effort: check.Quick, Budget: time.Second, Scenarios: []check.Scenario{scenario}, AllowBlocking: pkg != "toy"}
		if report := run(t, options); !report.Passed() || !report.RacesChecked {
			t.Errorf("%s:\n%v", toy, report)
		}
	}
}

func TestRewritingKeepsTheMeaning(t *testing.T) {
	t.Parallel()
	scenario := check.Scenario{Goroutines: [][]check.Call{{check.Store(1, 1)}}}
	report := run(t, check.Options{Map: "./testdata/syntax", Effort: check.Quick, Preemptions: 1, Scenarios: []check.Scenario{scenario}, AllowBlocking: true})
	if !report.Passed() || !report.RacesChecked {
		t.Error(report)
	}
}

// Before Go 1.22, a loop has one variable for all its rounds.
func TestAnOldModuleKeepsItsMeaning(t *testing.T) {
	t.Parallel()
	const source = `package old
		import "sync"
		type Map struct { sync.Mutex; m map[int]int }
		func New() *Map { return &Map{m: map[int]int{}} }
		func (m *Map) Store(k, v int) { m.Lock(); defer m.Unlock(); m.m[k] = v }
		func (m *Map) Delete(k int) { m.Lock(); defer m.Unlock(); delete(m.m, k) }
		func (m *Map) Load(k int) (int, bool) {
			m.Lock(); defer m.Unlock()
			var found *int
			for key, value := range m.m { if key == k { found = &value } }
			if found == nil { return 0, false }
			return *found, true
		}`
	dir := t.TempDir()
	if err := os.CopyFS(dir, fstest.MapFS{"go.mod": {Data: []byte("module old\ngo 1.16\n")}, "map.go": {Data: []byte(source)}}); err != nil {
		t.Fatal(err)
	}
	scenario := check.Scenario{Goroutines: [][]check.Call{{check.Store(1, 10), check.Store(2, 20)}}}
	if report := run(t, check.Options{Map: dir, Scenarios: []check.Scenario{scenario}}); !says(report, "key 1 has the wrong value") || !report.RacesChecked {
		t.Error(report)
	}
}

func TestDistinctFailuresAndSkip(t *testing.T) {
	t.Setenv("TOY", "two faults")
	options := check.Options{Map: "./testdata/locked", Effort: check.Quick, AllowBlocking: true}
	report := run(t, options)
	if len(report.Failures) != 3 || !says(report, "Len() returns", "Clear()") {
		t.Fatalf("want Len, Clear and blocking:\n%v", report)
	}
	var out strings.Builder
	var verdict struct {
		Passed   bool
		Failures []struct {
			Kind    check.Kind
			Allowed bool
		}
	}
	if err := report.WriteJSON(&out); err != nil || json.Unmarshal([]byte(out.String()), &verdict) != nil || verdict.Passed ||
		verdict.Failures[0].Kind != check.NotLinearizable || verdict.Failures[0].Allowed || !verdict.Failures[2].Allowed {
		t.Errorf("got %s, %v", &out, err)
	}
	options.Skip = []string{"len", "Clear"}
	if report := run(t, options); !report.Passed() || !says(report, "Clear, Len: skipped") || slices.Contains(report.Methods, "Len") {
		t.Error(report)
	}
}

func TestAMapIsCheckedOnWhatItHas(t *testing.T) {
	t.Parallel()
	report := run(t, check.Options{Map: "./testdata/odd", Effort: check.Quick})
	if !slices.Equal(kinds(report), []check.Kind{check.Blocking}) || !slices.Equal(report.Methods, []string{"Load", "Store", "Delete"}) ||
		!says(report, "hashtriemap.go:", "integer keys: it maps string to string", "Len: it is Len() int64, and the checker needs Len() int", "Later:") {
		t.Error(report)
	}
}

var twoStores = []check.Scenario{{Goroutines: [][]check.Call{{check.Store(1, 1)}, {check.LoadOrStore(1, 2)}}}}

func TestAllowBlockingForgivesNothingElse(t *testing.T) {
	for toy, want := range map[string]bool{"spin lock": true, "racy mutex": false} {
		t.Setenv("TOY", toy)
		if report := run(t, check.Options{Map: "./testdata/toy", Scenarios: twoStores, AllowBlocking: true}); report.Passed() != want {
			t.Errorf("%s:\n%v", toy, report)
		}
	}
}

func TestRefusals(t *testing.T) {
	snapshot := []check.Scenario{{Goroutines: [][]check.Call{{check.Snapshot(1)}}}}
	stray := []check.Scenario{{Goroutines: [][]check.Call{{check.Snapshot(1)}, {check.Load(0).On(1)}}}}
	toy := check.Options{Map: "./testdata/toy", Effort: check.Quick}
	for _, c := range []struct {
		toy     string
		options check.Options
		want    string
	}{
		{"timer", check.Options{Map: "./testdata/locked"}, "locked/locked.go:89 has time.After"},
		{"pipe", check.Options{Map: "./testdata/locked"}, "locked/locked.go:92 has a wait inside the standard library"},
		{"moody", toy, "ran in two ways, from toy.go:"},
		{"", check.Options{Map: "hyht", Skip: []string{"Load"}}, "cannot skip"},
		{"", check.Options{Map: "./testdata/racy", Scenarios: snapshot}, "no method Snapshot"},
		{"", check.Options{Map: "hyht", Scenarios: stray}, "needs a snapshot 1"},
		{"", check.Options{Map: "./testdata/racy", Budget: 1}, "budget ran out"},
		{"", check.Options{Map: "hyth"}, "unknown map"},
		{"", check.Options{Map: "hyht", Fault: "Z9"}, "unknown fault"},
		{"", check.Options{Map: "hyht", Fault: "c1"}, "belongs to cachetrie"},
		{"", check.Options{Map: "hyht", Replay: "v1.AAAA"}, "damaged"},
	} {
		if t.Setenv("TOY", c.toy); c.toy == "pipe" && !*deep { // the watchdog takes ten seconds
			continue
		}
		if report, err := check.Run(t.Context(), c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with %q, got %v\n%v", c.want, err, report)
		}
	}
}

func TestFailureIsShrunk(t *testing.T) {
	t.Parallel()
	report := run(t, check.Options{Map: "./testdata/racy", Scenarios: []check.Scenario{{
		Before: []check.Call{check.Store(5, 50), check.Store(6, 60)},
		Goroutines: [][]check.Call{
			{check.Load(5), check.LoadOrStore(1, 1), check.LoadAndDelete(6)},
			{check.Store(7, 2), check.Load(1)},
			{check.LoadAndDelete(5), check.LoadOrStore(1, 3)},
		},
	}}})
	if report.Passed() {
		t.Fatal(report)
	}
	if f := report.Failures[0]; f.Calls != 2 || f.Preemptions != 1 || strings.Contains(report.String(), "Before") {
		t.Errorf("want two calls, one preemption and no prefill:\n%v", report)
	}
	var page strings.Builder
	report.Map = "<script>"
	if err := report.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(page.String(), "<script>") || !strings.Contains(html.UnescapeString(page.String()), "CAS m.entries@1 ok: p1 -> p2") {
		t.Errorf("the page must show each step, and keep names as text:\n%s", &page)
	}
}

func TestCoverageCountsBothOutcomes(t *testing.T) {
	t.Parallel()
	for goroutines, want := range map[int]bool{1: false, 2: true} {
		scenario := check.Scenario{Goroutines: slices.Repeat([][]check.Call{{check.Store(1, 1)}}, goroutines)}
		report := run(t, check.Options{Map: "./testdata/racy", Scenarios: []check.Scenario{scenario}, Coverage: true})
		if c := report.Coverage; len(c) != 1 || c[0].Function != "edit" || c[0].Succeeded == 0 || c[0].Covered() != want {
			t.Errorf("%d goroutines: %+v", goroutines, c)
		}
	}
}

func TestOwnScenario(t *testing.T) {
	t.Parallel()
	check.Test(t, check.Options{Map: "shallowctrie", Effort: check.Quick, Scenarios: []check.Scenario{{
		Hash:   func(int) uint64 { return 0 },
		Before: []check.Call{check.Store(1, 10), check.Store(2, 20)},
		Goroutines: [][]check.Call{
			{check.Snapshot(1), check.ComputeAdd(1, 5).On(1), check.Range().On(1)},
			{check.CompareAndSwap(1, 10, 11), check.CompareAndDelete(2, 20)},
		},
	}}})
}
