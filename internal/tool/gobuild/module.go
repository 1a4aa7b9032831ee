package gobuild

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// module is what the go command reports of a module.
type module struct {
	Path, Version, Dir string
	Main               bool
}

// copyModule makes the private go.mod and go.sum, and finds this module's source.
func (w *Workspace) copyModule(ctx context.Context) error {
	var env struct{ GOMOD, GOWORK string }
	if err := w.runJSON(ctx, &env, "env", "-json", "GOMOD", "GOWORK"); err != nil {
		return err
	}
	if env.GOMOD == "" || env.GOMOD == os.DevNull {
		return noSource(w.home+" is not in a Go module", "go mod init mymodule\n\t")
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

// adoptWorkFile turns the other modules of a go.work file into replace lines,
// since the go command takes no private go.mod in workspace mode.
func (w *Workspace) adoptWorkFile(ctx context.Context, root string) error {
	out, err := w.run(ctx, nil, "list", "-m", "-json")
	if err != nil {
		return err
	}
	modules, err := decodeAll[module](out)
	for _, m := range modules {
		if m.Dir != root {
			err = errors.Join(err, w.replace(ctx, m.Path, m.Dir))
		}
	}
	return err
}

// findSource sets w.Source. It reads go.mod itself, because the go command
// would look for a module that is not replaced on the network.
func (w *Workspace) findSource(ctx context.Context, goMod string) error {
	var file struct {
		Module  module
		Replace []struct{ Old, New module }
	}
	if err := w.runJSON(ctx, &file, "mod", "edit", "-json", w.modFile()); err != nil {
		return fmt.Errorf("%s: %w", goMod, err)
	}
	if file.Module.Path == ModulePath {
		w.Source = filepath.Dir(goMod)
		return nil
	}
	for _, r := range file.Replace {
		if r.Old.Path != ModulePath {
			continue
		}
		w.Source = r.New.Path
		if !filepath.IsAbs(w.Source) {
			w.Source = filepath.Join(filepath.Dir(goMod), w.Source)
		}
		if _, err := os.Stat(filepath.Join(w.Source, "internal", "tool", "gobuild")); err != nil {
			return noSource(fmt.Sprintf("%s replaces it with %s, which is not a clone of it", goMod, r.New.Path), "")
		}
		return nil
	}
	return noSource(goMod+" has no replace line for it", "")
}

func noSource(cause, firstStep string) error {
	return fmt.Errorf("this command compiles code, so it needs the source of %[1]s, and %[2]s.\n"+
		"Run it inside a clone of %[1]s, or point your own module at a clone:\n"+
		"\t%[3]sgo mod edit -require=%[1]s@v0.0.0 -replace=%[1]s=PATH/TO/CLONE",
		ModulePath, cause, firstStep)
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
