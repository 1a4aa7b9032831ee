package gobuild

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A Fit is a way to use a user's map with one pair of types.
type Fit struct {
	Name        string // such as "New[uint64, uint64]"
	Constructor string // an expression of a [Generated] program
	TakesConfig bool
	Notes       []string // how it is not quite the map that was asked for
}

// Purpose says what a Fit is for.
type Purpose bool

const (
	AnyWidth Purpose = false // the numbers are small, and the map's own methods are all that is used
	Racing   Purpose = true  // the numbers take 64 bits, and the result must be a lockfree.Core
)

// otherTypes is the error for a map that is whole, but not of the types that were asked for.
type otherTypes struct{ error }

// wanted returns one of the types that the harness measures, as the source of a program spells it.
func wanted(name string) types.Type {
	harness := types.NewPackage(ModulePath+"/harness", "harness")
	word := types.Typ[types.Uint64]
	record := types.NewStruct([]*types.Var{types.NewField(token.NoPos, harness, "words", types.NewArray(word, 3), false)}, nil)
	switch name {
	case "[16]byte":
		return types.NewArray(types.Universe.Lookup("byte").Type(), 16)
	case "harness.Pointer":
		return types.NewNamed(types.NewTypeName(token.NoPos, harness, "Pointer", nil), types.NewPointer(record), nil)
	case "harness.Struct":
		return types.NewNamed(types.NewTypeName(token.NoPos, harness, "Struct", nil), record, nil)
	}
	return types.Universe.Lookup(name).Type()
}

// An instance is a user's constructor with its type arguments.
type instance struct {
	function   *types.Func
	arguments  []types.Type
	signature  *types.Signature
	key, value types.Type // as its result's Load has them
}

// Fit finds how to make the map serve for the named types of key and value, and adds to
// the program what that takes.
func (m Map) Fit(program *Generated, keyName, valueName string, purpose Purpose) (Fit, error) {
	key, value := wanted(keyName), wanted(valueName)
	plain, ok := m.types.Scope().Lookup("New").(*types.Func)
	if !ok {
		return Fit{}, fmt.Errorf("it has no function New; its functions are %s", list(functionsOf(m.types)))
	}
	in, err := choose(plain, key, value, purpose)
	if err != nil {
		return Fit{}, err
	}
	var fit Fit
	if with, ok := m.types.Scope().Lookup("NewWith").(*types.Func); ok {
		configured, _ := instantiate(with, in.arguments)
		want := fmt.Sprintf("(%s.Config[%s])", ModulePath, shape(in.key))
		if fit.TakesConfig = configured.key != nil && parameters(configured.signature.Params()) == want; fit.TakesConfig {
			in = configured
		} else {
			fit.Notes = append(fit.Notes, fmt.Sprintf("its NewWith is not used, since it is %s, and not func(lockfree.Config[K])", brief(with.Type())))
		}
	}
	fit.Name = in.spell(func(*types.Package) string { return "" })
	if len(in.arguments) != 2 {
		fit.Name += fmt.Sprintf(", from %s to %s", brief(in.key), brief(in.value))
	}
	return program.adapt(fit, in, key, value, purpose), nil
}

// choose returns the instance whose types are the wanted ones, or else the first that they convert to.
func choose(function *types.Func, key, value types.Type, purpose Purpose) (instance, error) {
	if s := function.Signature(); s.Results().Len() != 1 || s.Params().Len() > 0 && !(s.Variadic() && s.Params().Len() == 1) {
		return instance{}, fmt.Errorf("its New is %s", brief(s))
	}
	var fitting []instance
	var err error
	for _, arguments := range candidates(function.Signature().TypeParams().Len(), key, value) {
		switch in, lack := instantiate(function, arguments); {
		case lack != nil:
			return instance{}, lack
		case in.key == nil:
		case types.Identical(in.key, key) && types.Identical(in.value, value):
			return in, nil
		case converts(key, in.key, purpose) && (converts(value, in.value, purpose) || isText(value, in.value)):
			fitting = append(fitting, in)
		case err == nil:
			err = otherTypes{fmt.Errorf("it maps %s to %s", brief(in.key), brief(in.value))}
		}
	}
	if len(fitting) == 0 {
		return instance{}, cmp.Or[error](err, otherTypes{fmt.Errorf("its New is %s, which does not take such types", brief(function.Type()))})
	}
	return fitting[0], nil
}

