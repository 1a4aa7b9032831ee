package gobuild

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// Generated is the part of a generated package main that its maps need.
type Generated struct {
	Harness string // the package that has the types Pointer and Struct, if it is not harness

	imports  []string
	adapters []string
}

// Imports returns declarations, to follow the package clause.
func (g *Generated) Imports() (text string) {
	for i, path := range g.imports {
		text += fmt.Sprintf("import imported%d %q\n", i, path)
	}
	return text
}

// Adapters returns declarations, to follow all imports.
func (g *Generated) Adapters() string { return strings.Join(g.adapters, "") }

// Import returns the name under which the program imports a package.
func (g *Generated) Import(path string) string {
	if !slices.Contains(g.imports, path) {
		g.imports = append(g.imports, path)
	}
	return fmt.Sprint("imported", slices.Index(g.imports, path))
}

func (g *Generated) qualify(p *types.Package) string {
	if p.Path() == ModulePath+"/harness" && g.Harness != "" {
		return g.Import(g.Harness)
	}
	return g.Import(p.Path())
}

// Spell returns a list of the types that [Map.Fit] takes, as the program must write it.
func (g *Generated) Spell(names ...string) string {
	var spelt []string
	for _, name := range names {
		spelt = append(spelt, types.TypeString(wanted(name), g.qualify))
	}
	return strings.Join(spelt, ", ")
}

// A method is one that an adapter can forward. In its texts $K and $V are the map's types, and
// $k and $v the adapter's. The adapter's key and value convert to the map's, and ourKey and ourValue back.
type method struct{ name, shape, adapter string }

var methods = []method{
	{"Load", "($K)($V, bool)", "(k $k) ($v, bool) { return a.answer(a.m.Load(a.key(k))) }"},
	{"Store", "($K, $V)()", "(k $k, v $v) { a.m.Store(a.key(k), a.value(v)) }"},
	{"LoadOrStore", "($K, $V)($V, bool)", "(k $k, v $v) ($v, bool) { return a.answer(a.m.LoadOrStore(a.key(k), a.value(v))) }"},
	{"LoadAndDelete", "($K)($V, bool)", "(k $k) ($v, bool) { return a.answer(a.m.LoadAndDelete(a.key(k))) }"},
	{"Delete", "($K)()", "(k $k) { a.m.Delete(a.key(k)) }"},
	{"Swap", "($K, $V)($V, bool)", "(k $k, v $v) ($v, bool) { return a.answer(a.m.Swap(a.key(k), a.value(v))) }"},
	{"CompareAndSwap", "($K, $V, $V)(bool)", "(k $k, old, v $v) bool { return a.m.CompareAndSwap(a.key(k), a.value(old), a.value(v)) }"},
	{"CompareAndDelete", "($K, $V)(bool)", "(k $k, old $v) bool { return a.m.CompareAndDelete(a.key(k), a.value(old)) }"},
	{"LoadOrCompute", "($K, func()($V))($V, bool)",
		"(k $k, f func() $v) ($v, bool) { return a.answer(a.m.LoadOrCompute(a.key(k), func() $V { return a.value(f()) })) }"},
	{"Compute", "($K, func($V, bool)($V, $lockfree.Action))($V, bool)", `(k $k, f func($v, bool) ($v, $lockfree.Action)) ($v, bool) {
		return a.answer(a.m.Compute(a.key(k), func(old $V, ok bool) ($V, $lockfree.Action) { v, action := f(a.answer(old, ok)); return a.value(v), action })) }`},
	{"Range", "(func($K, $V)(bool))()", "(f func($k, $v) bool) { a.m.Range(func(k $K, v $V) bool { return f(a.ourKey(k), a.ourValue(v)) }) }"},
	{"All", "()($iter.Seq2[$K, $V])",
		"() $iter.Seq2[$k, $v] { return func(f func($k, $v) bool) { a.m.All()(func(k $K, v $V) bool { return f(a.ourKey(k), a.ourValue(v)) }) } }"},
	{"Len", "()(int)", "() int { return a.m.Len() }"},
	{"Clear", "()()", "() { a.m.Clear() }"},
	{"Snapshot", "()($M)", "() $A { return $A{a.m.Snapshot()} }"},
}

// substitutes are what a map's users would write for want of a method, when the harness needs it.
var substitutes = map[string]string{
	"LoadOrStore":   "(k $k, v $v) ($v, bool) { if old, ok := a.Load(k); ok { return old, true }; a.Store(k, v); return v, false }",
	"LoadAndDelete": "(k $k) (old $v, ok bool) { if old, ok = a.Load(k); ok { a.Delete(k) }; return old, ok }",
}

