package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error { _, err := io.WriteString(w, s); return err }
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, path, want string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != want || len(entries) != files {
		t.Errorf("got %q among %d files, want %q among %d", got, len(entries), want, files)
	}
}

func TestFailureAndCheckChangeNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, Check(path+"2"))
	must(t, Write(path, text("old")))
	must(t, Check(path))
	broken := errors.New("broken")
	if err := Write(path, func(w io.Writer) error { return errors.Join(text("half")(w), broken) }); !errors.Is(err, broken) {
		t.Errorf("got error %v", err)
	}
	expect(t, path, "old", 1)
}

func TestUnwritablePathsAreNamed(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "file"), text("")))
	missing := filepath.Join(dir, "missing")
	for _, path := range []string{"", dir, missing + "/", filepath.Join(missing, "out"), filepath.Join(dir, "file", "out")} {
		for _, err := range []error{Check(path), Write(path, text("x"))} {
			if err == nil || !strings.Contains(err.Error(), "cannot write "+path) || strings.Contains(err.Error(), ".tmp") {
				t.Errorf("%q: got error %v", path, err)
			}
		}
	}
}

func TestReplacementIsAtomicAndKeepsLinkAndMode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("skipped: Windows has other links and permissions")
	}
	path := filepath.Join(t.TempDir(), "out")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	must(t, os.Symlink(path, path+".link"))
	reader, err := os.Open(path)
	must(t, err)
	defer reader.Close()

	must(t, Write(path+".link", text("new")))
	expect(t, path, "new", 2)
	if seen, _ := io.ReadAll(reader); string(seen) != "old" {
		t.Errorf("an open reader saw %q, so the file was written in place", seen)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions changed; error %v", err)
	}
}

func TestLinksAndLogsAreNotReplaced(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("skipped: it needs symbolic links and /dev/stdout")
	}
	link, log := filepath.Join(t.TempDir(), "link"), filepath.Join(t.TempDir(), "log")
	must(t, os.Symlink(log, link))
	must(t, Write(link, text("old ")))
	expect(t, log, "old ", 1)

	appending, err := os.OpenFile(log, os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	defer appending.Close()
	defer func(real *os.File) { os.Stdout = real }(os.Stdout)
	os.Stdout = appending
	must(t, Write(Stdout, text("new")))
	expect(t, log, "old new", 1)
}
