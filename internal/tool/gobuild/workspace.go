// Package gobuild compiles generated programs against this module and a
// user's map, without writing to either.
//
// A [Workspace] holds private copies of the user's go.mod and go.sum, which
// the go command is free to complete. Generated and rewritten files reach the
// compiler through an overlay.
package gobuild

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// ModulePath is the import path of this module.
const ModulePath = "example.com/lockfree"

// ErrNoGo reports that the go command is missing.
var ErrNoGo = errors.New("this command compiles code, so it needs Go, and there is no go command on the PATH: " +
	"install Go 1.26 or later from https://go.dev/dl/")

// Workspace is a scratch view of the module that contains a directory.
type Workspace struct {
	// Source is the directory of this module's source. It is Unpacked if it is not a clone.
	Source   string
	Unpacked bool

	// Downloads has the path and version of each module that Sources has copied.
	Downloads []string

	required  []Module // by the user's go.mod
	language  []string // flags that keep the meaning of the user's code
	adopted   []*Workspace
	goCommand string
	home      string // where the go command runs, and generated packages appear
	scratch   string
}

// Open returns a workspace for the module that contains dir, or for a new module
// if none does. An empty dir means the current one.
func Open(ctx context.Context, dir string) (*Workspace, error) {
	goCommand, err := exec.LookPath("go")
	if err != nil {
		return nil, ErrNoGo
	}
	home, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "lockfree-build-")
	if err != nil {
		return nil, err
	}
	w := &Workspace{goCommand: goCommand, home: home, scratch: scratch}
	if err := w.copyModule(ctx); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// Close removes the workspace's files, and every program built in it.
func (w *Workspace) Close() (err error) {
	if w == nil {
		return nil
	}
	for _, other := range w.adopted {
		err = errors.Join(err, other.Close())
	}
	return errors.Join(err, os.RemoveAll(w.scratch))
}

func (w *Workspace) modFile() string { return filepath.Join(w.scratch, "go.mod") }

// run runs the go command as the user would, and returns its output.
func (w *Workspace) run(ctx context.Context, env []string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, w.goCommand, args...)
	cmd.Dir, cmd.Stderr = w.home, &stderr
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && stderr.Len() > 0:
		return nil, errors.New(strings.TrimSpace(stderr.String()))
	case err != nil:
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return out, nil
}

// runPrivate runs a go subcommand on the private go.mod, for this machine.
func (w *Workspace) runPrivate(ctx context.Context, subcommand string, args ...string) ([]byte, error) {
	env := []string{"GOWORK=off", "GOOS=" + runtime.GOOS, "GOARCH=" + runtime.GOARCH}
	flags := []string{subcommand, "-modfile=" + w.modFile(), "-mod=mod", "-buildvcs=false", "-trimpath=false"}
	return w.run(ctx, env, slices.Concat(flags, w.language, args)...)
}
