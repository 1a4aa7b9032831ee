package starter

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/lockfree/internal/tool/gobuild"
)

func TestTheNewModuleWorks(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a course", "my map")
	if err := Create(t.Context(), dir, ""); err != nil {
		t.Fatal(err)
	}
	// The whole suite runs on the original. Only a copy outside internal/ can be vetted.
	cmd := exec.Command("go", "test", "-mod=readonly", "-v", "-run", "/^uint64/^(Scripts|CopiedByValue)$")
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOARCH=", "GOWORK=off")
	if out, err := cmd.CombinedOutput(); err != nil || strings.Count(string(out), "--- PASS") != 4 {
		t.Errorf("go test: %v\n%s", err, out)
	}
	w, m, err := gobuild.OpenMap(t.Context(), "", dir, gobuild.TheUsers)
	if err != nil {
		t.Fatalf("check and --with would refuse it: %v", err)
	}
	defer w.Close()
	if fit, err := m.Fit(new(gobuild.Generated), "string", "uint64", gobuild.Racing); m.ImportPath != "mymap" || err != nil || !fit.TakesConfig {
		t.Errorf("resolved %+v", m)
	}
}

func TestRefusalsLoseNothing(t *testing.T) {
	dir := t.TempDir()
	work, fresh := filepath.Join(dir, "map.go"), filepath.Join(dir, "fresh")
	if err := os.WriteFile(work, []byte("my work"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ dir, from, want string }{
		{dir, "", "is not empty"},
		{work, "", "map.go"},
		{"", "", "name is empty"},
		{fresh, dir, "is not a clone"},
	} {
		if err := Create(t.Context(), c.dir, c.from); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Create(%q, %q) = %v, want an error with %q", c.dir, c.from, err, c.want)
		}
	}
	entries, _ := os.ReadDir(dir)
	if text, _ := os.ReadFile(work); string(text) != "my work" || len(entries) != 1 {
		t.Errorf("the directory now holds %v, and the file %q", entries, text)
	}
}
