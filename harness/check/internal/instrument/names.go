package instrument

import (
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/internal/tool/gobuild"
)

// policy says what becomes of the names of one standard package.
type policy struct {
	anchor   string   // a declaration that keeps the import in use, given its qualifier
	replaced []string // by the stand-in of the same name
	refused  []string // functions; "*" is all the rest
	random   string   // the stand-in whose methods replace the remaining functions
}

var policies = map[string]policy{
	"sync": {
		anchor:   "var _ %sLocker",
		replaced: []string{"Mutex", "RWMutex", "Once", "OnceFunc", "OnceValue", "OnceValues", "Cond", "NewCond", "Pool", "WaitGroup"},
	},
	"runtime": {
		anchor:   "var _ %sError",
		replaced: []string{"Gosched", "NumCPU", "GOMAXPROCS", "SetFinalizer"},
		refused:  []string{"Goexit", "LockOSThread", "AddCleanup"},
	},
	"time": {
		anchor:   "var _ %sDuration",
		replaced: []string{"Sleep", "Now", "Since", "Until"},
		refused:  []string{"After", "AfterFunc", "NewTicker", "NewTimer", "Tick"},
	},
	"hash/maphash": {
		anchor:   "var _ %sSeed",
		replaced: []string{"Seed", "MakeSeed", "Comparable", "String", "Bytes", "Hash", "WriteComparable"},
	},
	"hash/fnv":                           {anchor: "var _ = %sNew32", replaced: []string{"New32", "New32a", "New64", "New64a"}},
	"maps":                               {anchor: "var _ = %sClone[map[int]int]", replaced: []string{"All", "Keys", "Values"}},
	"math/rand":                          {anchor: "var _ %sSource", random: "Rand"},
	"math/rand/v2":                       {anchor: "var _ %sSource", random: "RandV2", replaced: []string{"N"}},
	"crypto/rand":                        {anchor: "var _ = %sReader", replaced: []string{"Read"}, refused: []string{"*"}},
	gobuild.ModulePath + "/internal/raw": {anchor: "var _ %sTag", replaced: []string{"StackAddress", "PrefetchForWrite", "Pause"}},

	"iter":    {refused: []string{"Pull", "Pull2"}},
	"context": {refused: []string{"AfterFunc", "WithCancel", "WithCancelCause", "WithDeadline", "WithTimeout"}},
	"reflect": {refused: []string{"Select"}},
	"weak":    {refused: []string{"*"}},
}

// randomTypes and the functions called New... do not draw from the shared generator.
var randomTypes = []string{"Rand", "Source", "Source64", "Zipf", "PCG", "ChaCha8"}

// rename returns the stand-in for a name of the standard library, or "".
func (r *rewriter) rename(n ast.Node) string {
	switch n := n.(type) {
	case *ast.ImportSpec:
		if path, _ := strconv.Unquote(n.Path.Value); path == "sync/atomic" {
			r.overrides[n.Path] = strconv.Quote(atomicPath)
		}
	case *ast.SelectorExpr:
		r.overrides[n.Sel] = n.Sel.Name
		if qualifier, ok := n.X.(*ast.Ident); ok {
			if pkg, ok := r.info.Uses[qualifier].(*types.PkgName); ok {
				return r.standinFor(pkg.Imported().Path(), qualifier.Name+".", n.Sel)
			}
		}
	case *ast.Ident: // of a dot import
		if object := r.info.Uses[n]; object != nil && object.Pkg() != nil && object.Parent() == object.Pkg().Scope() && r.dotImports(object.Pkg().Path()) {
			return r.standinFor(object.Pkg().Path(), "", n)
		}
	}
	return ""
}

func (r *rewriter) dotImports(path string) bool {
	return slices.ContainsFunc(r.file.Imports, func(i *ast.ImportSpec) bool {
		return i.Name != nil && i.Name.Name == "." && i.Path.Value == strconv.Quote(path)
	})
}

func (r *rewriter) standinFor(path, qualifier string, ident *ast.Ident) (text string) {
	p, name := policies[path], ident.Name
	_, isType := r.info.Uses[ident].(*types.TypeName)
	switch {
	case path == "sync" && name == "Map":
		text, r.syncMap = "_syncmap.Map", true
	case slices.Contains(p.replaced, name):
		text = standin + "." + name
	case p.random != "" && !strings.HasPrefix(name, "New") && !slices.Contains(randomTypes, name):
		text = standin + "." + p.random + "." + name
	case !isType && (slices.Contains(p.refused, name) || slices.Contains(p.refused, "*")):
		r.refuse(ident, path+"."+name)
		return ""
	default:
		return ""
	}
	r.anchors = append(r.anchors, fmt.Sprintf(p.anchor, qualifier))
	return text
}

// refuse sets a trap before the statement that holds n. Outside any, n is reached by
// the package's initialization.
func (r *rewriter) refuse(n ast.Node, what string) {
	if !slices.ContainsFunc(r.stack, isA[*ast.BlockStmt]) {
		line := lineOf(r.fset, n.Pos())
		r.err = errors.New(sched.Refusal(line.File, line.Line, what))
	}
	r.traps += fmt.Sprintf("%s.Refuse(%q); ", standin, what)
}

func isA[T, Interface any](v Interface) bool {
	_, ok := any(v).(T)
	return ok
}

var linkname = regexp.MustCompile(`(?m)^(//go:linkname \w+ )(?:runtime\.|sync\.runtime_)(\w+)`)

// linked has the stand-ins for the runtime's private functions. The others are left alone.
var linked = map[string]string{
	"fastrand": "Rand32", "cheaprand": "Rand32", "fastrandn": "Rand32N", "cheaprandn": "Rand32N",
	"rand": "Rand64", "fastrand64": "Rand64", "cheaprand64": "Rand64", "fastrandu": "Rand64",
	"memhash": "Memhash", "memhash32": "Memhash32", "memhash64": "Memhash64", "strhash": "Strhash", "typehash": "Typehash",
	"nanotime": "Nanotime", "cputicks": "Nanotime", "procyield": "Gosched", "osyield": "Gosched", "doSpin": "Gosched", "canSpin": "CanSpin",
	"procPin": "Unsupported", "gopark": "Unsupported", "Semacquire": "Unsupported", "SemacquireMutex": "Unsupported",
}

// retarget points each go:linkname in text at its stand-in.
func (r *rewriter) retarget(text string) string {
	return linkname.ReplaceAllStringFunc(text, func(directive string) string {
		if parts := linkname.FindStringSubmatch(directive); linked[parts[2]] != "" {
			return parts[1] + standinPath + "." + linked[parts[2]]
		}
		return directive
	})
}
