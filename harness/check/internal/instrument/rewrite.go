package instrument

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// standin is what a rewritten file calls package standin.
const standin = "_standin"

// rewriter instruments one file. It renders each node as its own text, with that of its
// children rendered in turn, so whatever it does not change stays on its line.
type rewriter struct {
	fset *token.FileSet
	file *ast.File
	text []byte
	info *types.Info
	path string // of its package

	races       bool                // plain accesses are instrumented
	allocations bool                // and so are these
	shared      map[*types.Var]bool // the local variables that another goroutine may reach

	stack     []ast.Node          // from the file down to the node being rendered
	overrides map[ast.Node]string // text to give a node in place of its own
	traps     string              // to go before the innermost statement of a list
	anchors   []string            // declarations that keep the file's imports in use
	syncMap   bool                // the file uses sync.Map
	err       error
}

var buildConstraint = regexp.MustCompile(`(?m)^//(go:build| \+build) `)

// rewrite returns the instrumented file. The new imports share the line of the package
// clause, and the new declarations go last, so that no line moves.
func (r *rewriter) rewrite(goVersion string) []byte {
	r.overrides, r.stack = make(map[ast.Node]string), []ast.Node{r.file}
	var declarations []ast.Node
	for _, d := range r.file.Decls {
		declarations = append(declarations, d)
	}
	body := r.retarget(r.splice(r.offset(r.file.Name.End()), len(r.text), declarations))
	head := string(r.text[:r.offset(r.file.Name.End())])
	if version.Compare("go"+goVersion, "go1.21") < 0 { // generics are needed, and no version before 1.22 changes a meaning
		head = buildConstraint.ReplaceAllString(strings.TrimPrefix(head, "\uFEFF"), "// ")
		head = fmt.Sprintf("//go:build go1.21\n\n//line %s:1\n%s", filepath.ToSlash(r.fset.File(r.file.Pos()).Name()), head)
	}
	if head += fmt.Sprintf("; import %s %q", standin, standinPath); r.syncMap {
		head += fmt.Sprintf("; import _syncmap %q", syncMapPath)
	}
	return fmt.Appendf(nil, "%s%s\n%s\nfunc init() { %s.Keep(%s) }\n", head, body, strings.Join(r.anchors, "\n"), standin, strings.Join(r.globals(), ", "))
}

// globals returns the addresses of the file's package-level variables.
func (r *rewriter) globals() (addresses []string) {
	for _, d := range r.file.Decls {
		if d, ok := d.(*ast.GenDecl); ok && d.Tok == token.VAR {
			for _, spec := range d.Specs {
				for _, name := range spec.(*ast.ValueSpec).Names {
					addresses = append(addresses, "&"+name.Name)
				}
			}
		}
	}
	return slices.DeleteFunc(addresses, func(address string) bool { return address == "&_" })
}

func (r *rewriter) render(n ast.Node) string {
	if text, ok := r.overrides[n]; ok {
		return text
	}
	listed := isStatementIn(n, r.stack[len(r.stack)-1])
	r.stack = append(r.stack, n)
	defer func() { r.stack = r.stack[:len(r.stack)-1] }()
	if listed {
		defer func(outer string) { r.traps = outer }(r.traps)
		r.traps = ""
	}
	text := cmp.Or(r.rename(n), r.schedule(n), r.rangeLoop(n), r.spellOut(n))
	if text == "" {
		text = r.children(n)
	}
	if e, ok := n.(ast.Expr); ok && r.races {
		text = r.watch(e, text)
	}
	if listed {
		text = r.traps + text
	}
	return text
}

// children renders n as it is, but for its children.
func (r *rewriter) children(n ast.Node) string {
	var nodes []ast.Node
	function, _ := n.(*ast.FuncDecl)
	ast.Inspect(n, func(child ast.Node) bool {
		_, comment := child.(*ast.CommentGroup)
		if child == n || function != nil && child == function.Type { // whose span includes the name
			return true
		} else if child != nil && !comment {
			nodes = append(nodes, child)
		}
		return false
	})
	return r.splice(r.offset(n.Pos()), r.offset(n.End()), nodes)
}

func (r *rewriter) splice(from, to int, nodes []ast.Node) string {
	var b strings.Builder
	for _, n := range nodes {
		b.Write(r.text[from:r.offset(n.Pos())])
		b.WriteString(r.render(n))
		from = r.offset(n.End())
	}
	b.Write(r.text[from:to])
	return b.String()
}

func (r *rewriter) offset(pos token.Pos) int { return r.fset.File(r.file.Pos()).Offset(pos) }

// resume makes the text that follows it count as being at pos, after some has been moved.
func (r *rewriter) resume(pos token.Pos) string {
	line := lineOf(r.fset, pos)
	return fmt.Sprintf("/*line %s:%d*/", line.File, line.Line)
}

// underlying returns the type of e, or one of those that its type parameter stands for. It is nil if that is not known.
func (r *rewriter) underlying(e ast.Expr) types.Type {
	t := r.info.TypeOf(e)
	if t == nil {
		return nil
	}
	for {
		switch u := t.Underlying().(type) {
		case *types.Union:
			t = u.Term(0).Type()
		case *types.Interface:
			if u.IsMethodSet() || u.NumEmbeddeds() == 0 {
				return u
			}
			t = u.EmbeddedType(0)
		default:
			return u
		}
	}
}

func hasType[T types.Type](r *rewriter, e ast.Expr) bool {
	_, ok := r.underlying(e).(T)
	return ok
}

// callee returns the package and the name of what a call calls by name. A builtin's package is "builtin".
func (r *rewriter) callee(call *ast.CallExpr) (pkg, name string) {
	fun := ast.Unparen(call.Fun)
	if selector, ok := fun.(*ast.SelectorExpr); ok && r.info.Selections[selector] == nil {
		fun = selector.Sel
	}
	if ident, ok := fun.(*ast.Ident); ok {
		switch object := r.info.Uses[ident].(type) {
		case *types.Builtin:
			return "builtin", object.Name()
		case *types.Func:
			return object.Pkg().Path(), object.Name()
		}
	}
	return "", ""
}

// isStatementIn reports whether n is one of the statements that parent lists.
func isStatementIn(n, parent ast.Node) bool {
	switch n.(type) {
	case *ast.CaseClause, *ast.CommClause:
		return false
	}
	_, statement := n.(ast.Stmt)
	switch parent := parent.(type) {
	case *ast.BlockStmt, *ast.CaseClause:
		return statement
	case *ast.CommClause:
		return statement && n != parent.Comm
	}
	return false
}
