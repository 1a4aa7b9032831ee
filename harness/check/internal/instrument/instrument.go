// Package instrument rewrites a map's source so that it runs under the
// controlled scheduler. The result is an overlay: no file on disk changes, and
// every line keeps its number.
package instrument

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
	"example.com/lockfree/internal/tool/gobuild"
)

// The packages below internal/inject appear in the overlay at these paths as
// well, since a user's module may not import an internal package.
const (
	injected    = gobuild.ModulePath + "/harness/check/inject/"
	atomicPath  = injected + "atomic"
	standinPath = injected + "standin"
	syncMapPath = injected + "syncmap"

	// A generated main function calls one of these.
	DriverPath = injected + "driver"
	ScalerPath = injected + "scaler"
)

// stripeFile replaces the one file of our maps that depends on the machine.
const stripeFile = `package striped

import "` + standinPath + `"

var stripes = 2

func pickStripe(n int) int { return standin.Goroutine() % n }
`

var (
	// atomicBuild makes each access to a raw.Pair atomic, and so a step, on amd64 too.
	atomicBuild = Edit{File: "order_amd64.go", Old: "const ordered = true", New: "const ordered = false"}

	// escapingKeys keeps the stack out of the accesses that are watched. Its addresses are soon reused.
	escapingKeys = Edit{File: "stack_asm.go", Old: "const knowsStack = true", New: "const knowsStack = false"}
)

// Program is an instrumented map.
type Program struct {
	Overlay gobuild.Overlay
	Dirs    []string // of the packages that do the map's work, with forward slashes
	Notes   []string // what in it the scheduler cannot see
	NoRaces string   // why its plain accesses are not instrumented, if they are not
	Index

	simulated bool
}

// A Subject is what to instrument.
type Subject struct {
	ImportPaths []string // of the maps' packages
	Edits       []Edit   // to make first, if there is one package, to its files
	Simulated   bool     // for package cores: allocations are noted too, and the code is this machine's own
	NoRaces     string   // a reason to leave plain accesses alone
}

// Rewrite instruments some packages, and all that they import from outside the standard library.
func Rewrite(ctx context.Context, w *gobuild.Workspace, s Subject) (*Program, error) {
	packages, err := w.Sources(ctx, s.ImportPaths...)
	if err != nil {
		return nil, err
	}
	importer, err := w.NewImporter(ctx, slices.Concat(s.ImportPaths, syncMapImports)...)
	if err != nil {
		return nil, err
	}
	own := packages[len(packages)-1]
	texts, err := Apply(own.Dir, s.Edits)
	if err != nil {
		return nil, err
	}
	rawEdits := []Edit{escapingKeys}
	if !s.Simulated {
		rawEdits = append(rawEdits, atomicBuild)
	}
	edited, err := Apply(filepath.Join(w.Source, "internal", "raw"), rawEdits)
	if err != nil {
		return nil, err
	}
	maps.Copy(texts, edited)
	p := &Program{simulated: s.Simulated, Overlay: make(gobuild.Overlay), NoRaces: s.NoRaces, Index: Index{dir: filepath.ToSlash(own.Dir)}}
	usesSyncMap := false
	for _, pkg := range packages {
		uses, err := p.rewritePackage(pkg, texts, importer)
		if usesSyncMap = usesSyncMap || uses; err != nil {
			return nil, err
		}
	}
	if usesSyncMap {
		pkg, texts, err := syncMap(w.Source, importer.Dir("sync"))
		if err == nil {
			_, err = p.rewritePackage(pkg, texts, importer)
		}
		if err != nil {
			return nil, fmt.Errorf("the sync.Map of this version of Go cannot be run under the scheduler: %w", err)
		}
	}
	p.Index.finish()
	if s.Simulated {
		return p, p.inject(w.Source, "atomic", "standin", "scaler")
	}
	p.Overlay[filepath.Join(w.Source, "internal", "striped", "stripe.go")] = []byte(stripeFile)
	return p, p.inject(w.Source, "atomic", "standin", "driver")
}

// inject publishes the stand-ins.
func (p *Program) inject(source string, packages ...string) error {
	check := filepath.Join(source, "harness", "check")
	for _, pkg := range packages {
		dir := filepath.Join(check, "internal", "inject", pkg)
		files, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, file := range files {
			if strings.HasSuffix(file.Name(), "_test.go") {
				continue
			}
			text, err := os.ReadFile(filepath.Join(dir, file.Name()))
			if err != nil {
				return err
			}
			public := strings.ReplaceAll(string(text), gobuild.ModulePath+"/harness/check/internal/inject/", injected)
			p.Overlay[filepath.Join(check, "inject", pkg, file.Name())] = []byte(public)
		}
	}
	return nil
}

// rewritePackage takes a file from texts if it is there.
func (p *Program) rewritePackage(pkg gobuild.Package, texts map[string][]byte, importer *gobuild.Importer) (usesSyncMap bool, err error) {
	if len(pkg.CgoFiles) > 0 {
		return false, errors.New(sched.Refusal(filepath.ToSlash(filepath.Join(pkg.Dir, pkg.CgoFiles[0])), 1, "cgo"))
	}
	info := &types.Info{Types: make(map[ast.Expr]types.TypeAndValue), Uses: make(map[*ast.Ident]types.Object), Selections: make(map[*ast.SelectorExpr]*types.Selection)}
	fset := token.NewFileSet()
	var files []*ast.File
	for _, name := range pkg.GoFiles {
		if name = filepath.Join(pkg.Dir, name); texts[name] == nil {
			if texts[name], err = os.ReadFile(name); err != nil {
				return false, err
			}
		}
		file, err := parser.ParseFile(fset, name, texts[name], parser.SkipObjectResolution)
		if err != nil {
			return false, err
		}
		files = append(files, file)
	}
	if err := importer.Check(pkg.ImportPath, fset, files, info); err != nil && p.NoRaces == "" {
		p.NoRaces = fmt.Sprintf("the types of %s could not be read (%v)", pkg.ImportPath, err)
	}
	helper := strings.HasPrefix(pkg.ImportPath, gobuild.ModulePath+"/internal/") // its steps belong to the lines that call it
	if !helper {
		p.Dirs = append(p.Dirs, filepath.ToSlash(pkg.Dir))
		p.noteAssembly(pkg)
	}
	for _, file := range files {
		name := fset.File(file.Pos()).Name()
		r := &rewriter{fset: fset, file: file, text: texts[name], info: info, path: pkg.ImportPath, races: p.NoRaces == "", allocations: p.simulated}
		r.findShared()
		if p.Overlay[name] = r.rewrite(pkg.Module.GoVersion); r.err != nil {
			return false, r.err
		}
		if usesSyncMap = usesSyncMap || r.syncMap; !helper {
			p.Index.add(fset, file)
		}
	}
	return usesSyncMap, nil
}

func (p *Program) noteAssembly(pkg gobuild.Package) {
	if slices.ContainsFunc(pkg.SFiles, func(name string) bool {
		text, _ := os.ReadFile(filepath.Join(pkg.Dir, name)) // the build will say if it cannot be read
		return bytes.Contains(text, []byte("TEXT"))
	}) {
		p.Notes = append(p.Notes, pkg.ImportPath+" has assembly, in which the scheduler can neither switch nor see a race")
	}
}

func lineOf(fset *token.FileSet, pos token.Pos) spec.Line {
	position := fset.Position(pos)
	return spec.Line{File: filepath.ToSlash(position.Filename), Line: position.Line}
}
