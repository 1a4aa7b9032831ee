package draw

import (
	"encoding/xml"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the pictures in docs/img")

func mustDraw(t *testing.T, name string, operations ...string) *Picture {
	t.Helper()
	p, err := Map(name, operations...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPicturesInTheManualAreCurrent(t *testing.T) {
	for _, s := range subjects {
		path, want := filepath.Join("..", "..", "docs", "img", s.name+".svg"), mustDraw(t, s.name).SVG()
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if got, _ := os.ReadFile(path); strings.ReplaceAll(string(got), "\r\n", "\n") != want {
			t.Errorf("%s is out of date: run go test ./harness/draw -update, and look at it", path)
		}
	}
}

// Tuning a map must not silently cost a default picture its point.
func TestDefaultsShowWhatIsSpecial(t *testing.T) {
	for name, wanted := range map[string][]string{
		"cachetrie":    {">narrow<", ">wide<", ">cache: level 8", "stroke-dasharray"},
		"shallowctrie": {">snapshot 1<", ">CNode, gen 0<", ">CNode, gen 1<", `fill="` + grey.line},
		"hyht":         {">spill list<", ">spilled", ">version 4<", `fill="` + vacant.ink + `" text-anchor="end">8<`},
		"quadprobe":    {">probes of 2<", ">probes of 3<"},
	} {
		svg := mustDraw(t, name).SVG()
		for _, text := range wanted {
			if !strings.Contains(svg, text) {
				t.Errorf("the picture of %s lacks %s", name, text)
			}
		}
	}
}

// shown returns the live entries of a picture, as "key=value".
func shown(name string, d diagram) (entries []string) {
	if name == "quadprobe" {
		rows := d.boxes[0].rows
		for i, key := range rows[1] {
			if i > 0 && key.text != "" {
				entries = append(entries, key.text+"="+rows[2][i].text)
			}
		}
		return entries
	}
	for _, b := range d.boxes {
		for _, c := range slices.Concat(b.rows...) {
			if _, value, ok := strings.Cut(c.value, "= "); ok && c.bold {
				entries = append(entries, c.text+"="+value)
			}
		}
	}
	return entries
}

// Scripts of every length stop at every stage of every resize.
func TestPicturesShowExactlyTheEntries(t *testing.T) {
	for length := 1; length <= 150; length++ {
		r, model := rand.New(rand.NewPCG(uint64(length), 0)), make(map[int]string)
		var words []string
		for i := range length {
			key := r.IntN(8) | r.IntN(8)<<4 | r.IntN(2)<<12 | r.IntN(2)<<16
			switch r.IntN(5) {
			case 0:
				delete(model, key)
				words = append(words, fmt.Sprint("delete:", key))
			case 1:
				words = append(words, fmt.Sprint("load:", key))
			default:
				model[key] = fmt.Sprintf("%d=%d", key, i)
				words = append(words, model[key])
			}
		}
		for _, s := range subjects {
			p := mustDraw(t, s.name, words...)
			got, want := shown(s.name, p.diagram), slices.Sorted(maps.Values(model))
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Fatalf("%s\nshows %v, want %v", p.diagram.footer, got, want)
			}
			checkNoOverlap(t, p.diagram)
		}
	}
}

func checkNoOverlap(t *testing.T, d diagram) {
	for i, a := range d.boxes {
		for _, b := range d.boxes[:i] {
			if a.x < b.right() && b.x < a.right() && a.y < b.bottom() && b.y < a.bottom() {
				t.Fatalf("%s\n%v overlaps %v", d.footer, a.rows, b.rows)
			}
		}
	}
}

func TestSharedNodesAreDrawnOnce(t *testing.T) {
	got := shown("shallowctrie", mustDraw(t, "shallowctrie", "1 2 snapshot 2=20 33=7 use:1 2=21 snapshot").diagram)
	if slices.Sort(got); !slices.Equal(got, []string{"1=1", "2=20", "2=21", "33=7"}) {
		t.Errorf("shows %v", got)
	}
}

func TestKeysKeepTheirSpelling(t *testing.T) {
	got := shown("cachetrie", mustDraw(t, "cachetrie", " 0X1A..0x1b, 0b11=9;010\n", "Store:18446744073709551615").diagram)
	if slices.Sort(got); !slices.Equal(got, []string{"0b11=9", "0x1a=1", "0x1b=2", "10=4", "18446744073709551615=5"}) {
		t.Errorf("shows %v", got)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for word, want := range map[string]string{
		"apple": "whole numbers", "-1": "whole numbers", "1=": "whole numbers", "put:1": "whole numbers",
		"load:1=2": "whole numbers", "use": "whole numbers", "<b>": "whole numbers", "9..3": "backwards",
		"18446744073709551616": "64 bits", "0..18446744073709551615": "at most 256",
		"snapshot": "only shallowctrie", "use:1": "has not been taken",
	} {
		if _, err := Map("hyht", "1", word); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), word) {
			t.Errorf("%s gave %v, want an error with %q", word, err, want)
		}
	}
	if _, err := Map("xsync4"); err == nil || !strings.Contains(err.Error(), "xsync4") {
		t.Errorf("a peer gave %v", err)
	}
}

// eachKind calls test on a default, an empty and a crowded picture of each map.
func eachKind(t *testing.T, test func(*Picture) error) {
	for _, s := range subjects {
		for _, operations := range []string{"", "1 clear", "0..20 0x10000 0x1000 0x2000 load:0"} {
			if p := mustDraw(t, s.name, operations); test(p) != nil {
				t.Errorf("%s: %v", p.diagram.footer, test(p))
			}
		}
	}
}

func TestSVGIsWellFormed(t *testing.T) {
	eachKind(t, func(p *Picture) error {
		for decoder := xml.NewDecoder(strings.NewReader(p.SVG())); ; {
			if _, err := decoder.Token(); err == io.EOF {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}

func TestGraphvizReadsTheDOT(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("Graphviz is not installed")
	}
	eachKind(t, func(p *Picture) error {
		var complaints strings.Builder
		cmd := exec.Command("dot", "-Tsvg")
		cmd.Stdin, cmd.Stderr = strings.NewReader(p.DOT()), &complaints
		if err := cmd.Run(); err != nil || strings.Contains(complaints.String(), "Warning") {
			return fmt.Errorf("dot: %v\n%s", err, &complaints)
		}
		return nil
	})
}
