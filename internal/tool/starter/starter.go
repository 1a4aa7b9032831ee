// Package starter copies the map in its directory mymap into a new module.
package starter

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"example.com/lockfree/internal/tool/gobuild"
)

//go:embed mymap/*.go
var files embed.FS

// Create makes dir a module that holds the starter map and its test. Dir must
// be empty or not exist. The module requires this one from the clone that the
// directory from is in, or that its module points at. If from is empty it is the
// current directory, and the source that this program carries will do as well.
func Create(ctx context.Context, dir, from string) error {
	if dir == "" {
		return errors.New("the directory's name is empty")
	}
	if entries, err := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: name a new directory", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	w, err := gobuild.Open(ctx, from)
	if err != nil {
		return err
	}
	defer w.Close()
	if from != "" && w.Unpacked {
		return fmt.Errorf("--source: %s is not a clone of %s, nor in a module that points at one", from, gobuild.ModulePath)
	}

	// The module is finished elsewhere first, so that a failure leaves nothing behind.
	draft, err := os.MkdirTemp("", "lockfree-starter-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	if err := writeModule(draft, w.Source); err != nil {
		return err
	}
	if err := addRequirements(ctx, draft); err != nil {
		return err
	}
	return os.CopyFS(dir, os.DirFS(draft))
}

func writeModule(dir, source string) error {
	code, err := fs.Sub(files, "mymap")
	if err != nil {
		return err
	}
	sums, err := os.ReadFile(filepath.Join(source, "go.sum"))
	if err != nil {
		return err
	}
	// Without a go line, the go command would fetch the go.mod of every indirect dependency.
	goMod := fmt.Sprintf("module mymap\n\ngo 1.26.0\n\nrequire %[1]s v0.0.0\n\nreplace %[1]s => %[2]q\n",
		gobuild.ModulePath, filepath.ToSlash(source))
	return errors.Join(
		os.CopyFS(dir, code),
		os.WriteFile(filepath.Join(dir, "go.mod"), []byte(goMod), 0o666),
		os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o666))
}

// addRequirements has the go command add to go.mod the modules that the test
// needs. Unlike "go mod tidy", it fetches no others.
func addRequirements(ctx context.Context, dir string) error {
	cmd := exec.CommandContext(ctx, "go", "list", "-mod=mod", "-test", "-deps", "-f={{\"\"}}", ".")
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOWORK=off")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("finding the modules that the test needs: %w\n%s", err, out)
	}
	return nil
}
