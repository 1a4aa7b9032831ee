package workload

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func read(text string, overrides ...string) (Workload, error) {
	return ReadProperties("dir/file", strings.NewReader(text), overrides...)
}

func TestPropertiesAsPeopleSaveThem(t *testing.T) {
	const clean = "# café\nrecordcount=5000\nreadproportion=0.25\nupdateproportion=0.75\nrequestdistribution=latest\n"
	files := savedAs(t, clean)
	files["upper case"] = strings.ToUpper(clean)
	files["colons"] = strings.ReplaceAll(clean, "=", " : ")
	files["spaces"] = strings.ReplaceAll(clean, "=", " ")
	files["two columns"] = strings.ReplaceAll(clean, "=", ";")
	files["semicolons"] = strings.ReplaceAll(clean, "\n", ";\n")
	files["trailing comments"] = strings.ReplaceAll(clean, "\n", " # why\n")
	files["continued"] = strings.ReplaceAll(clean, "=0.", "=0.\\\r\n   ")
	files["comment that ends in a backslash"] = "! see C:\\\n" + clean[len("# café\n"):]
	files["escape"] = strings.Replace(clean, "latest", `l\u0061test`, 1)
	files["later wins"] = "readproportion=oops\n" + clean
	files["title that starts with a key"] = "Workload A: update heavy\n" + clean
	for name, text := range files {
		w, err := read(text)
		if got := w.String(); err != nil || got != "25% load, 75% overwrite; latest" || w.Size != 5000 || w.Name != "file" {
			t.Errorf("%s: got %q of size %d, %v", name, got, w.Size, err)
		}
	}
}

func TestProperties(t *testing.T) {
	for _, test := range []struct{ file, override, want string }{
		{"fieldcount=10", "table=t", "95% load, 5% overwrite; uniform"},
		{"insertproportion=1", "table=t", "47.5% load, 50% insert, 2.5% overwrite; uniform"}, // YCSB's defaults stay
		{"readproportion=0.5", "readproportion=0.05", "50% load, 50% overwrite; uniform"},
		{"mix=load=3, delete=1", "storeproportion=0.25", "60% load, 20% store, 20% delete; uniform"},
		{"readproportion=0.5", "mix=range=1", "100% range; uniform"},
		{"updaterate=10\neffective=true", "keyrange=4k", "90% load, 10% toggle; uniform; key range 4000; counting effective updates"},
		{"requestdistribution=hotspot", "table=t", "95% load, 5% overwrite; hotspot with 80% of draws on 20% of keys"},
		{"requestdistribution=hotspot", "hotspotopnfraction=2", "95% load, 5% overwrite; hotspot with 0% of draws on 20% of keys"},
		{"scanproportion=0.95\nrequestdistribution=latest", "dotransactions=false", "100% insert; uniform; starts empty"},
		{"workload=core", "workload=com.yahoo.ycsb.workloads.CoreWorkload", "95% load, 5% overwrite; uniform"},
		{"requestdistribution=zipf", "insertorder=ordered", "95% load, 5% overwrite; zipf with skew 0.99; ordered keys"},
	} {
		if w, err := read(test.file, test.override); err != nil || w.String() != test.want {
			t.Errorf("%q with %s: got %q, %v; want %q", test.file, test.override, w, err, test.want)
		}
	}
	w, err := read("recordcount=900\ninsertstart=100\noperationcount=7\nthreadcount=3\ntarget=50\nmaxexecutiontime=2")
	if err != nil || w.Size != 800 || w.Ops != 7 || w.Threads != 3 || w.Rate != 50 || w.Duration != 2*time.Second {
		t.Errorf("got %#v, %v", w, err)
	}
}

