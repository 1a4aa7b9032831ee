package main

import (
	"os"
	"strings"
	"testing"
)

func TestCourseCommands(t *testing.T) {
	inScratch(t, map[string]string{"taken": ""})
	for _, c := range []struct {
		line   string
		status int
		want   string // on standard output, or on standard error after a failure
	}{
		{"draw hyht", 0, "<svg"},
		{"draw quadprobe 1..3 --format dot", 0, "digraph"},
		{"draw cachetrie --out trie.GV", 0, ""},
		{"draw cachetrie snapshot", exitUsage, "only shallowctrie"},
		{"draw cachetrie --out taken/trie.svg", exitUsage, "--out"},
		{"theory --size 1k,many", exitUsage, `--size: "many"`},
		{"theory --size 1", exitUsage, "--size: a size must be"},
		{"theory --charts taken", exitUsage, "--charts"},
		{"theory --out taken/theory.html", exitUsage, "--out"},
		{"new mymap", 0, "Wrote a starter map"},
		{"new other --source .", exitUsage, "--source"},
		{"scale --cores 2,512", exitUsage, "--cores"},
		{"scale --maps hyth", exitUsage, "hyht"},
		{"scale --format benchfmt", exitUsage, "modelled"},
		{"scale --transfer-ns 0", exitUsage, "--transfer-ns"},
		{"scale --charts taken", exitUsage, "--charts"},
		{"scale --maps hyht,mymap --with ./mymap --keys short --values pointer --cores 4 --ops 500 --format csv", 0, "mymap,read-heavy,short,pointer,modelled,,1000,4,"},
	} {
		got := runLine(t.Context(), "", c.line)
		text := got.stdout
		if c.status != 0 {
			text = got.stderr
		}
		if got.status != c.status || !strings.Contains(text, c.want) {
			t.Errorf("compare %s gave %+v, want status %d and %q", c.line, got, c.status, c.want)
		}
	}
	if text, err := os.ReadFile("trie.GV"); !strings.Contains(string(text), "digraph") {
		t.Errorf("the file's name did not choose DOT: %v", err)
	}
}
