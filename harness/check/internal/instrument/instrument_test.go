package instrument

import (
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/lockfree/internal/tool/gobuild"
)

// rewrite instruments one file, as the map's own or as a dependency's.
func rewrite(t *testing.T, source string, own bool, edits ...Edit) (*Program, string, error) {
	pkg := gobuild.Package{Dir: t.TempDir(), GoFiles: []string{"m.go"}}
	name := filepath.Join(pkg.Dir, "m.go")
	if err := os.WriteFile(name, []byte("package m\n"+source), 0o600); err != nil {
		t.Fatal(err)
	}
	packages := []gobuild.Package{pkg}
	if !own {
		packages = append(packages, gobuild.Package{})
	}
	p, err := Rewrite(filepath.Join("..", "..", "..", ".."), packages, edits)
	if err != nil {
		return nil, "", err
	}
	if _, err := parser.ParseFile(token.NewFileSet(), name, p.Overlay[name], 0); err != nil {
		t.Errorf("%v in\n%s", err, p.Overlay[name])
	}
	return p, string(p.Overlay[name]), nil
}

func TestNames(t *testing.T) {
	for source, want := range map[string]string{
		`import a "sync/atomic"; var x a.Bool`:                               `a "` + atomicPath,
		`import s "sync"; type T struct{ s.Mutex }`:                          "struct{ _standin.Mutex }",
		`import "math/rand"; var r = rand.New(rand.NewSource(rand.Int63()))`: "rand.New(rand.NewSource(_standin.Rand.Int63()))",
		`import "runtime"; func f(runtime T) { runtime.Gosched() }`:          "{ runtime.Gosched() }",
	} {
		if _, got, err := rewrite(t, source, true); err != nil || !strings.Contains(got, want) {
			t.Errorf("%s became %s, %v", source, got, err)
		}
	}
}

func TestObstaclesAreRefusedOrTrapped(t *testing.T) {
	for source, want := range map[string]string{
		`func f() { go f() }`:                                     "a go statement",
		`func f() { L: for { select {}; break L } }`:              "a select statement",
		`func f(c C) { switch { case <-c: } }`:                    "a channel",
		`func f(c C) { if true {} else if c <- 1; true {} }`:      "a channel",
		`import "time"; func f() { time.AfterFunc(1, f) }`:        "time.AfterFunc",
		`import "sync"; func f() { var w sync.WaitGroup; _ = w }`: "sync.WaitGroup",
	} {
		if _, _, err := rewrite(t, source, true); err == nil || !strings.Contains(err.Error(), "m.go:2 has "+want) {
			t.Errorf("%s: %v", source, err)
		}
		if p, got, err := rewrite(t, source, false); err != nil || !strings.Contains(got, "_standin.Refuse(") || len(p.Notes) != 1 {
			t.Errorf("as a dependency, %s became %s, %v", source, got, err)
		}
	}
	for _, source := range []string{`import "sync"; type T struct{ m sync.Map }`, `import . "sync"; var m Mutex`} {
		if _, _, err := rewrite(t, source, false); err == nil {
			t.Errorf("%s has no place for a trap, and was accepted", source)
		}
	}
}

const withWrapper = `func (s *slot) cas(old, new int) bool { return s.v.CompareAndSwap(old, new) }
func f() {
	start()
	s.cas(1, 2)
	m.CompareAndSwap(key, 1, 2)
	atomic.CompareAndSwapInt32(&x, 1, 2)
}`

func TestIndexKeepsLineNumbersAcrossEdits(t *testing.T) {
	p, _, err := rewrite(t, withWrapper, true, Edit{"m.go", "f() {   start()", "f() {\n\n\n\nother()"})
	if err != nil {
		t.Fatal(err)
	}
	if len(p.CAS) != 2 || p.CAS[0].Line.Line != 5 || p.CAS[1].Line.Line != 7 || p.CAS[1].Operand != "x" || len(p.Wrappers) != 1 {
		t.Errorf("got %+v", p.Index)
	}
	for _, old := range []string{"absent", "1, 2"} {
		if _, _, err := rewrite(t, withWrapper, true, Edit{"m.go", old, ""}); err == nil {
			t.Errorf("an edit of %q applied", old)
		}
	}
}
