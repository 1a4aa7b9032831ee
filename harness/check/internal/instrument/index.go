package instrument

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/spec"
)

// Index is what the source of a map tells about its atomic operations. It
// goes by the names of the calls, and needs no type information.
type Index struct {
	// Wrappers are the one-line functions that only pass an operation on.
	Wrappers []spec.Line

	// CAS lists every compare-and-swap of the map's own package, in source order.
	// One in a wrapper is listed at each call of the wrapper.
	CAS []Call

	dir         string // of that package
	calls       []Call
	casWrappers []string
}

// Call is a call in the source.
type Call struct {
	spec.Line
	Function string // that it is in
	Text     string
	Operand  string // the receiver, or the address that a function of sync/atomic takes

	name  string
	isCAS bool
}

// verbs are how the names of the operations begin, by the access that traces show.
var verbs = map[string][]string{
	"load": {"load"}, "store": {"store"}, "swap": {"swap"}, "CAS": {"compareandswap", "cas"},
	"add": {"add"}, "and": {"and"}, "or": {"or"},
	"lock": {"lock", "trylock"}, "unlock": {"unlock"}, "rlock": {"rlock", "tryrlock"}, "runlock": {"runlock"},
	"wait": {"lock", "rlock", "wait", "do"}, "signal": {"signal", "broadcast"}, "close": {"close"},
}

func (c Call) does(access string) bool {
	return slices.Contains(verbs[access], strings.ToLower(c.name))
}

// Find returns the call on a line that makes the given access. If several do, the
// Operand names them all, since a stack gives no column. If none does, it returns
// the line's outermost call, inside which the access presumably is, with that
// call's name as the Operand.
func (x *Index) Find(line spec.Line, access string) Call {
	found := Call{Line: line}
	var operands []string
	for _, c := range x.calls {
		switch {
		case c.Line != line:
		case c.does(access):
			if operands == nil {
				found = c
			}
			if !slices.Contains(operands, c.Operand) {
				operands = append(operands, c.Operand)
			}
			found.Operand = strings.Join(operands, "|")
		case found.Text == "":
			found.Function, found.Text, found.Operand = c.Function, c.Text, cmp.Or(c.name, c.Text[:strings.IndexAny(c.Text, "[(")])+"()"
		}
	}
	return found
}

func (x *Index) add(fset *token.FileSet, file *ast.File) {
	for _, decl := range file.Decls {
		f, ok := decl.(*ast.FuncDecl)
		if !ok || f.Body == nil {
			continue
		}
		ast.Inspect(f.Body, func(n ast.Node) bool {
			if call, ok := n.(*ast.CallExpr); ok {
				c := describe(call)
				c.Line, c.Function = lineOf(fset, call.Lparen), f.Name.Name
				x.calls = append(x.calls, c)
				x.noteWrapper(f, c)
			}
			return true
		})
	}
}

func describe(call *ast.CallExpr) Call {
	c := Call{Text: types.ExprString(call)}
	switch fun := call.Fun.(type) {
	case *ast.Ident:
		c.name = fun.Name
	case *ast.SelectorExpr:
		c.name, c.Operand = fun.Sel.Name, types.ExprString(fun.X)
		c.isCAS = c.name == "CompareAndSwap" && len(call.Args) == 2 // a map's own method takes three
	}
	if c.Operand == "atomic" && len(call.Args) > 0 {
		for _, suffix := range []string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr", "Pointer"} {
			c.name = strings.TrimSuffix(c.name, suffix)
		}
		c.Operand, c.isCAS = strings.TrimPrefix(types.ExprString(unconverted(call.Args[0])), "&"), c.name == "CompareAndSwap"
	}
	return c
}

// unconverted strips what turns a pointer into another, as in (*unsafe.Pointer)(unsafe.Pointer(&x)).
func unconverted(e ast.Expr) ast.Expr {
	if call, ok := e.(*ast.CallExpr); ok && len(call.Args) == 1 && strings.Contains(types.ExprString(call.Fun), "unsafe.Pointer") {
		return unconverted(call.Args[0])
	}
	return e
}

var operation = regexp.MustCompile(`(?i)load|store|swap|cas|add|lock`)

// noteWrapper takes f for a wrapper if it is private, and only returns what the load or
// the CAS c gives, or is one statement and is named after its operation.
func (x *Index) noteWrapper(f *ast.FuncDecl, c Call) {
	if len(f.Body.List) != 1 || f.Name.IsExported() && (f.Recv == nil || token.IsExported(strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*"))) {
		return
	}
	_, returns := f.Body.List[0].(*ast.ReturnStmt)
	_, calls := f.Body.List[0].(*ast.ExprStmt)
	if returns && (c.isCAS || c.does("load")) || (returns || calls) && operation.MatchString(f.Name.Name) && operation.MatchString(c.name) {
		x.Wrappers = append(x.Wrappers, c.Line)
		if c.isCAS {
			x.casWrappers = append(x.casWrappers, f.Name.Name)
		}
	}
}

func (x *Index) finish() {
	for _, c := range x.calls {
		if (c.isCAS || slices.Contains(x.casWrappers, c.name)) && !slices.Contains(x.Wrappers, c.Line) && path.Dir(c.File) == x.dir {
			x.CAS = append(x.CAS, c)
		}
	}
}
