package gobuild

import (
	"context"
	"fmt"
	"slices"
)

// Guests are the maps of --with, in the workspace of the first.
type Guests struct {
	*Workspace // nil if there are none
	Maps       []Map
	Notes      []string // of the versions that are built in place of the user's
}

// OpenGuests opens users' packages, and gives each a name that is not reserved, and is no other's.
// The caller closes the workspace.
func OpenGuests(ctx context.Context, packages []string, reserved func(name string) bool) (g Guests, err error) {
	for _, name := range packages {
		if err = g.add(ctx, name, reserved); err != nil {
			g.Close()
			return Guests{}, fmt.Errorf("--with: %w", err)
		}
	}
	return g, nil
}

func (g *Guests) add(ctx context.Context, name string, reserved func(string) bool) error {
	workspace, m, err := OpenMap(ctx, "", name, TheLater)
	if err != nil {
		return err
	}
	if g.Workspace == nil {
		g.Workspace = workspace
	} else if err := g.adopt(ctx, workspace, m); err != nil {
		return err
	}
	for reserved(m.Name) || g.Has(m.Name) {
		m.Name = "my-" + m.Name
	}
	g.Maps = append(g.Maps, m)
	upgrades, err := workspace.upgrades(ctx, m.ImportPath)
	for _, u := range upgrades {
		g.Notes = append(g.Notes, fmt.Sprintf("%s is built with %s %s, and not your %s: the harness needs the later one, "+
			"and a program holds one version of a module", m.Name, u.path, u.built, u.asked))
	}
	return err
}

// adopt makes a map from another module importable, and closes its workspace with this one.
func (w *Workspace) adopt(ctx context.Context, other *Workspace, m Map) error {
	w.adopted = append(w.adopted, other)
	own, err := w.list(ctx, "-e", "--", ".")
	if err != nil || !m.Module.Main || len(own) == 1 && own[0].Module != nil && own[0].Module.Dir == m.Module.Dir || m.Module.Path == ModulePath {
		return err
	}
	if len(own) == 1 && own[0].Module != nil && own[0].Module.Path == m.Module.Path {
		return fmt.Errorf("two of the packages are in different modules named %s: rename one in its go.mod", m.Module.Path)
	}
	return w.replace(ctx, m.Module.Path, m.Module.Dir)
}

// Has reports whether a guest has the name.
func (g Guests) Has(name string) bool {
	return slices.ContainsFunc(g.Maps, func(m Map) bool { return m.Name == name })
}
