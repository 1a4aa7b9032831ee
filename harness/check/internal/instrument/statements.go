package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// schedule returns the stand-in for a go statement or an operation on a channel, or "".
func (r *rewriter) schedule(n ast.Node) string {
	switch n := n.(type) {
	case *ast.GoStmt:
		return r.goStatement(n)
	case *ast.SelectStmt:
		return r.selectStatement(n)
	case *ast.SendStmt:
		return fmt.Sprintf("%s.To(%s).Send(%s)%s", standin, r.render(n.Chan), r.render(n.Value), r.resume(n.End()))
	case *ast.UnaryExpr:
		if n.Op == token.ARROW {
			return fmt.Sprintf("%s.From(%s).Receive%s()", standin, r.render(n.X), r.commaOK(n))
		}
	case *ast.CallExpr:
		switch pkg, name := r.callee(n); {
		case pkg == "builtin" && name == "close":
			return fmt.Sprintf("%s.To(%s).Close()", standin, r.render(n.Args[0]))
		case pkg == "builtin" && name == "len" && hasType[*types.Chan](r, n.Args[0]):
			return fmt.Sprintf("%s.Buffered(%s)", standin, r.render(n.Args[0]))
		}
	}
	return ""
}

func (r *rewriter) commaOK(receive ast.Expr) string {
	if _, two := r.info.TypeOf(receive).(*types.Tuple); two {
		return "OK"
	}
	return ""
}

// goStatement evaluates the function and its arguments at once, as go does.
func (r *rewriter) goStatement(n *ast.GoStmt) string {
	operands := n.Call.Args
	if _, name := r.callee(n.Call); name == "" {
		operands = append([]ast.Expr{n.Call.Fun}, operands...)
	}
	var evaluation string
	for i, e := range operands {
		_, several := r.info.TypeOf(e).(*types.Tuple)
		if known := r.info.Types[e]; known.Value == nil && !known.IsNil() && !several { // a constant has no type of its own
			text := r.render(e)
			if isA[*ast.BinaryExpr](ast.Unparen(e)) { // nor may a shift or a comparison
				if t, ok := known.Type.(*types.Basic); ok {
					text = fmt.Sprintf("%s(%s)", types.Default(t), text)
				} else if t, ok := known.Type.(*types.Named); ok && t.Obj().Pkg().Path() == r.path && t.TypeArgs() == nil {
					text = fmt.Sprintf("%s(%s)", t.Obj().Name(), text)
				}
			}
			evaluation += fmt.Sprintf("_operand%d := %s%s; ", i, r.resume(e.Pos()), text)
			r.overrides[e] = fmt.Sprint("_operand", i)
		}
	}
	return fmt.Sprintf("{ %s%s%s.Go(func() { %s }) }%s", evaluation, r.resume(n.Pos()), standin, r.render(n.Call), r.resume(n.End()))
}

// selectStatement becomes a switch on the place of the case that has happened.
func (r *rewriter) selectStatement(n *ast.SelectStmt) string {
	var names, cases, arguments []string
	clauses, hasDefault := "", false
	for _, clause := range n.Body.List {
		clause, name := clause.(*ast.CommClause), fmt.Sprint("_case", len(names))
		r.stack = append(r.stack, clause)
		label := fmt.Sprintf("case %d:", len(names))
		switch comm := clause.Comm.(type) {
		case nil:
			label, hasDefault = "default:", true
		case *ast.SendStmt:
			cases = append(cases, fmt.Sprintf("%s.To(%s).Offer(%s)", standin, r.render(comm.Chan), r.render(comm.Value)))
		default:
			receive := receiveIn(comm)
			cases = append(cases, fmt.Sprintf("%s.From(%s)", standin, r.render(receive.X)))
			r.overrides[receive] = fmt.Sprintf("%s.Received%s()", name, r.commaOK(receive))
			label += r.render(comm) + ";"
		}
		if clause.Comm != nil {
			names, arguments = append(names, name), append(arguments, name+".Case")
		}
		clauses += "\n" + r.resume(clause.Pos()) + label
		for _, statement := range clause.Body {
			clauses += r.resume(statement.Pos()) + r.render(statement) + "\n"
		}
		r.stack = r.stack[:len(r.stack)-1]
	}
	if !hasDefault { // a select may be a terminating statement
		clauses += "\ndefault: panic(\"unreachable\")"
	}
	var evaluation string
	if len(names) > 0 {
		evaluation = fmt.Sprintf("%s := %s; ", strings.Join(names, ", "), strings.Join(cases, ", "))
	}
	return fmt.Sprintf("switch %s%s%s.Select(%v, %s) {%s\n%s}", evaluation, r.resume(n.Pos()), standin, hasDefault,
		strings.Join(arguments, ", "), clauses, r.resume(n.End()))
}

func receiveIn(comm ast.Stmt) *ast.UnaryExpr {
	if assignment, ok := comm.(*ast.AssignStmt); ok {
		return ast.Unparen(assignment.Rhs[0]).(*ast.UnaryExpr)
	}
	return ast.Unparen(comm.(*ast.ExprStmt).X).(*ast.UnaryExpr)
}

// rangeLoop returns the form of a range statement that package standin describes, or "".
func (r *rewriter) rangeLoop(node ast.Node) string {
	n, ok := node.(*ast.RangeStmt)
	if !ok {
		return ""
	}
	var over string
	switch {
	case hasType[*types.Chan](r, n.X):
		over = "OverChannel"
	case hasType[*types.Map](r, n.X) && r.orderMayMatter(n.Body):
		over = "OverMap"
	case hasType[*types.Slice](r, n.X) && r.races && !isBlank(n.Value):
		over = "OverSlice"
	default:
		return ""
	}
	variables, assignments := []string{"_key", "_value"}, ""
	for i, e := range []ast.Expr{n.Key, n.Value} {
		if !isBlank(e) && n.Tok == token.DEFINE {
			variables[i] = types.ExprString(e)
		} else if !isBlank(e) {
			assignments += fmt.Sprintf("%s = %s; ", r.render(e), variables[i])
		}
	}
	return fmt.Sprintf("for _it, %[1]s, %[2]s := %[3]s.%[4]s(%[5]s, %[6]q); _it.Next(&%[1]s, &%[2]s); { %[7]s%[8]s%[9]s }",
		variables[0], variables[1], standin, over, r.render(n.X), r.site(n.X), assignments, r.resume(n.Body.Pos()), r.render(n.Body))
}

func isBlank(e ast.Expr) bool {
	ident, ok := e.(*ast.Ident)
	return e == nil || ok && ident.Name == "_"
}

// orderMayMatter is false for a loop that only fills or empties maps. Sorting the keys for
// each copy of a map would be slow.
func (r *rewriter) orderMayMatter(body *ast.BlockStmt) bool {
	for n := range ast.Preorder(body) {
		switch n := n.(type) {
		case *ast.CallExpr:
			if pkg, name := r.callee(n); pkg != "builtin" || name != "delete" {
				return true
			}
		case *ast.AssignStmt:
			if index, ok := n.Lhs[0].(*ast.IndexExpr); !ok || len(n.Lhs) > 1 || !hasType[*types.Map](r, index.X) {
				return true
			}
		case *ast.BranchStmt:
			if n.Tok != token.CONTINUE || n.Label != nil {
				return true
			}
		case *ast.ReturnStmt, *ast.SendStmt, *ast.IncDecStmt:
			return true
		}
	}
	return false
}
