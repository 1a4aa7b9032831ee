package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"example.com/lockfree/harness/results"
)

// releases has a directory for each release, which "make record-release" writes.
// Those files stand for users' scripts and results. If a test here fails, mend the code.
const releases = "../../testdata/releases"

var record = flag.String("record", "", "store the command line as that of this release")

func eachRelease(t *testing.T, test func(t *testing.T, dir string)) {
	entries, err := os.ReadDir(releases)
	if len(entries) == 0 {
		t.Fatalf("found no releases; error %v", err)
	}
	for _, entry := range entries {
		if entry.IsDir() {
			t.Run(entry.Name(), func(t *testing.T) { test(t, filepath.Join(releases, entry.Name())) })
		}
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// printed returns the output of a command line that is accepted, whether or not it tells of a faulty map.
func printed(t *testing.T, line string) string {
	t.Helper()
	got := runLine(t.Context(), "", line)
	if got.status > exitFault || got.stdout == "" {
		t.Fatalf("compare %s: exit %d\n%s", line, got.status, got.stderr)
	}
	return got.stdout
}

// grammar has a line for each command under node, and for each argument, flag and fixed choice of theirs.
func grammar(node *kong.Node) []string {
	command := node.FullPath()
	lines := []string{command}
	for i := range node.Positional {
		lines = append(lines, fmt.Sprintf("%s ARGUMENT%d", command, i+1))
	}
	for _, f := range node.Flags {
		value := " VALUE"
		if f.IsBool() {
			value = ""
		}
		for _, name := range append([]string{f.Name}, f.Aliases...) {
			lines = append(lines, fmt.Sprintf("%s --%s%s", command, name, value))
		}
		if f.Short != 0 {
			lines = append(lines, fmt.Sprintf("%s -%c%s", command, f.Short, value))
		}
		if f.Enum != "" {
			for _, choice := range f.EnumSlice() {
				lines = append(lines, fmt.Sprintf("%s --%s %s", command, f.Name, choice))
			}
		}
	}
	for _, child := range node.Children {
		lines = append(lines, grammar(child)...)
	}
	return lines
}

// csvColumns has a line for each column of each command that writes CSV.
func csvColumns(t *testing.T, saved string) (lines []string) {
	for _, line := range []string{"run --latency --stall" + tiny, "report " + saved, "diff " + saved + " " + saved, "theory --size 100"} {
		header, _, _ := strings.Cut(printed(t, line+" --format csv"), "\n")
		for column := range strings.SplitSeq(header, ",") {
			lines = append(lines, fmt.Sprintf("compare %s: CSV column %s", strings.Fields(line)[0], column))
		}
	}
	return lines
}

func TestReleasedCommandLineRemains(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		parser := kong.Must(new(commands), kong.Name("compare"))
		current := append(grammar(parser.Model.Node), csvColumns(t, filepath.Join(dir, "results.json"))...)
		path := filepath.Join(dir, "compare.txt")
		if filepath.Base(dir) == *record {
			if err := os.WriteFile(path, []byte(strings.Join(current, "\n")+"\n"), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		for line := range strings.Lines(readText(t, path)) {
			if line = strings.TrimSpace(line); !slices.Contains(current, line) {
				t.Errorf("released, and now gone: %s", line)
			}
		}
	})
}

func decodeJSON(t *testing.T, text string) (value any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber() // a seed has more digits than a float64
	if err := decoder.Decode(&value); err != nil {
		t.Fatal(err)
	}
	return value
}

// lost returns the place of each JSON value in saved that read lacks or has changed. Read may have more fields.
func lost(place string, saved, read any) (places []string) {
	switch saved := saved.(type) {
	case map[string]any:
		fields, _ := read.(map[string]any)
		for name, value := range saved {
			places = append(places, lost(place+"."+name, value, fields[name])...)
		}
	case []any:
		items, _ := read.([]any)
		if len(items) != len(saved) {
			return []string{place}
		}
		for i, value := range saved {
			places = append(places, lost(fmt.Sprintf("%s[%d]", place, i), value, items[i])...)
		}
	default:
		if saved != read {
			return []string{place}
		}
	}
	return places
}

func TestReleasedResultsOpenWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		path := filepath.Join(dir, "results.json")
		isVersion := func(place string) bool { return place == ".version" } // which a migration raises
		saved, read := readText(t, path), printed(t, "report "+path+" --format json")
		if places := slices.DeleteFunc(lost("", decodeJSON(t, saved), decodeJSON(t, read)), isVersion); len(places) > 0 {
			t.Errorf("%d values are lost or changed, such as %s", len(places), slices.Min(places))
		}
	})
}

func TestReleasedResultsRenderInEveryFormat(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		path := filepath.Join(dir, "results.json")
		f, err := results.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, format := range []string{"table", "markdown", "csv", "benchfmt", "html --charts " + t.TempDir()} {
			text := printed(t, "report "+path+" --stats --format "+format)
			for _, run := range f.Runs {
				for _, cell := range run.Cells {
					for _, r := range cell.Results {
						if r.Status == results.OK && !(strings.Contains(text, cell.Workload) && strings.Contains(text, r.Map)) {
							t.Errorf("--format %s leaves out %s or %s", format, cell.Workload, r.Map)
						}
					}
				}
			}
		}
	})
}
