package results_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"example.com/lockfree/harness/results"
)

const fixturePath = "testdata/v1.json"

func fixture(t testing.TB) (*results.File, string) {
	t.Helper()
	f, err := results.Load(fixturePath)
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(fixturePath)
	if err != nil {
		t.Fatal(err)
	}
	return f, strings.ReplaceAll(string(text), "\r\n", "\n") // as git may check it out on Windows
}

// The fixture stands for the files that users have saved. If this test fails, mend the code.
func TestVersion1StillOpens(t *testing.T) {
	f, text := fixture(t)
	if sum := fmt.Sprintf("%x", sha256.Sum256([]byte(text))); sum != "0fe08ba3d29c152be348e34d0c2c704768d6bff00ca200cdaffef8061f022504" {
		t.Errorf("%s was edited; add another fixture instead", fixturePath)
	}
	strict := json.NewDecoder(strings.NewReader(text))
	strict.DisallowUnknownFields()
	if err := strict.Decode(new(results.File)); err != nil {
		t.Errorf("a field of version 1 is no longer read: %v", err)
	}
	if f.Version != 2 {
		t.Errorf("it was brought up to version %d", f.Version)
	}
	run := f.Runs[0]
	cell := run.Cell(results.CellID{Workload: "read-heavy", Keys: "int", Size: 1000, Threads: 2})
	hyht := cell.Result("hyht")
	got := fmt.Sprint(run.Settings.Seed, run.Settings.Duration, run.Shard, hyht.Rounds[0].Throughput(), *hyht.Memory,
		hyht.Latency[1].P999, hyht.Stats[2], cell.Result("xsync4").Stall.Blocked, cell.Result("mine").Status.Failed(), f.Failed())
	if want := "18446744073709551615 100ms {1 2} 6e+07 {34000 1000} 2.8µs {Fill 0 [3 40 213]} 3 true true"; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
	if run.Cell(results.CellID{}) != nil || cell.Result("none") != nil || results.New(f.Runs[1]).Failed() {
		t.Error("found what is not there")
	}
}

func TestEveryFieldIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/results-format.md")
	if err != nil {
		t.Fatal(err)
	}
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice:
			visit(typ.Elem())
		case reflect.Struct:
			for field := range typ.Fields() {
				if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && !bytes.Contains(page, []byte("`"+name+"`")) {
					t.Errorf("the page does not mention %s of %s", name, typ)
				}
				if field.Type != reflect.TypeFor[time.Time]() {
					visit(field.Type)
				}
			}
		}
	}
	visit(reflect.TypeFor[results.File]())
}

