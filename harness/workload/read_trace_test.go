package workload

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestLoadPhase(t *testing.T) {
	load, warnings, err := TraceOptions{Limit: 1}.ReadLoad("load", strings.NewReader("INSERT 11\nINSERT 22\nINSERT 33\nINSERT 44\nDELETE 22\n"))
	if err != nil || warnings != nil {
		t.Fatal(warnings, err)
	}
	w, err := TraceOptions{Load: load}.Read("txn", strings.NewReader("READ 33\nINSERT 55\nREAD 33\n"))
	if err != nil || w.Warnings != nil || !slices.Equal(w.Trace.Keys, []string{"11", "33", "44", "55"}) || w.Trace.Loaded != 3 {
		t.Fatalf("got %+v, %q, %v", w.Trace, w.Warnings, err)
	}
	if got := w.String(); !strings.Contains(got, "3 accesses to 2 distinct keys") || !strings.Contains(got, "loaded with 3 keys") {
		t.Errorf("got %q", got)
	}
	_, _, err = TraceOptions{}.ReadLoad("load", strings.NewReader("READ 1\n"))
	wantError(t, err, "load: a load phase must leave keys")
}

func TestSuspectTracesWarn(t *testing.T) {
	rows := func(format string, keys int) (text string) {
		for i := range 100 {
			text += fmt.Sprintf(format, i%keys)
		}
		return text
	}
	for text, want := range map[string]string{
		rows("%d\n", 99):           "nearly every key is distinct (99 in 100",
		rows("%d\n", 90):           "",
		rows("INSERT %d\n", 100):   "",
		rows("get,%d\n", 5):        "t: every load will miss",
		"set,1\ndel,1\nget,1\n":    "t: every load will miss",
		"set,1\nget,1\nget,2\n":    "",
		"UPDATE 1\nREAD 1\nREAD 2": "1 of its 2 loads will miss; give its load phase with --load",
	} {
		w, err := ReadTrace("t", strings.NewReader(text), TraceFormat{})
		if got := strings.Join(w.Warnings, "\n"); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%.20q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

// BenchmarkReadTrace compares reading a gzipped trace, and describing it, with
// only decompressing it and splitting its lines.
func BenchmarkReadTrace(b *testing.B) {
	for _, format := range [][2]string{
		{"txt", "%[2]d\n"}, {"webcachesim", "%d %d 100\n"}, {"twitter", "%d,nz:u:%016x,21,100,7,get,0\n"},
		{"csv", "%d,k%d,set\n"}, {"ycsb", "READ usertable user%[2]d [ <all fields>]\n"},
	} {
		for _, rows := range []int{300_000, 3_000_000} {
			b.Run(fmt.Sprint(format[0], "/", rows), func(b *testing.B) {
				var packed bytes.Buffer
				zipper, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
				text, random := bufio.NewWriter(zipper), rand.New(rand.NewPCG(1, 1))
				options := TraceOptions{Format: format[0]}
				if format[0] == "csv" {
					options.Columns.KeyColumn = "2"
				}
				for row := range rows {
					fmt.Fprintf(text, format[1], row/100, random.IntN(rows/5)*1009)
				}
				text.Flush()
				zipper.Close()
				var reading, splitting time.Duration
				for b.Loop() {
					began := time.Now()
					unzipped, _ := gzip.NewReader(bytes.NewReader(packed.Bytes()))
					for lines := bufio.NewScanner(unzipped); lines.Scan(); {
					}
					split := time.Now()
					if w, err := options.Read("t", bytes.NewReader(packed.Bytes())); err != nil || w.String() == "" {
						b.Fatal(err)
					}
					splitting, reading = splitting+split.Sub(began), reading+time.Since(split)
				}
				b.ReportMetric(float64(reading)/float64(b.N*rows), "ns/row")
				b.ReportMetric(float64(reading)/float64(splitting), "x-splitting")
			})
		}
	}
}
