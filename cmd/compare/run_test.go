package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

// tiny keeps a run to a few milliseconds.
const tiny = " --maps xsync4,hyht --ops 200 --rounds 1 --threads 2"

// outcome is what a command line did.
type outcome struct {
	status         int
	stdout, stderr string
}

func runLine(ctx context.Context, stdin, line string) outcome {
	var stdout, stderr bytes.Buffer
	status := run(&console{ctx, strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr})
	return outcome{status, stdout.String(), stderr.String()}
}

// inScratch moves the test to a new directory that holds the files.
func inScratch(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func savedRun(t *testing.T, path string) results.Run {
	t.Helper()
	f, err := results.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return f.Runs[0]
}

var runInputs = map[string]string{
	"a/mine": "recordcount=500\r\noperationcount=70\r\nthreadcount=3\r\nreadproportion=0.5\r\nupdateproportion=0.5\r\n",
	"b/mine": "readproportoin=0.5\nrecordcount=9\n",
	"scan":   "scanproportion=0.95\n",
	"t.csv":  "op,key\nget,a\nset,b\n",
	"empty":  "",
	"layer":  "recordcount=50k\n",
	"load":   "INSERT 11\nINSERT 22\nINSERT 33\n",
	"txn":    "READ 11\nREAD 22\nUPDATE 11\nINSERT 44\nDELETE 33\n",
	"capped": "recordcount=100\noperationcount=2000000000\nmaxexecutiontime=1\ninsertproportion=0.05\n",
}

func TestRunUnderstands(t *testing.T) {
	inScratch(t, runInputs)
	for line, want := range map[string]string{
		"--workload a/mine":                               "workload mine: 50% load, 50% overwrite; uniform; rounds of 70 operations\n  int keys, size 500, threads 3,",
		"--workload a/mine -p recordcount=2k":             "size 2000",
		"--workload a/mine --size 1m --duration 1s":       "size 1000000, threads 3, rounds of 1s",
		"--workload a/mine --workload b/mine":             "workload b/mine: 95% load",
		"--workload churn,grow --keys int,string":         "cells: 4",
		"--size 1k,1m --threads 1,2,3 --shard 2/4":        "cells: 2",
		"--mix load=8,insert=1,delete=1 --skew 1.5":       "workload mix: 80% load, 10% insert, 10% delete; zipf with skew 1.5",
		"--update-rate 10 --effective --key-range 5k":     "90% load, 10% toggle; uniform; key range 5000; counting effective updates",
		"--distribution Hotspot -p hotspotopnfraction=.5": "hotspot with 50% of draws on 20% of keys",
		"--trace -":              "workload stdin: trace of 3 accesses to 2 distinct keys",
		"--trace t.csv --size 9": "string keys, size 2,",
		"--trace - --trace-format lirs --trace-limit 2": "2 accesses to 2 distinct keys (CRC",
		"--trace txn --load load":                       "on a map loaded with 3 keys",
		"--trace txn":                                   "; read as index-microbench\n",
		"--workload ycsb-a -P layer":                    "zipfian (YCSB's scrambled Zipf 0.99)\n  int keys, size 50000,",
		"-P a/mine -P layer":                            "workload mine: 50% load, 50% overwrite; uniform; rounds of 70 operations\n  int keys, size 50000,",
		"-p recordcount=7 --workload churn -P layer":    "size 7,",
		"--workload capped":                             "rounds of 1s or 2000000000 operations, whichever comes first",
		"--rate 10k --stall":                            "latency at 10000 operations a second, stall",
		"--maps noop,hyht --hash weak --seed 0":         "baseline: hyht\nrounds: 10\nseed: 0\nhash: weak",
		"--keys uuid,URL --values struct":               "url keys, struct values, size 1000",
		"--workload intern,counter --precision 2%":      "precision: 2%, or as near as 1m0s a cell allows",
		"--size 1 --size 500 --size 100,200":            "cells: 4",
		"--suite targets":                               "cells: 60",
		"--suite quick --rounds 2":                      "rounds: 2",
	} {
		got := runLine(t.Context(), "7\n8\n7\n", "run --dry-run "+line)
		if again := runLine(t.Context(), "7\n8\n7\n", "run --dry-run "+line); got.status != 0 || !strings.Contains(got.stdout, want) || again != got {
			t.Errorf("%s: got %+v, want %q twice", line, got, want)
		}
	}
	if got := runLine(t.Context(), "", "run --dry-run --workload b/mine"); !strings.Contains(got.stderr, "b/mine:1: unknown property") {
		t.Errorf("got %+v", got)
	}
}

func TestATraceRunsOnItsLoadPhase(t *testing.T) {
	inScratch(t, runInputs)
	got := runLine(t.Context(), "", "run --maps hyht --threads 1 --ops 5 --rounds 1 --trace txn --load load --out r.json")
	// The delete takes effect only if its key was loaded.
	if round := savedRun(t, "r.json").Cells[0].Results[0].Rounds[0]; got.status != 0 || round.Effective != 3 {
		t.Errorf("got %+v, and %+v", got, round)
	}
}

func TestSizesThatCouldBeOneAreNotReadInSilence(t *testing.T) {
	for size, warned := range map[string]bool{"12,500": true, "100,200": true, "100,1k": false, "10,100,1000": false} {
		if got := runLine(t.Context(), "", "run --dry-run --size "+size); got.status != 0 || strings.Contains(got.stderr, "is read as 2 sizes") != warned {
			t.Errorf("%s: got %+v", size, got)
		}
	}
}

func TestRunRefuses(t *testing.T) {
	inScratch(t, runInputs)
	for line, want := range map[string]string{
		"--maps hyth":                          `--maps: unknown map "hyth"; did you mean hyht?`,
		"--workload chrun":                     `--workload: unknown workload "chrun"`,
		"--workload ./gone":                    "--workload: open ./gone",
		"--workload a":                         "a: read a",
		"--workload ycsb-e":                    "a hash map has no order",
		"--workload scan":                      "scan:1: scanproportion",
		"--workload empty":                     "empty: the file is empty",
		"--trace empty":                        "empty: the trace is empty",
		"--trace gone":                         "--trace: open gone",
		"--trace txn --load gone":              "--load: open gone",
		"--trace txn --load load --out load":   "is also another input",
		"--load load":                          "need a --trace",
		"--trace txn --trace-limit 0":          "--trace-limit",
		"--trace txn --trace-format arc":       "txn:1:",
		"-P gone":                              "open ./gone",
		"--workload churn -P empty":            "empty: the file is empty",
		"-p readproportion=-1":                 "-p: readproportion: -1 is negative",
		"--mix load=0":                         "--mix: all proportions are zero",
		"--mix load=NaN":                       "--mix: load:",
		"--update-rate 200":                    "--update-rate: it is a percentage",
		"--skew 0,99":                          "--skew: the comma",
		"--skew 1000":                          "--skew: skew must be",
		"--distribution normal":                "--distribution: unknown",
		"--size 0":                             "--size",
		"--size 1t":                            "--size",
		"--size 2g":                            "--size",
		"--threads 0":                          "--threads",
		"--threads 1m":                         "--threads",
		"--rounds 0":                           "--rounds",
		"--ops 0":                              "--ops",
		"--duration 0s":                        "--duration",
		"--duration 5":                         "--duration",
		"--ops 5 --duration 1s":                "--duration and --ops",
		"--rate 0":                             "--rate",
		"--keys float":                         "--keys",
		"--key-length 3":                       "--key-length",
		"--shard 3/2":                          "--shard",
		"--baseline noop":                      "--baseline",
		"--hash md5":                           "--hash",
		"--format xml":                         "--format",
		"--workload grow -p writer=true":       "holds the map at one size",
		"--suite some":                         "--suite",
		"--suite all --size 1":                 "--suite",
		"--out gone/out.json":                  "--out",
		"--save gone/out.json":                 "--save",
		"--trace t.csv --out ./t.csv":          "--out: ./t.csv is also another input",
		"--resume":                             "--resume needs",
		"--resume --save t.csv":                "--resume: t.csv: not a results file",
		"--cpuprofile cpu.out":                 "one map in one cell",
		"--with ./gone":                        "--with",
		"--size=":                              "--size is given an empty value",
		"--maps=":                              "--maps is given an empty value",
		"--mix=":                               "--mix is given an empty value",
		"--out=":                               "--out is given an empty value",
		"--with=":                              "--with is given an empty value",
		"--size 1,500":                         "write 1500, or --size 1 --size 500",
		"--size 2,500,250":                     "write 2500250",
		"--values slice":                       "--values",
		"--precision 0.02":                     "written as in 2%",
		"--precision 0%":                       "--precision",
		"--time-limit 1s":                      "only with --precision",
		"--size 1,024":                         "--size: the comma in 1,024",
		"--out a.md --save a/../a.md":          "--save: a/../a.md is also",
		"--workload churn,b/mine --out b/mine": "--out: b/mine is also",
		"-p maxexecutiontime=90000":            "a round of 25h0m0s is above the limit",
		"-p target=1e-300":                     "the target rate must be at least 1",
		"--no-such-flag":                       "--no-such-flag",
		"--out a.md --save a.md --ops 1":       "--save: a.md is also",
	} {
		if got := runLine(t.Context(), "", "run "+line); got.status != exitUsage || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", line, got, want)
		}
	}
}