func TestAnyTextSurvivesSaving(t *testing.T) {
	f, _ := fixture(t)
	pieces := rapid.SampledFrom([]string{"{", "}", "[", "]", "\n", " ", `"`, `\`, ",", "é", "\x00", "<"})
	rapid.Check(t, func(t *rapid.T) {
		text := "x" + strings.Join(rapid.SliceOf(pieces).Draw(t, "text"), "")
		f.Runs[0].Command, f.Runs[0].Machine.CPU, f.Runs[0].Cells[0].Workload = []string{text, text}, text, text
		var saved bytes.Buffer
		if err := f.Write(&saved); err != nil {
			t.Fatal(err)
		}
		if got, err := results.Read(&saved); err != nil || !reflect.DeepEqual(got, f) {
			t.Fatalf("read back something else; error %v", err)
		}
	})
}

func TestReadsFilesAsPeopleSaveThem(t *testing.T) {
	want, text := fixture(t)
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, bom).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	for name, variant := range map[string]string{
		"byte-order mark":  "\uFEFF" + text,
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no BOM": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no BOM": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF":             strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"blank lines":      "\n \n" + text + "\n\n",
		"other case":       strings.ReplaceAll(text, `"runs"`, `"Runs"`),
		"a later field":    strings.Replace(text, `"planned"`, `"added_later": [1], "planned"`, 1),
	} {
		if got, err := results.Read(strings.NewReader(variant)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: read something else; error %v", name, err)
		}
	}
	got, err := results.Read(strings.NewReader(strings.Replace(text, "Example CPU", "Caf\xe9 CPU", 1)))
	if err != nil || got.Runs[0].Machine.CPU != "Café CPU" || !strings.Contains(fmt.Sprint(got.Runs[0].Warnings), "Latin-1") {
		t.Errorf("Latin-1 was misread, or guessed in silence; error %v", err)
	}
}

func TestBadFilesAreRefusedByNameAndCause(t *testing.T) {
	_, text := fixture(t)
	edit := func(old, new string) string { return strings.Replace(text, old, new, 1) }
	for _, c := range []struct{ content, cause string }{
		{"", "empty"},
		{"\uFEFF \r\n", "empty"},
		{"workload,keys\n", "only what --format json writes"},
		{"{}", `no "version"`},
		{`{"version": 1}`, `no "runs"`},
		{`{"version": 3, "runs": "another shape"}`, "version 3 is newer"},
		{text + text, "not valid JSON"},
		{edit(`"planned": 5,`, `"planned": 5`), "line 20: not valid JSON"},
		{edit(`"cores": 4`, `"cores": "four"`), "line 5: runs.machine.cores cannot be this string"},
		{edit(`"ns": 100000000`, `"ns": 0`), `run 1: cell 1 (workload "read-heavy"): map "hyht": round 1 has 6000000 operations in 0 ns`},
		{edit("2026-01-02T", "2026-01-02 "), "runs.started must be a time"},
		{edit(`"allocs": 150000`, `"allocs": -1`), "negative"},
		{edit(`"bytes": 34000`, `"bytes": -1`), "memory is negative"},
		{edit(`"p": 90`, `"p": 900`), "percentile 900"},
		{edit(`"p50_ns": 40`, `"p50_ns": -40`), `latency of "load"`},
		{edit(`"ns": 50000000`, `"ns": -5`), "stall"},
		{edit(`"status": "wrong"`, `"status": "fine"`), `unknown status "fine"`},
		{edit(`"status": "wrong"`, `"status": "ok"`), "no rounds"},
		{edit(`"map": "mine"`, `"map": "hyht"`), "appears twice"},
		{edit(`"threads": 1,`, `"threads": 2,`), "repeats an earlier cell"},
		{edit(`"threads": 1,`, `"threads": 0,`), "threads is 0"},
		{edit(`"index": 1`, `"index": 3`), "no shard 3/2"},
	} {
		path := filepath.Join(t.TempDir(), "bad.json")
		if err := os.WriteFile(path, []byte(c.content), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := results.Load(path); err == nil || !strings.Contains(err.Error(), c.cause) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("got error %v, want the file and %q", err, c.cause)
		}
	}
}

func TestTruncationAnywhereIsNamed(t *testing.T) {
	_, text := fixture(t)
	for end := 1; end < len(text)-1; end += 37 {
		if _, err := results.Read(strings.NewReader(text[:end])); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Fatalf("cut at %d: got error %v", end, err)
		}
	}
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	f, _ := fixture(t)
	path := filepath.Join(t.TempDir(), "r.json")
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	f.Runs[0].Cells[0].Results[0].Stats[0].Value = math.NaN()
	if err := f.Save(path); err == nil {
		t.Error("saved a NaN")
	}
	if _, err := results.Load(path); err != nil {
		t.Error(err)
	}
}

func TestMergeKeepsEachRunOnceAndWhole(t *testing.T) {
	f, _ := fixture(t)
	if got := results.Merge(results.New(f.Runs[0]), f, results.New(f.Runs[1])); !reflect.DeepEqual(got, f) {
		t.Errorf("merged into %d runs that differ from the two given", len(got.Runs))
	}
}

func FuzzRead(f *testing.F) {
	_, text := fixture(f)
	f.Add([]byte(text))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Add([]byte(`{"version":1,"runs":[{"cells":[{"workload":"w","threads":1,"results":[{"map":"m","status":"ok","rounds":[{"ops":1,"ns":1}]}]}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		read, err := results.Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		var first, second bytes.Buffer
		if err := read.Write(&first); err != nil {
			t.Fatalf("cannot write what was read: %v", err)
		}
		again, err := results.Read(bytes.NewReader(first.Bytes()))
		if err != nil || again.Write(&second) != nil || first.String() != second.String() {
			t.Fatalf("saving is not stable; error %v", err)
		}
	})
}
