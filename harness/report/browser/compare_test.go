package browser_test

import (
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

const root = "../../.."

var compare string // the executable

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "browser")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	compare = filepath.Join(dir, "compare.exe")
	if out, err := exec.Command("go", "build", "-C", root, "-o", compare, "./cmd/compare").CombinedOutput(); err != nil {
		log.Panicf("%v: %s", err, out)
	}
	m.Run()
}

// write runs compare, which must exit with status, and returns the path of its output: a new file of that name.
func write(t *testing.T, name string, status int, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	command := exec.Command(compare, append(args, "--out", path)...)
	if out, err := command.CombinedOutput(); command.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %s", err, out)
	}
	return path
}
