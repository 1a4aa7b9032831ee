package check

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/lockfree/harness/check/internal/instrument"
	"example.com/lockfree/internal/tool/gobuild"
)

// stopEverywhere runs testdata/pinned on one of Maps, scaled down and edited.
func stopEverywhere(t *testing.T, name string, fault ...instrument.Edit) (string, error) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	target, err := openTarget(t.Context(), Options{Map: name})
	must(err)
	w := target.workspace
	defer w.Close()
	subject := instrument.Subject{ImportPaths: []string{target.importPath}, Edits: slices.Concat(target.scaling, fault), NoRaces: "they move variables to the heap"}
	program, err := instrument.Rewrite(t.Context(), w, subject)
	must(err)
	const pinned = "harness/check/inject/pinned"
	program.Overlay[filepath.Join(w.Source, pinned, "pinned.go")], err = os.ReadFile("testdata/pinned/pinned.go")
	must(err)
	main := fmt.Appendf(nil, "package main\nimport (%q; subject %q)\nfunc main() { pinned.Main(subject.NewWith[int, pinned.Value]) }\n",
		gobuild.ModulePath+"/"+pinned, target.importPath)
	executable, err := w.Build(t.Context(), main, program.Overlay)
	must(err)
	out, err := exec.CommandContext(t.Context(), executable).CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func TestAStoppedCallKeepsNoHistory(t *testing.T) {
	for _, name := range Maps() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			out, err := stopEverywhere(t, name)
			if t.Log(out); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestChainsOfDeadNodesAreFound(t *testing.T) {
	for name, fault := range map[string]instrument.Edit{
		"cachetrie":    {File: "update.go", Old: `at.found.leaf().txn.Store(removed.Ref)`},
		"shallowctrie": {File: "status.go", Old: `m.child.cnode().status.Store(replaced)`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if out, err := stopEverywhere(t, name, fault); err == nil || !strings.Contains(out, "bytes alive") {
				t.Errorf("got %v: %s", err, out)
			}
		})
	}
}
