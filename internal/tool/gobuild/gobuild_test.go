package gobuild

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const goodMap = `package mymap
type M[K comparable, V any] struct{}
func New[K comparable, V any]() *M[K, V] { return nil }
func (*M[K, V]) Load(K) (v V, ok bool) { return }
func (*M[K, V]) Store(K, V) {}
func (*M[K, V]) LoadOrStore(K, V) (v V, ok bool) { return }
func (*M[K, V]) LoadAndDelete(K) (v V, ok bool) { return }
const Word = "original"
`

func clone(t *testing.T) string {
	dir, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// userModule writes a module that has no go.sum. The files may replace its go.mod.
func userModule(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	all := map[string]string{"go.mod": fmt.Sprintf(
		"module student\ngo 1.26.0\nrequire %[1]s v0.0.0\nreplace %[1]s => %[2]q\n", ModulePath, clone(t))}
	maps.Copy(all, files)
	for name, text := range all {
		name = filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func contents(t *testing.T, dir string) map[string]string {
	files := make(map[string]string)
	err := filepath.WalkDir(dir, func(name string, _ os.DirEntry, err error) error {
		text, _ := os.ReadFile(name) // a directory counts as empty
		files[name] = string(text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestBuildLeavesTheUsersModuleAlone(t *testing.T) {
	dir := userModule(t, map[string]string{"internal/mymap/map.go": goodMap})
	before := contents(t, dir)
	w, m, err := OpenMap(t.Context(), dir, "./internal/mymap", TheUsers)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if m.ImportPath != "student/internal/mymap" {
		t.Errorf("resolved %+v", m)
	}
	const main = `package main
		import ("student/internal/mymap"; "github.com/anishathalye/porcupine")
		func main() { print(mymap.Word, porcupine.Ok) }`
	overlay := Overlay{filepath.Join(m.Dir, "map.go"): []byte(strings.Replace(goodMap, "original", "overlaid", 1))}
	program, err := w.Build(t.Context(), []byte(main), overlay)
	if err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command(program).CombinedOutput(); string(out) != "overlaidOk" {
		t.Errorf("the program printed %q, %v", out, err)
	}
	if after := contents(t, dir); !maps.Equal(before, after) {
		t.Errorf("the module changed from %q to %q", before, after)
	}
}

func TestWorkFile(t *testing.T) {
	dir := userModule(t, map[string]string{
		"go.mod":       "module student\ngo 1.26.0\n",
		"go.work":      fmt.Sprintf("go 1.26.0\nuse .\nuse %q\n", clone(t)),
		"mymap/map.go": goodMap,
	})
	t.Setenv("GOFLAGS", "")
	w, _, err := OpenMap(t.Context(), dir, "mymap", TheUsers)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if w.Source != clone(t) {
		t.Errorf("Source = %s", w.Source)
	}
}

func TestErrorsSayWhatToDo(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"no such directory":   {},
		"is a file":           {"mymap": ""},
		"package main":        {"mymap/map.go": "package main"},
		"does not compile":    {"mymap/map.go": goodMap + "var x int = Word"},
		"has no function New": {"mymap/map.go": "package mymap"},
		"whose methods are Load(K) (v V, ok bool), ": {"mymap/map.go": strings.Replace(goodMap, ") Store", ") Put", 1)},
		"its New is func(size int)":                  {"mymap/map.go": "package mymap\nfunc New(size int) *int { return nil }"},
	} {
		_, _, err := OpenMap(t.Context(), userModule(t, files), "./mymap", TheUsers)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := Open(t.Context(), ""); !errors.Is(err, ErrNoGo) {
		t.Errorf("without Go: %v", err)
	}
}

// The source that the program carries must be enough to build against.
func TestNoCloneIsNeeded(t *testing.T) {
	for name, goMod := range map[string]string{
		"no module": "", "no requirement": "module student\n", "a clone that has gone": "module student\nreplace " + ModulePath + " => ./gone\n",
	} {
		dir := userModule(t, map[string]string{"go.mod": goMod, "mymap/map.go": goodMap})
		if goMod == "" {
			os.Remove(filepath.Join(dir, "go.mod"))
		}
		w, m, err := OpenMap(t.Context(), dir, "./mymap", TheUsers)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		defer w.Close()
		main := fmt.Appendf(nil, "package main\nimport (%q; %q)\nfunc main() { print(mymap.Word, hyht.New[int, int]().Len()) }", m.ImportPath, ModulePath+"/hyht")
		if _, err := w.Build(t.Context(), main, nil); err != nil || !w.Unpacked {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheUsersVersionIsBuiltOrNamed(t *testing.T) {
	const xsync, earlier = "github.com/puzpuzpuz/xsync/v3", "v3.4.0"
	dir := userModule(t, map[string]string{
		"go.mod":       "module student\ngo 1.26.0\nrequire " + xsync + " " + earlier + "\n",
		"mymap/map.go": "package mymap\nimport \"" + xsync + "\"\nfunc New[K comparable, V any]() *xsync.MapOf[K, V] { return nil }",
	})
	w, m, err := OpenMap(t.Context(), dir, "./mymap", TheUsers)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if _, err := w.Sources(t.Context(), m.ImportPath); err != nil || len(w.Downloads) != 1 || w.Downloads[0] != xsync+" "+earlier {
		t.Errorf("built %q, %v", w.Downloads, err)
	}
	guests, err := OpenGuests(t.Context(), []string{filepath.Join(dir, "mymap")}, func(string) bool { return false })
	if err != nil {
		t.Fatal(err)
	}
	defer guests.Close()
	if len(guests.Notes) != 1 || !strings.Contains(guests.Notes[0], "and not your "+earlier) {
		t.Errorf("got the notes %q", guests.Notes)
	}
}
