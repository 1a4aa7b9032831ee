package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// watch wraps the text of an expression, if that is an ordinary access to memory that may be
// shared: to a variable, or to what a map or a slice holds.
func (r *rewriter) watch(e ast.Expr, text string) string {
	if _, parenthesized := e.(*ast.ParenExpr); parenthesized || !r.isEvaluated() {
		return text
	}
	at := len(r.stack) - 1
	if made := r.allocator(e); made != "" {
		text = fmt.Sprintf("%s.%s(%s, %q)", standin, made, text, r.site(e))
	}
	if !slices.ContainsFunc(r.stack, isA[*ast.BlockStmt]) || r.precedesCall() {
		return text
	}
	if r.isShared(e) {
		if use := r.useOfVariable(at); use != "" {
			text = fmt.Sprintf("(*%s.%s(&%s, %q))", standin, use, text, r.site(e))
		}
	}
	if use := r.useOfContents(at); use != "" && r.info.Types[e].IsValue() {
		text = fmt.Sprintf("%s.%s(%s, %q)", standin, use, text, r.site(e))
	}
	return text
}

func (r *rewriter) site(e ast.Expr) string {
	return fmt.Sprint(lineOf(r.fset, e.Pos()), " ", types.ExprString(e))
}

// isEvaluated is false in a constant, and under unsafe.Sizeof and its kin.
func (r *rewriter) isEvaluated() bool {
	for _, n := range r.stack {
		if e, ok := n.(ast.Expr); ok && r.info.Types[e].Value != nil {
			return false
		}
		if call, ok := n.(*ast.CallExpr); ok {
			if pkg, name := r.callee(call); pkg == "builtin" && strings.HasSuffix(name, "of") {
				return false
			}
		}
	}
	return true
}

// precedesCall reports whether the expression is an operand like the first in "return f.v, f.wait()".
// The language leaves it open when that is read, and the compiler reads it after the call.
func (r *rewriter) precedesCall() bool {
	for at := len(r.stack) - 1; at > 0; at-- {
		var operands []ast.Expr
		switch parent := r.stack[at-1].(type) {
		case *ast.ReturnStmt:
			operands = parent.Results
		case *ast.AssignStmt:
			operands = parent.Rhs
		case *ast.CallExpr, ast.Stmt:
			return false
		}
		if i := slices.IndexFunc(operands, func(e ast.Expr) bool { return e == r.stack[at] }); i >= 0 {
			return slices.ContainsFunc(operands[i+1:], func(e ast.Expr) bool { return r.hasCall(e) })
		}
	}
	return false
}

// allocator returns the function of package standin for an expression that may allocate, or "".
func (r *rewriter) allocator(e ast.Expr) string {
	if !r.allocations {
		return ""
	}
	switch e := e.(type) {
	case *ast.UnaryExpr:
		_, literal := ast.Unparen(e.X).(*ast.CompositeLit)
		if _, named := e.X.(*ast.Ident); e.Op == token.AND && (literal || named && r.isShared(e.X)) {
			return "Made"
		}
	case *ast.CallExpr:
		if pkg, name := r.callee(e); pkg == "builtin" && name == "new" {
			return "Made"
		} else if (pkg == "builtin" || pkg == "slices") && hasType[*types.Slice](r, e) {
			return "MadeSlice"
		}
	}
	return ""
}

// isShared reports whether e is a variable that another goroutine may reach.
func (r *rewriter) isShared(e ast.Expr) bool {
	if !r.info.Types[e].Addressable() {
		return false
	}
	root := r.rootOf(e)
	return root == nil || r.shared[root] || root.Parent() == root.Pkg().Scope()
}

// rootOf returns the named variable that e is part of, or nil if e is reached through a pointer.
func (r *rewriter) rootOf(e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, _ := r.info.Uses[e].(*types.Var)
		return v
	case *ast.SelectorExpr:
		if selection := r.info.Selections[e]; selection == nil {
			return r.rootOf(e.Sel)
		} else if !selection.Indirect() {
			return r.rootOf(e.X)
		}
	case *ast.IndexExpr:
		if hasType[*types.Array](r, e.X) {
			return r.rootOf(e.X)
		}
	}
	return nil
}

// findShared notes the local variables whose address is taken, and those that a closure
// captures and that change. Taking the address to reinterpret the bits does not count.
func (r *rewriter) findShared() {
	captured, assigned := make(map[*types.Var]bool), make(map[*types.Var]bool)
	r.shared = make(map[*types.Var]bool)
	ast.PreorderStack(r.file, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n := n.(type) {
		case *ast.UnaryExpr:
			call, _ := stack[len(stack)-1].(*ast.CallExpr)
			if n.Op == token.AND && (call == nil || r.underlying(call) != types.Typ[types.UnsafePointer]) {
				r.shared[r.rootOf(n.X)] = true
			}
		case *ast.AssignStmt:
			for _, e := range n.Lhs {
				assigned[r.rootOf(e)] = true
			}
		case *ast.IncDecStmt:
			assigned[r.rootOf(n.X)] = true
		case *ast.Ident:
			if v := r.rootOf(n); v != nil && slices.ContainsFunc(stack, isA[*ast.GoStmt]) { // a method or a slice may take its address
				r.shared[v] = true
			} else if v != nil && !captured[v] {
				captured[v] = slices.ContainsFunc(stack, func(outer ast.Node) bool {
					_, closure := outer.(*ast.FuncLit)
					return closure && v.Pos() < outer.Pos()
				})
			}
		}
		return true
	})
	for v := range assigned {
		r.shared[v] = r.shared[v] || captured[v]
	}
}

