package instrument

import (
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"testing"
)

const withWrapper = `func (s *slot) cas(old, new int) bool { return s.v.CompareAndSwap(old, new) }
func f() {
	start()
	s.cas(1, 2)
	m.CompareAndSwap(key, 1, 2)
	atomic.CompareAndSwapInt32(&x, 1, 2)
}`

func TestIndexKeepsLineNumbersAcrossEdits(t *testing.T) {
	dir := t.TempDir()
	name := filepath.Join(dir, "m.go")
	if err := os.WriteFile(name, []byte("package m\n"+withWrapper), 0o600); err != nil {
		t.Fatal(err)
	}
	texts, err := Apply(dir, []Edit{{"m.go", "f() {   start()", "f() {\n\n\n\nother()"}})
	if err != nil {
		t.Fatal(err)
	}
	fset, x := token.NewFileSet(), Index{dir: filepath.ToSlash(dir)}
	file, err := parser.ParseFile(fset, name, texts[name], 0)
	if err != nil {
		t.Fatal(err)
	}
	x.add(fset, file)
	if x.finish(); len(x.CAS) != 2 || x.CAS[0].Line.Line != 5 || x.CAS[1].Line.Line != 7 || x.CAS[1].Operand != "x" || len(x.Wrappers) != 1 {
		t.Errorf("got %+v", x)
	}
	for _, old := range []string{"absent", "1, 2"} {
		if _, err := Apply(dir, []Edit{{"m.go", old, ""}}); err == nil {
			t.Errorf("an edit of %q applied", old)
		}
	}
}