// candidates returns the lists of n type arguments that are worth trying.
func candidates(n int, key, value types.Type) (all [][]types.Type) {
	like := func(t types.Type) []types.Type {
		if t != types.Typ[types.Uint64] {
			return []types.Type{t}
		}
		return []types.Type{t, types.Typ[types.Int], types.Typ[types.Int64], types.Typ[types.Uint], types.Typ[types.Uint32], types.Typ[types.Int32]}
	}
	for _, k := range like(key) {
		for _, v := range like(value) {
			all = append(all, nil, []types.Type{k}, []types.Type{v}, []types.Type{k, v})
		}
	}
	return slices.DeleteFunc(all, func(arguments []types.Type) bool { return len(arguments) != n })
}

// instantiate returns an instance with no key if the arguments do not suit, and an error if
// the result is no map.
func instantiate(function *types.Func, arguments []types.Type) (instance, error) {
	in := instance{function: function, arguments: arguments, signature: function.Signature()}
	if in.signature.TypeParams().Len() != len(arguments) || in.signature.Results().Len() != 1 {
		return in, nil
	}
	if len(arguments) > 0 {
		t, err := types.Instantiate(nil, in.signature, arguments, true)
		if err != nil {
			return in, nil
		}
		in.signature = t.(*types.Signature)
	}
	if load := in.method("Load"); load != nil && load.Params().Len() == 1 && load.Results().Len() == 2 {
		in.key, in.value = load.Params().At(0).Type(), load.Results().At(0).Type()
		if in.has("Load") && in.has("Store") && (in.has("LoadAndDelete") || in.has("Delete")) {
			return in, nil
		}
	}
	var found []string
	for selection := range types.NewMethodSet(function.Signature().Results().At(0).Type()).Methods() {
		if m := selection.Obj(); m.Exported() {
			found = append(found, m.Name()+strings.TrimPrefix(brief(selection.Type()), "func"))
		}
	}
	return instance{}, fmt.Errorf("its New returns %s, whose methods are %s", brief(function.Signature().Results().At(0).Type()), list(found))
}

func (in instance) result() types.Type { return in.signature.Results().At(0).Type() }

func (in instance) method(name string) *types.Signature {
	if selection := types.NewMethodSet(in.result()).Lookup(nil, name); selection != nil {
		return selection.Type().(*types.Signature)
	}
	return nil
}

func (in instance) spell(qualify types.Qualifier) string {
	name := strings.TrimPrefix(qualify(in.function.Pkg())+"."+in.function.Name(), ".")
	if len(in.arguments) == 0 {
		return name
	}
	var arguments []string
	for _, t := range in.arguments {
		arguments = append(arguments, types.TypeString(t, qualify))
	}
	return name + "[" + strings.Join(arguments, ", ") + "]"
}

func is(t types.Type, kind types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

// converts reports whether every value that will be used goes from one type to the other and back.
func converts(from, to types.Type, purpose Purpose) bool {
	if is(from, types.IsInteger) && is(to, types.IsInteger) {
		size := config(nil, true).Sizes.Sizeof(to)
		return size == 8 || size == 4 && purpose == AnyWidth
	}
	return types.Identical(from, to) || is(from, types.IsString) && is(to, types.IsString) || types.IsInterface(to) && types.AssignableTo(from, to)
}

func isText(from, to types.Type) bool { return is(from, types.IsInteger) && is(to, types.IsString) }

// shape spells a type with no names of parameters, so that equal types read alike.
func shape(t types.Type) string {
	if s, ok := types.Unalias(t).(*types.Signature); ok {
		return "func" + parameters(s.Params()) + parameters(s.Results())
	}
	return strings.ReplaceAll(types.TypeString(types.Unalias(t), nil), "interface{}", "any")
}

func parameters(tuple *types.Tuple) string {
	var shapes []string
	for v := range tuple.Variables() {
		shapes = append(shapes, shape(v.Type()))
	}
	return "(" + strings.Join(shapes, ", ") + ")"
}

func brief(t types.Type) string {
	return strings.ReplaceAll(types.TypeString(t, (*types.Package).Name), "interface{}", "any")
}

func functionsOf(p *types.Package) []string {
	return slices.DeleteFunc(p.Scope().Names(), func(name string) bool {
		_, ok := p.Scope().Lookup(name).(*types.Func)
		return !ok || !token.IsExported(name)
	})
}

func list(items []string) string {
	if len(items) == 0 {
		return "none"
	}
	return strings.Join(items, ", ")
}
