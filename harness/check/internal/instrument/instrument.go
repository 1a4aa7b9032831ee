// Package instrument rewrites a map's source so that it runs under the
// controlled scheduler. The result is an overlay: no file on disk changes, and
// every line keeps its number.
package instrument

import (
	"cmp"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/spec"
	"example.com/lockfree/internal/tool/gobuild"
)

// The packages below internal/inject appear in the overlay at these paths as
// well, since a user's module may not import an internal package.
const (
	injected    = gobuild.ModulePath + "/harness/check/inject/"
	atomicPath  = injected + "atomic"
	standinPath = injected + "standin"

	// DriverPath is the package that a generated main function calls.
	DriverPath = injected + "driver"
)

// stripeFile replaces the one file of our maps that depends on the machine.
const stripeFile = `package striped

import "` + standinPath + `"

func stripeCount() int     { return 2 }
func pickStripe(n int) int { return standin.Goroutine() % n }
`

// orderFile makes each access to a raw.Pair atomic, and so a step, on amd64 too.
const orderFile = "//go:build !race\n\npackage raw\n\nconst ordered = false\n"

// Program is an instrumented map.
type Program struct {
	Overlay gobuild.Overlay
	Notes   []string // what in it the scheduler cannot see, or would refuse if it were reached
	Index            // of the map's own package
}

// Rewrite instruments packages, of which the last is the map's own and the
// others are what it imports. source is the directory of this module. The edits
// are made first, to the map's own files.
func Rewrite(source string, packages []gobuild.Package, edits []Edit) (*Program, error) {
	own := packages[len(packages)-1]
	p := &Program{Overlay: make(gobuild.Overlay)}
	if err := p.inject(source); err != nil {
		return nil, err
	}
	edited, err := Apply(own.Dir, edits)
	if err != nil {
		return nil, err
	}
	for _, pkg := range packages {
		if len(pkg.CgoFiles) > 0 {
			return nil, fmt.Errorf("%s uses cgo, which the scheduler cannot control", pkg.ImportPath)
		}
		if len(pkg.SFiles) > 0 && !strings.HasPrefix(pkg.ImportPath, gobuild.ModulePath+"/internal/") {
			p.Notes = append(p.Notes, pkg.ImportPath+" has assembly, in which the scheduler cannot switch")
		}
		for _, name := range pkg.GoFiles {
			if err := p.rewriteFile(filepath.Join(pkg.Dir, name), edited, pkg.Dir == own.Dir); err != nil {
				return nil, err
			}
		}
	}
	p.Overlay[filepath.Join(source, "internal", "striped", "stripe.go")] = []byte(stripeFile)
	p.Overlay[filepath.Join(source, "internal", "raw", "order_amd64.go")] = []byte(orderFile)
	p.Index.finish()
	return p, nil
}

// inject publishes the stand-ins.
func (p *Program) inject(source string) error {
	check := filepath.Join(source, "harness", "check")
	for _, pkg := range []string{"atomic", "standin", "driver"} {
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

func (p *Program) rewriteFile(name string, edited map[string][]byte, own bool) (err error) {
	text, ok := edited[name]
	if !ok {
		if text, err = os.ReadFile(name); err != nil {
			return err
		}
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, name, text, parser.ParseComments)
	if err != nil {
		return err
	}
	r := &rewriter{fset: fset, file: file}
	r.rewrite()
	for _, o := range r.obstacles {
		if own || !o.trapped {
			return errors.New(o.message)
		}
	}
	if len(r.obstacles) > 0 {
		p.Notes = append(p.Notes, "never reached: "+r.obstacles[0].message)
	}
	if own {
		p.Index.add(fset, file)
	}
	p.Overlay[name] = r.splice(text)
	return nil
}

func lineOf(fset *token.FileSet, pos token.Pos) spec.Line {
	position := fset.Position(pos)
	return spec.Line{File: filepath.ToSlash(position.Filename), Line: position.Line}
}

// patch replaces the bytes from start up to end.
type patch struct {
	start, end int
	text       string
}

func applyPatches(text []byte, patches []patch) []byte {
	slices.SortStableFunc(patches, func(a, b patch) int { return cmp.Or(a.start-b.start, a.end-b.end) })
	var out []byte
	done := 0
	for _, p := range patches {
		out = append(append(out, text[done:p.start]...), p.text...)
		done = p.end
	}
	return append(out, text[done:]...)
}
