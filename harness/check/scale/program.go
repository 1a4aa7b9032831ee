package scale

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/check/internal/cores"
	"example.com/lockfree/harness/check/internal/instrument"
	"example.com/lockfree/harness/check/internal/spec"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/internal/tool/gobuild"
)

// constructors has each built-in map's, as a package of this module and a function.
var constructors = map[string]string{
	"cachetrie": "cachetrie.NewWith", "cachetrie-nocache": "cachetrie.NewUncached", "shallowctrie": "shallowctrie.NewWith",
	"hyht": "hyht.NewWith", "quadprobe": "quadprobe.NewWith", "xsync3": "harness/peers.XSync3", "xsync4": "harness/peers.XSync4",
	"syncmap": "harness/peers.SyncMap", "rwmutex": "harness/peers.RWMutex", "sharded": "harness/peers.Sharded", "noop": "harness/peers.Noop",
}

// A subject is one map with one pair of types.
type subject struct {
	name   string
	types  [2]string
	number int   // among the arguments of scaler.Main
	misfit error // why it is not among them
}

// A program is all the subjects, instrumented and built.
type program struct {
	*instrument.Program
	workspace  *gobuild.Workspace
	executable string
	subjects   []*subject
	notes      []string
}

func typesOf(c *plan.Cell) [2]string {
	keys := map[string]string{entry.Int: "uint64", entry.UUID: "[16]byte"}
	values := map[string]string{entry.Pointer: "harness.Pointer", entry.Struct: "harness.Struct"}
	return [2]string{cmp.Or(keys[c.ID.Keys], "string"), cmp.Or(values[c.ID.Values], "uint64")}
}

func (p *program) subjectsFor(c *plan.Cell) []*subject {
	return slices.DeleteFunc(slices.Clone(p.subjects), func(s *subject) bool { return s.types != typesOf(c) })
}

func build(ctx context.Context, o Options, cells []*plan.Cell) (_ *program, err error) {
	p := new(program)
	guests, err := gobuild.OpenGuests(ctx, o.With, func(name string) bool { return constructors[name] != "" })
	if err == nil && guests.Workspace == nil {
		guests.Workspace, err = gobuild.Open(ctx, "")
	}
	if p.workspace = guests.Workspace; err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			p.workspace.Close()
		}
	}()
	builtin, err := builtinMaps(o.Maps, guests)
	if err != nil {
		return nil, err
	}
	generated := &gobuild.Generated{Harness: instrument.ScalerPath}
	packages := []string{gobuild.ModulePath + "/harness/peers"}
	var arguments []string
	for _, c := range cells {
		types := typesOf(c)
		if len(p.subjectsFor(c)) > 0 {
			continue
		}
		add := func(name, importPath string, fit gobuild.Fit, misfit error) {
			p.subjects = append(p.subjects, &subject{name, types, len(arguments), misfit})
			for _, note := range fit.Notes {
				p.notes = append(p.notes, name+": "+note)
			}
			if packages = append(packages, importPath); misfit == nil {
				function := map[bool]string{false: "New", true: "NewWith"}[fit.TakesConfig]
				arguments = append(arguments, fmt.Sprintf("scaler.%s[%s](%s),\n", function, generated.Spell(types[:]...), fit.Constructor))
			}
		}
		for _, m := range builtin {
			dir, function, _ := strings.Cut(constructors[m.Name], ".")
			path := gobuild.ModulePath + "/" + dir
			add(m.Name, path, gobuild.Fit{TakesConfig: true, Constructor: fmt.Sprintf("%s.%s[%s]", generated.Import(path), function, generated.Spell(types[:]...))}, nil)
		}
		for _, m := range guests.Maps {
			fit, err := m.Fit(generated, types[0], types[1], gobuild.Racing)
			add(m.Name, m.ImportPath, fit, err)
		}
	}
	if p.Program, err = instrument.Rewrite(ctx, p.workspace, instrument.Subject{ImportPaths: packages, Simulated: true}); err != nil {
		return nil, err
	} else if p.NoRaces != "" {
		return nil, errors.New("ordinary accesses cannot be counted, since " + p.NoRaces)
	}
	p.notes = slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.notes, p.Notes, guests.Notes))))
	main := fmt.Appendf(nil, "package main\nimport %q\n%s%sfunc main() { scaler.Main(\n%s) }\n",
		instrument.ScalerPath, generated.Imports(), generated.Adapters(), strings.Join(arguments, ""))
	if p.executable, err = p.workspace.Build(ctx, main, p.Overlay); err != nil {
		return nil, fmt.Errorf("the maps do not compile once they are instrumented:\n%w", err)
	}
	return p, nil
}

// builtinMaps returns those that are named, or the usual ones if none is.
func builtinMaps(names []string, guests gobuild.Guests) ([]harness.Map, error) {
	if len(names) == 0 {
		return harness.DefaultMaps(), nil
	}
	if names = slices.DeleteFunc(slices.Clone(names), guests.Has); len(names) == 0 {
		return nil, nil
	}
	maps, err := harness.Maps(names...)
	if err != nil {
		return nil, fmt.Errorf("--maps: %w", err)
	}
	return maps, nil
}

func (p *program) run(ctx context.Context, s *subject, c *plan.Cell, job cores.Job) (r cores.Result, err error) {
	if s.misfit != nil {
		return cores.Result{NotApplicable: s.misfit.Error()}, nil
	}
	job.Subject, job.Cell, job.Dirs, job.Wrappers = s.number, *c, p.Dirs, p.Wrappers
	crash, err := instrument.Execute(ctx, p.executable, job, &r, fmt.Sprint(spec.CoresVariable, "=", c.ID.Threads))
	r.Fault = cmp.Or(r.Fault, crash)
	return r, err
}
