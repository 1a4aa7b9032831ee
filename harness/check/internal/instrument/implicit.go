package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// The forms here have accesses that wrapping an expression would miss, or would put too early.
func (r *rewriter) spellOut(n ast.Node) string {
	if !r.races || !slices.ContainsFunc(r.stack, isA[*ast.BlockStmt]) {
		return ""
	}
	switch n := n.(type) {
	case *ast.AssignStmt:
		return r.assignment(n)
	case *ast.SelectorExpr:
		return r.promoted(n)
	case *ast.CallExpr:
		return r.sliceBuiltin(n)
	}
	return ""
}

// assignment is for "x.f = call()". The call may synchronize, or move x, so the assignment
// is left as it is, and its target is evaluated again afterwards to be watched.
func (r *rewriter) assignment(n *ast.AssignStmt) string {
	if n.Tok == token.DEFINE || !slices.ContainsFunc(n.Rhs, func(e ast.Expr) bool { return r.hasCall(e) }) {
		return ""
	}
	var afterwards string
	for _, target := range n.Lhs {
		text := string(r.text[r.offset(target.Pos()):r.offset(target.End())])
		moves := func(other ast.Expr) bool {
			for part := range ast.Preorder(target) {
				if e, ok := part.(ast.Expr); ok && other != target && types.ExprString(e) == types.ExprString(other) {
					return true
				}
			}
			return false
		}
		if r.hasCall(target) || slices.ContainsFunc(n.Lhs, moves) {
			continue
		}
		if watched := r.render(target); watched != text {
			afterwards, r.overrides[target] = afterwards+"; _ = "+watched, text
		}
	}
	if afterwards == "" {
		return ""
	}
	switch text := r.children(n) + afterwards + r.resume(n.End()); r.stack[len(r.stack)-2].(type) {
	case *ast.IfStmt, *ast.ForStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt:
		return "func() { " + text + " }()"
	default:
		return text
	}
}

// promoted spells the way to a field or a method, if it goes through an embedded pointer.
func (r *rewriter) promoted(n *ast.SelectorExpr) string {
	selection := r.info.Selections[n]
	if selection == nil || selection.Kind() == types.MethodExpr || len(selection.Index()) == 1 || !r.isEvaluated() {
		return ""
	}
	t, shared, reads := selection.Recv(), r.isShared(n.X), false
	form := "%s"
	for _, i := range selection.Index()[:len(selection.Index())-1] {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t, shared = pointer.Elem(), true
		}
		field := t.Underlying().(*types.Struct).Field(i)
		if t = field.Type(); !field.Exported() && field.Pkg().Path() != r.path {
			break
		}
		if form += "." + field.Name(); shared && isA[*types.Pointer](t) {
			site := fmt.Sprint(lineOf(r.fset, n.Pos()), " ", field.Name())
			form, reads = fmt.Sprintf("(*%s.Reads(&%s, %q))", standin, form, strings.ReplaceAll(site, "%", "%%")), true
		}
	}
	if !reads {
		return ""
	}
	return fmt.Sprintf(form, r.render(n.X)) + "." + n.Sel.Name + r.resume(n.End())
}

// sliceBuiltin returns the stand-in for a call of append or copy, or "".
func (r *rewriter) sliceBuiltin(call *ast.CallExpr) string {
	if len(call.Args) < 2 {
		return ""
	}
	pkg, name := r.callee(call)
	first, last := call.Args[0], call.Args[len(call.Args)-1]
	switch {
	case pkg != "builtin" || name != "append" && name != "copy" || !hasType[*types.Slice](r, first):
	case name == "append" && !call.Ellipsis.IsValid():
		r.overrides[first] = fmt.Sprintf("%s.Extends(%s, %d, %q)", standin, r.render(first), len(call.Args)-1, r.site(first))
	case hasType[*types.Slice](r, last):
		function := map[string]string{"append": "Append", "copy": "Copy"}[name]
		return fmt.Sprintf("%s.%s(%s, %s, %q)%s", standin, function, r.render(first), r.render(last), r.site(first), r.resume(call.End()))
	}
	return ""
}