func TestRunWarnsOfIdleFlags(t *testing.T) {
	inScratch(t, runInputs)
	for line, want := range map[string]bool{
		"--key-column 2": true, "--trace t.csv --key-column 2": false,
		"--trace t.csv --size 9": true, "--trace t.csv --workload churn --size 9": false,
	} {
		if got := runLine(t.Context(), "", "run --dry-run "+line); got.status != 0 || strings.Contains(got.stderr, "not apply") != want {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	const name = "a\u202eb" // turns the rest of the line round
	inScratch(t, map[string]string{name: "recordcount=9\nmisspelt=1\n"})
	for _, flags := range []string{"--workload " + name + " --dry-run", "--workload " + name + " --format csv" + tiny, "--trace gone" + name} {
		got := runLine(t.Context(), "", "run "+flags)
		if strings.Contains(got.stdout+got.stderr, name) || !strings.Contains(got.stderr, `a\u202eb`) {
			t.Errorf("%q: got %#v", flags, got)
		}
	}
}

func TestResumeNamesTheFlagThatDiffers(t *testing.T) {
	inScratch(t, nil)
	const line = "run --save r.json --resume" + tiny
	runLine(t.Context(), "", line)
	for _, change := range []string{"--seed=2", "--rounds=2", "--ops=9", "--baseline=hyht", "--presize", "--reuse", "--same-keys", "--placement=any", "--precision=50%", "--key-length=30", "--shard=1/2", "--hash=weak"} {
		flag, _, _ := strings.Cut(change, "=")
		if got := runLine(t.Context(), "", line+" "+change); got.status != exitUsage || !strings.Contains(got.stderr, flag) {
			t.Errorf("%s: got %+v", change, got)
		}
	}
}

func TestRunWritesEveryFormat(t *testing.T) {
	for format, want := range map[string]string{
		"table": "B/entry", "markdown": "| hyht", "csv": ",hyht,ok,", "json": `"map": "hyht"`, "benchfmt": "map=hyht", "html": "<svg",
	} {
		if got := runLine(t.Context(), "", "run --latency --format "+format+tiny); got.status != 0 || !strings.Contains(got.stdout, want) || !strings.Contains(got.stderr, "remaining") {
			t.Errorf("%s: got %+v, want %q", format, got, want)
		}
	}
}

func TestRunWithOneRoundAndMissingCells(t *testing.T) {
	got := runLine(t.Context(), "", "run --workload churn --mix load=1,snapshot=1 --maps xsync4,shallowctrie --ops 99 --rounds 1 --format csv")
	rows, err := csv.NewReader(strings.NewReader(got.stdout)).ReadAll() // which refuses ragged rows
	if err != nil || len(rows) != 5 || !strings.Contains(got.stdout, "not-applicable") || !strings.Contains(got.stderr, "too few rounds") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestResultsNameNoDirectory(t *testing.T) {
	inScratch(t, runInputs)
	here, _ := os.Getwd()
	saved := filepath.Join(t.TempDir(), "out.json")
	args := append(strings.Fields("run -q"+tiny), "--workload", filepath.Join(here, "a", "mine"), "--out="+saved)
	if status := run(&console{t.Context(), args, nil, t.Output(), t.Output()}); status != 0 {
		t.Fatal(status)
	}
	command := savedRun(t, saved).Command
	if want := []string{filepath.Join("a", "mine"), "--out=out.json"}; !slices.Equal(command[len(command)-2:], want) {
		t.Errorf("the command was saved as %q", command)
	}
}

// interruptOnSave is a context that is cancelled once a file exists.
type interruptOnSave struct {
	context.Context
	path string
}

func (c interruptOnSave) Err() error {
	if _, err := os.Stat(c.path); err == nil {
		return context.Canceled
	}
	return nil
}

func TestRunInterruptedAndResumed(t *testing.T) {
	inScratch(t, nil)
	const line = "run --size 10,20,30 --save r.json --resume" + tiny
	got := runLine(interruptOnSave{t.Context(), "r.json"}, "", line)
	first := savedRun(t, "r.json").Cells
	if got.status != exitInterrupted || len(first) != 1 || !strings.Contains(got.stderr, "1 of 3 cells are saved in r.json") || !strings.Contains(got.stdout, "hyht") {
		t.Fatalf("got %+v, and %d cells", got, len(first))
	}
	if got := runLine(t.Context(), "", line+" --seed 9"); got.status != exitUsage || len(savedRun(t, "r.json").Cells) != 1 {
		t.Errorf("with another seed: got %+v", got)
	}
	got = runLine(t.Context(), "", line)
	if all := savedRun(t, "r.json").Cells; got.status != 0 || len(all) != 3 || all[0].Results[0].Rounds[0] != first[0].Results[0].Rounds[0] {
		t.Errorf("got %+v, and cells %+v", got, all)
	}
}

func TestShardsMerge(t *testing.T) {
	inScratch(t, nil)
	for _, i := range []string{"1", "2", "3"} { // the last has no cell
		if got := runLine(t.Context(), "", "run --size 10,20 --shard "+i+"/3 --out "+i+".json"+tiny); got.status != 0 {
			t.Fatalf("%+v", got)
		}
	}
	if got := runLine(t.Context(), "", "report 1.json 2.json 3.json --format csv"); strings.Count(got.stdout, ",hyht,ok,") != 2 {
		t.Errorf("%+v", got)
	}
}

func TestListVersionAndFullSuiteAreComplete(t *testing.T) {
	list, suite := runLine(t.Context(), "", "list").stdout, runLine(t.Context(), "", "run --suite all --dry-run").stdout
	maps, _ := harness.Maps()
	for _, m := range maps {
		if !strings.Contains(list, "  "+m.Name+" ") {
			t.Errorf("list lacks %s", m.Name)
		}
	}
	for _, w := range workload.Presets() {
		if !strings.Contains(list, "  "+w.Name+" ") {
			t.Errorf("list lacks %s", w.Name)
		}
	}
	for _, want := range []string{"workload read-99", "workload walk", "workload life", "size 100,", "size 100000,",
		"workload intern", "workload counter", "int keys, pointer values, size 1000000",
		"short keys, pointer values, size 1000,", "uuid keys, struct values", "latency", "stall"} {
		if !strings.Contains(suite, want) {
			t.Errorf("the suite lacks %s", want)
		}
	}
	if !strings.Contains(list, "wyhash") || !strings.Contains(list, "hyht H3") {
		t.Errorf("list lacks hashes or faults:\n%s", list)
	}
	if got := runLine(t.Context(), "", "--version"); got.status != 0 || !regexp.MustCompile(`^compare \S+ go`).MatchString(got.stdout) {
		t.Errorf("%+v", got)
	}
}

func TestNoArgumentsMeansTheQuickSuite(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c := &console{ctx: ctx, stdout: io.Discard, stderr: io.Discard}
	if status := run(c); status != exitInterrupted || strings.Join(c.args, " ") != "run --suite quick" {
		t.Errorf("exit %d from %q", status, c.args)
	}
}
