package gobuild

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// generatedDir is where a generated package appears to be. It is below the
// user's package, so that it may import one that is internal to their module.
const generatedDir = "lockfree_generated"

// Overlay maps absolute file names to the text that the compiler is to see in
// their place. A file need not exist.
type Overlay map[string][]byte

// Build compiles main, the source of a package main, and returns the name of
// the executable, which lasts until Close. The overlay may be nil.
func (w *Workspace) Build(ctx context.Context, main []byte, overlay Overlay) (string, error) {
	dir, err := os.MkdirTemp(w.scratch, "build-")
	if err != nil {
		return "", err
	}
	files := Overlay{filepath.Join(w.home, generatedDir, "main.go"): main}
	maps.Copy(files, overlay)
	index, err := files.write(dir)
	if err != nil {
		return "", err
	}
	program := filepath.Join(dir, "program.exe") // Windows needs the suffix, and the others ignore it
	_, err = w.runPrivate(ctx, "build", "-overlay="+index, "-ldflags=-w", "-o="+program, "./"+generatedDir)
	return program, err
}

// write saves the overlay in dir, and returns the file to give to -overlay.
func (o Overlay) write(dir string) (string, error) {
	replace := make(map[string]string)
	for name, text := range o {
		replace[name] = filepath.Join(dir, strconv.Itoa(len(replace))+".go")
		if err := os.WriteFile(replace[name], text, 0o600); err != nil {
			return "", err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	index := filepath.Join(dir, "overlay.json")
	return index, os.WriteFile(index, text, 0o600)
}

// Package is a Go package, as the go command sees it on this machine.
type Package struct {
	ImportPath string
	Name       string
	Dir        string
	GoFiles    []string // relative to Dir
	CgoFiles   []string
	SFiles     []string // assembly
	Standard   bool
	Module     *Module // nil in the standard library
}

func (w *Workspace) list(ctx context.Context, args ...string) ([]Package, error) {
	const fields = "-json=ImportPath,Name,Dir,GoFiles,CgoFiles,SFiles,Standard,Module"
	out, err := w.runPrivate(ctx, "list", append([]string{fields}, args...)...)
	if err != nil {
		return nil, err
	}
	return decodeAll[Package](out)
}

// Sources returns some packages and all that they import from outside the standard
// library, each after its imports. An overlay may replace any of their files:
// modules in the download cache, where the go command forbids that, are first
// copied into the workspace.
func (w *Workspace) Sources(ctx context.Context, importPaths ...string) ([]Package, error) {
	all, err := w.list(ctx, append([]string{"-deps", "--"}, importPaths...)...)
	if err != nil {
		return nil, err
	}
	all = slices.DeleteFunc(all, func(p Package) bool { return p.Standard })
	for _, p := range all {
		if m := p.Module; m != nil && !m.Main && m.built() != "" {
			if err := w.copyDownloaded(ctx, *m); err != nil {
				return nil, fmt.Errorf("copying %s: %w", m.Path, err)
			}
			w.Downloads = append(w.Downloads, m.Path+" "+m.built())
			return w.Sources(ctx, importPaths...)
		}
	}
	return all, nil
}

func (w *Workspace) copyDownloaded(ctx context.Context, m Module) error {
	dir := filepath.Join(w.scratch, "modules", filepath.FromSlash(m.Path)+"@"+m.Version)
	if err := os.CopyFS(dir, os.DirFS(m.Dir)); err != nil {
		return err
	}
	goMod := filepath.Join(dir, "go.mod")
	if _, err := os.Stat(goMod); err != nil { // the module predates go.mod files
		if err := os.WriteFile(goMod, []byte("module "+m.Path+"\n"), 0o600); err != nil {
			return err
		}
	}
	return w.replace(ctx, m.Path, dir)
}
