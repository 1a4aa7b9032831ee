package gobuild

import (
	"cmp"
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"runtime"
	"sync"
)

// An Importer gives go/types the declarations of packages. It reads their source, since
// the compiler's own summaries change format from one version of Go to the next.
type Importer struct {
	listed  map[string]Package
	checked map[string]*types.Package
}

// The standard library is checked once in a process.
var standard = struct {
	sync.Mutex
	byDir map[string]*types.Package
}{byDir: make(map[string]*types.Package)}

// NewImporter returns an importer of some packages, and of all that they import.
func (w *Workspace) NewImporter(ctx context.Context, importPaths ...string) (*Importer, error) {
	all, err := w.list(ctx, append([]string{"-deps", "--"}, importPaths...)...)
	i := &Importer{make(map[string]Package), map[string]*types.Package{"unsafe": types.Unsafe}}
	for _, p := range all {
		i.listed[p.ImportPath] = p
	}
	return i, err
}

// Import implements [types.Importer].
func (i *Importer) Import(path string) (*types.Package, error) {
	standard.Lock()
	defer standard.Unlock()
	return lockedImporter{i}.Import(path)
}

// Dir returns the directory of a package.
func (i *Importer) Dir(path string) string { return i.listed[path].Dir }

// Check types a package whose files the caller has parsed, and makes it the one that later
// packages import. After an error, info has all that could be told.
func (i *Importer) Check(path string, fset *token.FileSet, files []*ast.File, info *types.Info) (err error) {
	i.checked[path], err = config(i, false).Check(path, fset, files, info)
	return err
}

func config(importer types.Importer, declarationsOnly bool) *types.Config {
	return &types.Config{Importer: importer, IgnoreFuncBodies: declarationsOnly, FakeImportC: true,
		Sizes: types.SizesFor("gc", runtime.GOARCH), Error: func(error) {}}
}

type lockedImporter struct{ *Importer }

func (i lockedImporter) Import(path string) (*types.Package, error) {
	p, ok := i.listed[path]
	if !ok {
		p, ok = i.listed["vendor/"+path]
	}
	if known := cmp.Or(i.checked[path], standard.byDir[p.Dir]); known != nil {
		return known, nil
	} else if !ok {
		return nil, fmt.Errorf("package %s is not listed", path)
	}
	fset := token.NewFileSet()
	var files []*ast.File
	for _, name := range append(p.GoFiles, p.CgoFiles...) {
		if file, _ := parser.ParseFile(fset, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution); file != nil {
			files = append(files, file)
		}
	}
	// The go command has accepted the package, so an error is news of a later Go, and spoils only the names that it touches.
	if i.checked[path], _ = config(i, true).Check(path, fset, files, nil); p.Standard {
		standard.byDir[p.Dir] = i.checked[path]
	}
	return i.checked[path], nil
}
