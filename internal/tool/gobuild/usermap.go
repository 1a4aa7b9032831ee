package gobuild

import (
	"context"
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Map is a package that exports New[K, V](), whose result is a lockfree.Core.
type Map struct {
	Package
	HasNewWith bool // it also exports NewWith[K, V](lockfree.Config[K])
}

// OpenMap opens a workspace for the map that a user named, by a directory
// (relative to dir, or to the current one if dir is empty) or by an import
// path. It compiles the package, so that a mistake in it is reported as such,
// and not as one in generated code. The caller closes the workspace.
func OpenMap(ctx context.Context, dir, name string) (*Workspace, Map, error) {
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
	m, err := w.resolve(ctx, pattern)
	if err != nil {
		w.Close()
		return nil, Map{}, fmt.Errorf("%s: %w", name, err)
	}
	return w, m, nil
}

func (w *Workspace) resolve(ctx context.Context, pattern string) (Map, error) {
	found, err := w.list(ctx, "--", pattern)
	if err != nil {
		return Map{}, err
	}
	if len(found) != 1 {
		return Map{}, fmt.Errorf("names %d packages, and must name one", len(found))
	}
	m := Map{Package: found[0].Package}
	if m.Name == "main" {
		return Map{}, fmt.Errorf("is a package main, which cannot be imported: give the map a package of its own")
	}
	if _, err := w.runPrivate(ctx, "build", "--", m.ImportPath); err != nil {
		return Map{}, fmt.Errorf("does not compile:\n%w", err)
	}
	functions, err := m.functions()
	if err != nil {
		return Map{}, err
	}
	if !functions["New"] {
		return Map{}, fmt.Errorf("has no function New: %s", wanted)
	}
	m.HasNewWith = functions["NewWith"]
	if err := w.Probe(ctx, m, "uint64, uint64", "string, uint64"); err != nil {
		return Map{}, fmt.Errorf("%s:\n%w", wanted, err)
	}
	return m, nil
}

const wanted = "it must export New[K comparable, V any](), and may export " +
	"NewWith[K comparable, V any](lockfree.Config[K]), each returning a lockfree.Core[K, V]"

// functions returns the names of the package's top-level functions.
func (p Package) functions() (map[string]bool, error) {
	names := make(map[string]bool)
	for _, name := range append(p.GoFiles, p.CgoFiles...) {
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv == nil {
				names[f.Name.Name] = true
			}
		}
	}
	return names, nil
}

// Probe has the compiler check the constructors with each pair of type arguments,
// such as "string, harness.Pointer".
func (w *Workspace) Probe(ctx context.Context, m Map, pairs ...string) error {
	source := fmt.Sprintf("package probe\nimport (%q; yours %q)\n", ModulePath, m.ImportPath)
	if strings.Contains(strings.Join(pairs, ""), "harness.") {
		source += fmt.Sprintf("import %q\n", ModulePath+"/harness")
	}
	for _, pair := range pairs {
		key, _, _ := strings.Cut(pair, ",")
		source += fmt.Sprintf("var _ lockfree.Core[%[1]s] = yours.New[%[1]s]()\n", pair)
		if m.HasNewWith {
			source += fmt.Sprintf("var _ lockfree.Core[%[1]s] = yours.NewWith[%[1]s](lockfree.Config[%s]{})\n", pair, key)
		}
	}
	_, err := w.Build(ctx, []byte(source), nil)
	return err
}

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