// parentOf returns the place in the stack of the parent of the expression at a place, parentheses aside.
func (r *rewriter) parentOf(at int) (parent int, child ast.Expr) {
	for at--; ; at-- {
		if _, ok := r.stack[at].(*ast.ParenExpr); !ok {
			return at, r.stack[at+1].(ast.Expr)
		}
	}
}

// useOfVariable returns the function of package standin for an access, or "" if the
// expression is only the way to a part of it, or to its address.
func (r *rewriter) useOfVariable(at int) string {
	at, e := r.parentOf(at)
	isArray := hasType[*types.Array](r, e)
	switch parent := r.stack[at].(type) {
	case *ast.UnaryExpr:
		if parent.Op == token.AND {
			return ""
		}
	case *ast.SelectorExpr:
		switch selection := r.info.Selections[parent]; {
		case hasType[*types.Pointer](r, e), takesCopy(selection):
		default:
			return useOfObject(selection)
		}
	case *ast.IndexExpr:
		if parent.X == e && isArray {
			return ""
		}
	case *ast.SliceExpr:
		if parent.X == e && isArray {
			return ""
		}
	case *ast.RangeStmt:
		if parent.X != e {
			return "Writes"
		} else if isArray && isBlank(parent.Value) {
			return ""
		}
	case *ast.IncDecStmt:
		return "Writes"
	case *ast.AssignStmt:
		switch {
		case !slices.Contains(parent.Lhs, e):
		case parent.Tok == token.DEFINE:
			return ""
		default:
			return "Writes"
		}
	}
	return "Reads"
}

// takesCopy reports whether selecting a method copies the whole operand.
func takesCopy(s *types.Selection) bool {
	if s == nil || s.Kind() != types.MethodVal || len(s.Index()) > 1 {
		return false
	}
	_, byPointer := s.Obj().(*types.Func).Signature().Recv().Type().(*types.Pointer)
	return !byPointer
}

var (
	// The standard library's types that are not for concurrent use, and their methods that only read.
	unsynchronized = regexp.MustCompile(`^\*?(container/(list|ring)\.|hash(/maphash)?\.Hash|bufio\.|bytes\.Buffer|strings\.Builder|math/rand(/v2)?\.)`)
	onlyReads      = regexp.MustCompile(`^(Len|Cap|Front|Back|Next|Prev|Do|Size|BlockSize|String|Bytes|Sum.*)$`)
)

// useOfObject returns "Reads" or "Writes" for a method of one of those, and otherwise "".
func useOfObject(s *types.Selection) string {
	switch {
	case s == nil || s.Kind() != types.MethodVal || !unsynchronized.MatchString(s.Recv().String()):
		return ""
	case onlyReads.MatchString(s.Obj().Name()):
		return "Reads"
	}
	return "Writes"
}

func (r *rewriter) hasCall(node ast.Node) bool {
	for n := range ast.Preorder(node) {
		if call, ok := n.(*ast.CallExpr); ok && r.info.Types[call.Fun].IsValue() {
			return true
		} else if unary, ok := n.(*ast.UnaryExpr); ok && unary.Op == token.ARROW {
			return true
		}
	}
	return false
}

var (
	// The functions that read all of a map or a slice, and those that write all of their first argument.
	readers = regexp.MustCompile(`^(maps\.|slices\.(Clone|Concat|Equal|Max|Min|Repeat))`)
	writers = regexp.MustCompile(`^(builtin\.(delete|clear)|maps\.(Copy|DeleteFunc|Insert)|slices\.(Sort|SortFunc|SortStableFunc|Reverse|Delete)|sort\.(Slice|Ints|Strings))$`)
)

func (r *rewriter) useOfContents(at int) string {
	at, e := r.parentOf(at)
	if selector, ok := r.stack[at].(*ast.SelectorExpr); ok && (hasType[*types.Pointer](r, e) || hasType[*types.Interface](r, e)) {
		if selection := r.info.Selections[selector]; useOfObject(selection) != "" {
			return useOfObject(selection) + "Object"
		} else if takesCopy(selection) && hasType[*types.Pointer](r, e) {
			return "Reads"
		}
	}
	kind := "Slice"
	if hasType[*types.Map](r, e) {
		kind = "Map"
	} else if !hasType[*types.Slice](r, e) {
		return ""
	}
	switch parent := r.stack[at].(type) {
	case *ast.IndexExpr:
		if kind == "Map" && parent.X == e {
			if use := r.useOfVariable(at); use != "" {
				return use + kind
			}
			return "ReadsMap"
		}
	case *ast.RangeStmt:
		if kind == "Map" && parent.X == e {
			return "ReadsMap"
		}
	case *ast.CallExpr:
		switch pkg, name := r.callee(parent); {
		case !slices.Contains(parent.Args, e):
		case writers.MatchString(pkg+"."+name) && parent.Args[0] == e:
			return "Writes" + kind
		case readers.MatchString(pkg + "." + name), pkg == "builtin" && name == "len" && kind == "Map":
			return "Reads" + kind
		}
	}
	return ""
}