func TestPropertiesAgreeWithYCSB(t *testing.T) {
	for text, want := range map[string]string{
		"target=-1\nmaxexecutiontime=-1\nmaxscanrate=0\ndiscardscannedrecord=false": "size 0, 0 operations, 0s, rate 0 []",
		"recordcount=500\ninsertcount=50\noperationcount=9\ndotransactions=false":   "size 50, 0 operations, 0s, rate 0 []",
		"recordcount=500\ninsertcount=50\nrequestdistribution=latest":               "size 500,",
		"recordcount=500\ninsertcount=50\nrequestdistribution=zipfian":              "size 50,",
		"recordcount=0":                   "YCSB takes recordcount=0 for 2147483647",
		"recordcount=9\nzipfian_const=.5": "requestdistribution=zipf and skew=.5",
	} {
		w, err := read(text)
		if got := fmt.Sprintf("size %d, %d operations, %v, rate %v %v", w.Size, w.Ops, w.Duration, w.Rate, w.Warnings); err != nil || !strings.Contains(got, want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestOverridesFromAFileCiteIt(t *testing.T) {
	overrides, warnings, err := ReadOverrides("layer", strings.NewReader("skew: 2\nrecordcuont=5\n"))
	if err != nil || fmt.Sprint(overrides) != "[skew=2]" || !strings.Contains(fmt.Sprint(warnings), "layer:2: unknown property") {
		t.Errorf("got %q, %q, %v", overrides, warnings, err)
	}
	_, _, err = ReadOverrides("layer", strings.NewReader("\nrecordcount=lots\n"))
	wantError(t, err, "layer:2: recordcount")
}

func TestMisspeltPropertyIsNamed(t *testing.T) {
	w, err := read("fieldlength=100\nhdrhistogram.percentiles=95\nreadproportoin=0.5\n")
	want := `dir/file:3: unknown property "readproportoin" is ignored (did you mean readproportion?)`
	if err != nil || len(w.Warnings) != 1 || w.Warnings[0] != want {
		t.Errorf("got %q, %v; want only %q", w.Warnings, err, want)
	}
}

func TestBadProperties(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "dir/file: the file is empty",
		"# nothing\n\n":                        "dir/file: the file is empty",
		"17\n18\n":                             "no line of the file sets a known property",
		"\nreadproportion=-1":                  "dir/file:2: readproportion: -1 is negative",
		"readproportion=NaN":                   `dir/file:1: readproportion: "NaN" is not a number`,
		"readproportion=Inf":                   "not a number",
		"readproportion=0,5":                   "decimal comma",
		"mix=load=99,5,store=0,5":              "write decimals with a point",
		"readproportion=0\nupdateproportion=0": "file: all proportions are zero",
		"mix=load=1e308,store=1e308":           "too large",
		"mix=lod=1":                            "did you mean load?",
		"mix=load=1,load=2":                    "load is given twice",
		"mix=fetch=1":                          "cannot be part of a mix",
		"scanproportion=0.95":                  "dir/file:1: scanproportion: a scan, as in YCSB's workload E, reads keys in order",
		"requestdistribution=zipfan":           "did you mean zipfian?",
		"skew=1":                               "only the distribution zipf",
		"recordcount=2g":                       "above the limit",
		"threadcount=5000":                     "above the limit",
		"updaterate=101":                       "from 0 to 100",
		"mix=life=1,load=1":                    "takes no other operation",
		"mix=life=1\nwriter=true":              "no writer",
		"effective=true":                       "need an update rate",
		"recordcount=5\ninsertcount=6":         "exceeds recordcount",
		"table=\\u12":                          "dir/file:1: invalid unicode",
		"a=b\x00":                              "binary",
		"table=" + strings.Repeat("x", 1<<17):  "dir/file:1: the line is longer than the limit",
		"workload=org.example.Bank":            "only CoreWorkload",
		"workload=site.ycsb.workloads.Rest":    "only CoreWorkload",
	} {
		_, err := read(text)
		wantError(t, err, want)
	}
	_, err := read("table=t", "recordcount")
	wantError(t, err, "write key=value")
}

func TestPresets(t *testing.T) {
	for _, w := range Presets() {
		if named, err := Preset(strings.ToUpper(w.Name)); err != nil || named.String() != w.String() {
			t.Errorf("%s: got %q, %v; want %q", w.Name, named, err, w)
		}
	}
	_, err := Preset("ycsb-e")
	wantError(t, err, "a hash map has no order")
	_, err = Preset("chrun")
	wantError(t, err, "did you mean churn?")
}

func FuzzReadProperties(f *testing.F) {
	f.Add("mix=load=1,delete=2\r\nkeyrange: 1\\\n0k\n", "skew=1")
	f.Add("\xff\xfer\x00e\x00", "updaterate=5")
	f.Add("requestdistribution=exponential\nexponential.frac=1e-9", "recordcount=1.5k")
	f.Fuzz(func(t *testing.T, text, override string) {
		if w, err := read(text, override); err == nil {
			if err := w.Validate(); err != nil || strings.Contains(w.String(), "NaN") || w.Size < 0 {
				t.Errorf("accepted %q of size %d: %v", w, w.Size, err)
			}
		}
	})
}
