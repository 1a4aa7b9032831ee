package gobuild

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/build"
	"go/types"
	"os"
	"path/filepath"
	"slices"
)

// Map is a package that exports a function New, whose result is a map.
type Map struct {
	Package
	types *types.Package
}

// Versions says whose choice of a dependency's version prevails.
type Versions bool

const (
	TheUsers Versions = true  // for a program that does not import the harness
	TheLater Versions = false // as the go command chooses
)

// OpenMap opens a workspace for the map that a user named, by a directory
// (relative to dir, or to the current one if dir is empty) or by an import
// path. It compiles the package, so that a mistake in it is reported as such,
// and not as one in generated code. The caller closes the workspace.
func OpenMap(ctx context.Context, dir, name string, versions Versions) (*Workspace, Map, error) {
	pattern, path := name, name
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, name)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		dir, pattern = path, "."
	} else if err == nil {
		return nil, Map{}, fmt.Errorf("%s is a file: name the directory of its package", name)
	} else if filepath.IsAbs(name) || build.IsLocalImport(filepath.ToSlash(name)) {
		return nil, Map{}, fmt.Errorf("%s: no such directory", name)
	}
	w, err := Open(ctx, dir)
	if err != nil {
		return nil, Map{}, err
	}
	m, err := w.resolve(ctx, pattern, versions)
	if err != nil {
		w.Close()
		return nil, Map{}, fmt.Errorf("%s: %w", name, err)
	}
	return w, m, nil
}

func (w *Workspace) resolve(ctx context.Context, pattern string, versions Versions) (Map, error) {
	if versions == TheUsers {
		if err := w.undoUpgrades(ctx, pattern); err != nil {
			return Map{}, err
		}
	}
	found, err := w.list(ctx, "--", pattern)
	if err != nil {
		return Map{}, err
	}
	if len(found) != 1 {
		return Map{}, fmt.Errorf("names %d packages, and must name one", len(found))
	}
	m := Map{Package: found[0]}
	if m.Name == "main" {
		return Map{}, fmt.Errorf("is a package main, which cannot be imported: give the map a package of its own")
	}
	if _, err := w.runPrivate(ctx, "build", "--", m.ImportPath); err != nil {
		return Map{}, fmt.Errorf("does not compile:\n%w", err)
	}
	importer, err := w.NewImporter(ctx, m.ImportPath)
	if err != nil {
		return Map{}, err
	}
	if m.types, err = importer.Import(m.ImportPath); err != nil {
		return Map{}, err
	}
	_, ints := m.Fit(new(Generated), "uint64", "uint64", AnyWidth)
	if _, texts := m.Fit(new(Generated), "string", "uint64", AnyWidth); ints != nil && texts != nil {
		if errors.As(ints, new(otherTypes)) {
			ints = texts
		}
		return Map{}, fmt.Errorf("does not fit: %w.\n%s", ints, needs)
	}
	return m, nil
}

const needs = `A map's package needs a function New, generic or not, that can be called with no argument. Its result needs
	Load(K) (V, bool)
	Store(K, V)
	LoadAndDelete(K) (V, bool), or Delete(K)
where K can be an integer or a string, and V an integer, a string or any. If yours has other names, write a
package that forwards to it`

// Revision returns a digest of the source of a package, and of all that it imports
// from outside the standard library and this module.
func (w *Workspace) Revision(ctx context.Context, importPath string) (string, error) {
	packages, err := w.list(ctx, "-deps", "--", importPath)
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	for _, p := range packages {
		if p.ImportPath != importPath && (p.Standard || p.Module != nil && p.Module.Path == ModulePath) {
			continue
		}
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles, p.SFiles) {
			text, err := os.ReadFile(filepath.Join(p.Dir, name))
			if err != nil {
				return "", err
			}
			fmt.Fprintf(digest, "%s/%s %d %s", p.ImportPath, name, len(text), text)
		}
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil)), nil
}
