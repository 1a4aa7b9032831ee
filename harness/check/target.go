package check

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/instrument"
	"example.com/lockfree/harness/check/internal/spec"
	"example.com/lockfree/internal/tool/gobuild"
)

// variant is one instantiation of a map's package.
type variant struct {
	name    string
	subject string // the argument of driver.Main for it, in which one of Maps is called subject
	scaled  bool   // built with the target's thresholds lowered

	number     int // its place among the target's variants, which tokens hold
	executable string
	program    *instrument.Program
}

// target is a map's package, and the ways in which it is checked.
type target struct {
	name     string
	variants []*variant
	traits   spec.Traits
	scaling  []instrument.Edit
	fault    []instrument.Edit

	workspace  *gobuild.Workspace
	importPath string
	generated  *gobuild.Generated // for a user's map
	notes      []string
	leftOut    []Omission // types
}

// Maps returns the names of this module's maps.
func Maps() []string { return []string{"cachetrie", "shallowctrie", "hyht", "quadprobe"} }

func subject(constructor, key string) string {
	return fmt.Sprintf("driver.%[1]s[%[2]s](subject.%[1]s[%[2]s, uint64])", constructor, key)
}

// ownTarget describes one of Maps.
//
// Some paths open only in a map of thousands of keys, where one call has too
// many steps to preempt twice. A scaled variant reaches them with a few keys.
func ownTarget(name string) *target {
	integers, scaled := subject("NewWith", "uint64"), "scaled down"
	t := &target{traits: spec.Traits{AllAtomic: true, ZeroValue: true}, variants: []*variant{{name: "Map[uint64, uint64]", subject: integers}}}
	switch name {
	case "cachetrie":
		t.variants = append(t.variants, &variant{name: "Map[uint64, uint64], " + scaled, subject: integers, scaled: true})
		t.scaling = cachetrieScaling
	case "shallowctrie":
		t.variants = append(t.variants, &variant{name: "Map[uint64, uint64], " + scaled, subject: integers, scaled: true})
		t.traits.AtomicRange, t.scaling = true, shallowctrieScaling
	case "hyht":
		t.variants = []*variant{
			{name: "Map[uint64, uint64], entries inline", subject: integers},
			{name: "Map[string, uint64], pointers in the slots", subject: subject("NewWith", "string")},
			{name: "Map[uint64, uint64], " + scaled, subject: integers, scaled: true},
			{name: "Map[string, uint64], entry pointers, " + scaled, subject: subject("NewWith", "string"), scaled: true},
		}
		t.scaling = hyhtScaling
	case "quadprobe":
		t.variants = append(t.variants,
			&variant{name: "Set[uint64]", subject: "driver.NewSetWith[uint64](subject.NewSetWith[uint64])"},
			&variant{name: "Map[uint64, uint64], " + scaled, subject: integers, scaled: true},
			&variant{name: "Map[string, uint64], pointers in the cells", subject: subject("NewWith", "string")},
			&variant{name: "Map[string, uint64], entry pointers, " + scaled, subject: subject("NewWith", "string"), scaled: true})
		t.scaling = quadprobeScaling
	}
	return t
}

func openTarget(ctx context.Context, options Options) (*target, error) {
	name := cmp.Or(options.Map, ".")
	fault, err := findFault(name, options.Fault)
	if err != nil {
		return nil, err
	}
	workspace, m, err := openPackage(ctx, name)
	if err != nil {
		return nil, err
	}
	var t *target
	if own := strings.TrimPrefix(m.ImportPath, gobuild.ModulePath+"/"); slices.Contains(Maps(), own) {
		t = ownTarget(own)
	} else {
		t = usersTarget(m)
	}
	t.name, t.fault, t.workspace, t.importPath = cmp.Or(options.Map, m.ImportPath), fault.edits, workspace, m.ImportPath
	t.traits.AtomicRange = t.traits.AtomicRange || options.AtomicRange
	if options.Fault != "" { // an exercise should show in the code as it is
		t.variants = slices.DeleteFunc(t.variants, func(v *variant) bool { return v.scaled })
	}
	for i, v := range t.variants {
		v.number = i
	}
	return t, nil
}

func openPackage(ctx context.Context, name string) (*gobuild.Workspace, gobuild.Map, error) {
	if slices.Contains(Maps(), name) { // its constructors need no checking
		workspace, err := gobuild.Open(ctx, "")
		return workspace, gobuild.Map{Package: gobuild.Package{ImportPath: gobuild.ModulePath + "/" + name}}, err
	}
	if _, err := os.Stat(name); err != nil && !strings.ContainsAny(name, `/\.`) {
		return nil, gobuild.Map{}, fmt.Errorf("unknown map %q: name one of %s, or a package such as ./mymap", name, strings.Join(Maps(), ", "))
	}
	return gobuild.OpenMap(ctx, "", name, gobuild.TheUsers)
}

func usersTarget(m gobuild.Map) *target {
	t := &target{generated: new(gobuild.Generated)}
	for _, key := range []struct{ name, kind string }{{"uint64", "integer keys"}, {"string", "string keys"}} {
		fit, err := m.Fit(t.generated, key.name, "uint64", gobuild.AnyWidth)
		if err != nil {
			t.leftOut = append(t.leftOut, Omission{key.kind, err.Error()})
			continue
		}
		driver := "NewWith"
		if t.notes = fit.Notes; !fit.TakesConfig {
			driver = "New"
			t.notes = append(t.notes, "it takes no lockfree.Config, so keys were made to collide only if it hashes them with hash/maphash, hash/fnv or the runtime")
		}
		t.variants = append(t.variants, &variant{name: fit.Name, subject: fmt.Sprintf("driver.%s[%s](%s)", driver, key.name, fit.Constructor)})
	}
	return t
}