// has reports whether the instance's result has one of methods, in that shape. The result
// of Delete is ignored in a map that has no other way to delete.
func (in instance) has(name string) bool {
	found := in.method(name)
	if found == nil || found.Variadic() {
		return false
	}
	results := parameters(found.Results())
	if name == "Delete" && !in.has("LoadAndDelete") {
		results = "()"
	}
	want := methods[slices.IndexFunc(methods, func(m method) bool { return m.name == name })].shape
	spell := strings.NewReplacer("$K", shape(in.key), "$V", shape(in.value), "$M", shape(in.result()), "$lockfree", ModulePath, "$iter", "iter")
	return parameters(found.Params())+results == spell.Replace(want)
}

// adapt sets the Constructor of a fit, and writes an adapter unless the map will do as it is.
func (g *Generated) adapt(fit Fit, in instance, key, value types.Type, purpose Purpose) Fit {
	core := in.has("LoadOrStore") && in.has("LoadAndDelete")
	if fit.Constructor = in.spell(g.qualify); core && types.Identical(in.key, key) && types.Identical(in.value, value) && !in.signature.Variadic() {
		return fit
	}
	name, field := fmt.Sprint("adapter", len(g.adapters)), "$M"
	text := fmt.Sprintf(`func (a $A) Adapted() any { return a.m }
		func ($A) key(x $k) $K { %s }; func ($A) ourKey(x $K) $k { %s }
		func ($A) value(x $v) $V { %s }; func ($A) ourValue(x $V) $v { %s }
		func (a $A) answer(v $V, ok bool) ($v, bool) { return a.ourValue(v), ok }
		`, conversion(key, in.key, "$K"), conversion(in.key, key, "$k"), conversion(value, in.value, "$V"), conversion(in.value, value, "$v"))
	var offered []string
	for _, m := range methods {
		switch {
		case in.has(m.name) && (m.name != "Snapshot" || canName(in.result())):
			text += fmt.Sprintf("func (a $A) %s%s\n", m.name, m.adapter)
			offered = append(offered, m.name)
		case purpose == Racing && substitutes[m.name] != "":
			text += fmt.Sprintf("func (a $A) %s%s\n", m.name, substitutes[m.name])
			fit.Notes = append(fit.Notes, fmt.Sprintf("it has no %s, so that is a Load and then a write, which is not atomic", m.name))
		}
	}
	if !core && purpose == Racing {
		text += "func ($A) NotAtomic() {}\n"
	}
	if isText(value, in.value) && purpose == Racing {
		fit.Notes = append(fit.Notes, "its values are strings, and the time to write numbers as text is counted")
	}
	if !canName(in.result()) {
		for i, name := range offered {
			offered[i] += strings.TrimPrefix(types.TypeString(in.method(name), g.qualify), "func")
		}
		field = "interface{" + strings.Join(offered, ";") + "}"
	}
	if text += fmt.Sprintf("type $A struct{ m %s }\n", field); fit.TakesConfig {
		text += fmt.Sprintf(`func new$A(c $lockfree.Config[$k]) (a $A) {
			theirs := $lockfree.Config[$K]{Capacity: c.Capacity}
			if c.Hash != nil { theirs.Hash = func(k $K) uint64 { return c.Hash($A{}.ourKey(k)) } }
			return $A{%s(theirs)} }`, fit.Constructor)
	} else {
		text += fmt.Sprintf("func new$A() $A { return $A{%s()} }", fit.Constructor)
	}
	for placeholder, t := range map[string]types.Type{"$K": in.key, "$V": in.value, "$k": key, "$v": value, "$M": in.result()} {
		if strings.Contains(text, placeholder) {
			text = strings.ReplaceAll(text, placeholder, types.TypeString(t, g.qualify))
		}
	}
	for placeholder, path := range map[string]string{"$lockfree": ModulePath, "$iter": "iter", "$strconv": "strconv"} {
		if strings.Contains(text, placeholder) {
			text = strings.ReplaceAll(text, placeholder, g.Import(path))
		}
	}
	g.adapters, fit.Constructor = append(g.adapters, strings.ReplaceAll(text, "$A", name)+"\n"), "new"+name
	return fit
}

// conversion returns the body of a function that converts x to the type that is spelt so.
func conversion(from, to types.Type, spelling string) string {
	switch {
	case isText(from, to):
		return "return " + spelling + "($strconv.FormatUint(x, 10))"
	case isText(to, from):
		return "n, _ := $strconv.ParseUint(string(x), 10, 64); return n"
	case types.IsInterface(from):
		return "y, _ := x.(" + spelling + "); return y"
	}
	return "return (" + spelling + ")(x)"
}

// canName reports whether another package can spell the type of a map. The checker replaces sync.Map.
func canName(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := t.(interface{ Obj() *types.TypeName })
	return ok && named.Obj().Exported() && !strings.Contains(named.Obj().Pkg().Path(), "internal/") && named.Obj().Pkg().Path() != "sync"
}
