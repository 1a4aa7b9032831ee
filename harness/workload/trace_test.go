package workload

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// replay spells out what a trace was understood to be.
func replay(path, text string, format TraceFormat) (string, error) {
	w, err := ReadTrace(path, strings.NewReader(text), format)
	if err != nil {
		return "", err
	}
	var steps []string
	for i, number := range w.Trace.Accesses {
		if steps = append(steps, w.Trace.Keys[number]); w.Trace.Ops != nil {
			steps[i] = w.Trace.Ops[i].String() + " " + steps[i]
		}
	}
	return strings.Join(steps, "|"), nil
}

func TestTracesAsPeopleSaveThem(t *testing.T) {
	for clean, want := range map[string]string{
		"17\n-3\n17\n":      "17|-3|17",
		"key\n17\n-3\n17\n": "17|-3|17",
		"/café\n/b\n/c\n":   "/café|/b|/c",
		"time,Op,KEY\n1,GET,café\n2,set,\"a,b\"\n": "load café|store a,b",
		"key;operation\n1,5;get\n2;delete\n":       "load 1,5|delete 2",
		"key\tsize\nab\t10\ncd\t20\n":              "ab|cd",
		"get,1\nset,2\nincr,1\n":                   "load 1|store 2|compute 1",
	} {
		for name, text := range savedAs(t, clean) {
			if got, err := replay("trace", text, TraceFormat{}); got != want || err != nil {
				t.Errorf("%q saved with %s: got %q, %v; want %q", clean, name, got, err, want)
			}
		}
	}
}

func TestTraceLayouts(t *testing.T) {
	for _, test := range []struct {
		text   string
		format TraceFormat
		want   string
	}{
		{"page\n1\n2\n", TraceFormat{}, "1|2"},
		{"# from the log\nsep=;\n1;\n2;\n;\n", TraceFormat{}, "1|2"},
		{"\"1\"\n\"2\"\n", TraceFormat{}, "1|2"},
		{"the\nkey\nis\nkey\n", TraceFormat{}, "the|key|is|key"},
		{"/a\n/b?x=1,2\n/c\n", TraceFormat{}, "/a|/b?x=1,2|/c"},
		{"key,n\n\"a\" ,1\n5\" disk,2\n", TraceFormat{}, `a|5" disk`},
		{"get 1\nset  2\n", TraceFormat{}, "load 1|store 2"},
		{"key,n\n\"a\nb\",1\nkey,n\nc,2\n", TraceFormat{}, "a\nb|c"},
		{"9,a,get\n8,b,set\n", TraceFormat{KeyColumn: "2"}, "load a|store b"},
		{"9,a,get\n8,b,set\n", TraceFormat{KeyColumn: "2", OpColumn: "none"}, "a|b"},
		{"user,verb\nann,put\n", TraceFormat{KeyColumn: "User", OpColumn: "verb"}, "store ann"},
		{"key\n\"a,b\n", TraceFormat{KeyColumn: "line"}, `key|"a,b`},
	} {
		if got, err := replay("trace", test.text, test.format); got != test.want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", test.text, got, err, test.want)
		}
	}
}

func TestBadTraces(t *testing.T) {
	long := gzipped(strings.Repeat("12345\n", 9999))
	for text, want := range map[string]string{
		"":                         "t.csv: the trace is empty",
		"key,op\n":                 "t.csv: the trace is empty",
		"1,2\n3,4\n":               "t.csv:1: ',' splits the rows into 2 columns",
		"key,op\n1,get\n2,gett\n":  `t.csv:3: unknown operation "gett"`,
		"op,key\nget,1\nget\n":     "t.csv:3: the row has no key",
		"key,n\na,b,1\n":           "t.csv:2: the row has more columns",
		"key,n\n\"a,1\nb,2\n":      "t.csv:2: a quote is not closed",
		"\xfd7zXZ\x00":             "xz data is truncated",
		"1\n\x00\x01\x02":          "t.csv: this is binary",
		long[:len(long)-9]:         "truncated",
		strings.Repeat("x", 1<<17): "t.csv:1: the line is longer",
	} {
		_, err := replay("t.csv", text, TraceFormat{})
		wantError(t, err, want)
	}
	_, err := replay("t.csv", "a,b\n1,2\n", TraceFormat{KeyColumn: "c"})
	wantError(t, err, `no column is headed "c"`)
}

func TestTraceGuessesAreAnnounced(t *testing.T) {
	for text, want := range map[string]string{
		"hits\n1\n2\n":                       `trace:1: "hits" is taken as a heading`,
		"a\ncaf\xe9\n":                       "trace:2: this is not UTF-8",
		"1\n2\n3\n4\n5\n6\n7\n8\n9\nTotal\n": `"Total" is not an integer`,
	} {
		w, err := ReadTrace("trace", strings.NewReader(text), TraceFormat{})
		if err != nil || len(w.Warnings) != 1 || !strings.Contains(w.Warnings[0], want) {
			t.Errorf("%q: got %q, %v; want %q", text, w.Warnings, err, want)
		}
	}
}

func TestIntegersKeepKeysDistinct(t *testing.T) {
	if got, ok := (&Trace{Keys: []string{"0", "-1", "7"}}).Integers(); !ok || !slices.Equal(got, []uint64{0, 1<<64 - 1, 7}) {
		t.Errorf("got %v, %v", got, ok)
	}
	for _, keys := range [][]string{{"7", "007"}, {"7", "+7"}, {"0", "-0"}, {"-1", "18446744073709551615"}} {
		if _, ok := (&Trace{Keys: keys}).Integers(); ok {
			t.Errorf("%q would become one integer", keys)
		}
	}
}

// Bytes allocated stand in for time, which a busy machine would blur.
func TestReadingCostIsLinear(t *testing.T) {
	cost := func(rows int) float64 {
		var text strings.Builder
		for i := range rows {
			fmt.Fprintf(&text, "get,\"k%d\"\n", i/2)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if w, err := ReadTrace("t", strings.NewReader(text.String()), TraceFormat{}); err != nil || len(w.Trace.Keys) != rows/2 {
			t.Fatal(w, err)
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if ratio := cost(100_000) / cost(10_000); ratio > 13 {
		t.Errorf("ten times the rows cost %.1f times as much", ratio)
	}
}

func FuzzReadTrace(f *testing.F) {
	f.Add("Title\nkey;op\n\"a\"\"b\";get\r\n", "", "")
	f.Add("1,2,set\n3,4,del\n", "2", "3")
	f.Add("get 1\nset 2\n", "line", "none")
	f.Add(gzipped("1\n2\n"), "", "")
	f.Fuzz(func(t *testing.T, text, keyColumn, opColumn string) {
		w, err := ReadTrace("trace", strings.NewReader(text), TraceFormat{keyColumn, opColumn})
		if err != nil {
			return
		}
		keys := slices.Compact(slices.Sorted(slices.Values(w.Trace.Keys)))
		if err := w.Validate(); err != nil || len(keys) != len(w.Trace.Keys) || keys[0] == "" {
			t.Errorf("accepted the keys %q: %v", w.Trace.Keys, err)
		}
	})
}
