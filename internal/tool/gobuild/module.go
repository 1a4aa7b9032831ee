package gobuild

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Module is what the go command reports of a module.
type Module struct {
	Path, Version, Dir string
	GoVersion          string
	Main               bool
	Replace            *Module
}

// built returns the version that is built, or "" for a directory.
func (m Module) built() string {
	if m.Replace != nil {
		return m.Replace.Version
	}
	return m.Version
}

// copyModule makes the private go.mod and go.sum, and finds this module's source.
func (w *Workspace) copyModule(ctx context.Context) error {
	var env struct{ GOMOD, GOWORK string }
	if err := w.runJSON(ctx, &env, "env", "-json", "GOMOD", "GOWORK"); err != nil {
		return err
	}
	if env.GOMOD == "" || env.GOMOD == os.DevNull {
		if err := w.newModule(); err != nil {
			return err
		}
		env.GOMOD, env.GOWORK = filepath.Join(w.home, "go.mod"), ""
	}
	if err := concatenate(w.modFile(), env.GOMOD); err != nil {
		return err
	}
	if env.GOWORK != "" && env.GOWORK != "off" {
		if err := w.adoptWorkFile(ctx, filepath.Dir(env.GOMOD)); err != nil {
			return err
		}
	}
	if err := w.findSource(ctx, env.GOMOD); err != nil {
		return err
	}
	return concatenate(filepath.Join(w.scratch, "go.sum"),
		filepath.Join(filepath.Dir(env.GOMOD), "go.sum"), filepath.Join(w.Source, "go.sum"))
}

// newModule moves the workspace's home to a module that has a copy of the home's Go files.
func (w *Workspace) newModule() error {
	from := w.home
	w.home = filepath.Join(w.scratch, "home", filepath.Base(from))
	files, _ := os.ReadDir(from) // a home that cannot be read has no package in it
	err := errors.Join(os.MkdirAll(w.home, 0o700), os.WriteFile(filepath.Join(w.home, "go.mod"), fmt.Appendf(nil, "module local.test/m%x\n\ngo 1.26.0\n", crc32.ChecksumIEEE([]byte(from))), 0o600))
	for _, file := range files {
		if name := file.Name(); !file.IsDir() && slices.Contains([]string{".go", ".s"}, filepath.Ext(name)) {
			err = errors.Join(err, concatenate(filepath.Join(w.home, name), filepath.Join(from, name)))
		}
	}
	return err
}

// adoptWorkFile turns the other modules of a go.work file into replace lines,
// since the go command takes no private go.mod in workspace mode.
func (w *Workspace) adoptWorkFile(ctx context.Context, root string) error {
	out, err := w.run(ctx, nil, "list", "-m", "-json")
	if err != nil {
		return err
	}
	modules, err := decodeAll[Module](out)
	for _, m := range modules {
		if m.Dir != root {
			err = errors.Join(err, w.replace(ctx, m.Path, m.Dir))
		}
	}
	return err
}

// findSource sets w.Source: to the clone that go.mod is in or points at, or else to the
// source that this program carries. It reads go.mod itself, because the go command
// would look for a module that is not replaced on the network.
func (w *Workspace) findSource(ctx context.Context, goMod string) (err error) {
	var file struct {
		Module  Module
		Go      string
		Require []Module
		Replace []struct{ Old, New Module }
	}
	if err := w.runJSON(ctx, &file, "mod", "edit", "-json", w.modFile()); err != nil {
		return fmt.Errorf("%s: %w", goMod, err)
	}
	if file.Module.Path == ModulePath {
		w.Source = filepath.Dir(goMod)
		return nil
	}
	// Requiring this module raises the go line, and Go 1.22 changed the meaning of loop variables.
	if version.Compare("go"+file.Go, "go1.22") < 0 {
		w.language = []string{"-gcflags=" + file.Module.Path + "/...=-lang=go1.21"}
	}
	w.required = file.Require
	for _, r := range file.Replace {
		w.required = slices.DeleteFunc(w.required, func(m Module) bool { return m.Path == r.Old.Path })
		if dir := r.New.Path; r.Old.Path == ModulePath {
			if !filepath.IsAbs(dir) {
				dir = filepath.Join(filepath.Dir(goMod), dir)
			}
			if isClone(dir) {
				w.Source = dir
			}
		}
	}
	if w.Unpacked = w.Source == ""; w.Unpacked {
		if w.Source, err = unpackSource(); err != nil {
			return fmt.Errorf("unpacking the source of %s: %w", ModulePath, err)
		}
	}
	_, err = w.run(ctx, nil, "mod", "edit", "-require="+ModulePath+"@v0.0.0", "-replace="+ModulePath+"="+w.Source, w.modFile())
	return err
}

// isClone reports whether dir has this module's source.
func isClone(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "internal", "tool", "gobuild"))
	return err == nil
}

// An upgrade is a module that would be built at a later version than the user's
// go.mod asks for, because this module requires that.
type upgrade struct{ path, asked, built string }

// upgrades returns those among the imports of a package.
func (w *Workspace) upgrades(ctx context.Context, importPath string) ([]upgrade, error) {
	packages, err := w.list(ctx, "-deps", "--", importPath, ModulePath) // only an import brings in this module's requirements
	var all []upgrade
	for _, asked := range w.required {
		i := slices.IndexFunc(packages, func(p Package) bool { return p.Module != nil && p.Module.Path == asked.Path })
		if i >= 0 && packages[i].Module.Replace == nil && packages[i].Module.Version != asked.Version {
			all = append(all, upgrade{asked.Path, asked.Version, packages[i].Module.Version})
		}
	}
	return all, err
}

// undoUpgrades holds a package's imports to the versions that the user asks for.
func (w *Workspace) undoUpgrades(ctx context.Context, importPath string) error {
	upgrades, err := w.upgrades(ctx, importPath)
	for _, u := range upgrades {
		err = errors.Join(err, w.replace(ctx, u.path, u.path+"@"+u.asked))
	}
	return err
}

func (w *Workspace) replace(ctx context.Context, path, dir string) error {
	_, err := w.run(ctx, nil, "mod", "edit", "-replace="+path+"="+dir, w.modFile())
	return err
}

func (w *Workspace) runJSON(ctx context.Context, result any, args ...string) error {
	out, err := w.run(ctx, nil, args...)
	if err != nil {
		return err
	}
	return json.Unmarshal(out, result)
}

// decodeAll reads the stream of JSON objects that "go list" prints.
func decodeAll[T any](stream []byte) ([]T, error) {
	var all []T
	for decoder := json.NewDecoder(bytes.NewReader(stream)); decoder.More(); {
		var one T
		if err := decoder.Decode(&one); err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, nil
}

// concatenate writes the lines of those sources that exist to target.
func concatenate(target string, sources ...string) error {
	var all []byte
	for _, source := range sources {
		text, err := os.ReadFile(source)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		all = append(append(all, text...), '\n')
	}
	return os.WriteFile(target, all, 0o600)
}
