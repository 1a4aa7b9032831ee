package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"text/template"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/internal/tool/gobuild"
)

// guests are the maps of --with. Since they are not in this program, the whole
// sweep runs in a generated one that has them too. It is sent the sweep, and
// sends back what the harness would have told this one.
type guests struct {
	workspace *gobuild.Workspace
	maps      []guest
}

// A guest is one user's map.
type guest struct {
	gobuild.Map
	Revision string
	Types    []string // the type arguments that it is to be compiled with, such as "string, uint64"
}

//go:embed run_with.go.tmpl
var guestProgram string

// eventMark starts a line that is an event, and not something that a guest printed.
const eventMark = "\x1ecompare "

// event is one message from the generated program. The last has no Progress or Checkpoint.
type event struct {
	Progress   *harness.Progress
	Checkpoint *results.Run
	Error      string
	Fault      bool
}

func openGuests(ctx context.Context, packages []string) (*guests, error) {
	g := new(guests)
	for _, name := range packages {
		workspace, m, err := gobuild.OpenMap(ctx, "", name)
		if err != nil {
			g.close()
			return nil, fmt.Errorf("--with: %w", err)
		}
		if g.workspace == nil {
			g.workspace = workspace
		} else {
			workspace.Close()
		}
		for isBuiltIn(m.Name) || g.has(m.Name) {
			m.Name = "my-" + m.Name
		}
		revision, err := g.workspace.Revision(ctx, m.ImportPath)
		if err != nil {
			g.close()
			return nil, fmt.Errorf("--with: %w", err)
		}
		g.maps = append(g.maps, guest{Map: m, Revision: revision})
	}
	return g, nil
}

func isBuiltIn(name string) bool {
	_, err := harness.Maps(name)
	return err == nil
}

func (g *guests) has(name string) bool {
	return slices.ContainsFunc(g.maps, func(m guest) bool { return m.Name == name })
}

// standIns carry the guests' names, so that a sweep can be checked before it is compiled.
func (g *guests) standIns() []harness.Map {
	var maps []harness.Map
	for _, m := range g.maps {
		maps = append(maps, harness.AddTypesWith(harness.Map{Name: m.Name, Revision: m.Revision}, peers.Noop[uint64, uint64]))
	}
	return maps
}

func (g *guests) close() {
	if g.workspace != nil {
		g.workspace.Close()
	}
}

// typesFor returns the pairs of types that the grids may call for, and that the map's
// constructors compile with.
func (g *guests) typesFor(ctx context.Context, m gobuild.Map, grids []harness.Grid) []string {
	keyTypes := map[string]string{harness.IntKeys: "uint64", harness.UUIDKeys: "[16]byte"}
	valueTypes := map[string]string{harness.WordValues: "uint64", harness.PointerValues: "harness.Pointer", harness.StructValues: "harness.Struct"}
	types := []string{"uint64, uint64", "string, uint64"} // which every guest has
	tried := slices.Clone(types)
	for _, grid := range grids {
		if grid.Keys == nil {
			grid.Keys = []string{harness.IntKeys, harness.StringKeys} // a trace may have either
		}
		for _, key := range grid.Keys {
			for _, value := range grid.Values {
				tried = append(tried, cmp.Or(keyTypes[key], "string")+", "+valueTypes[value])
			}
			if grid.Values == nil {
				tried = append(tried, cmp.Or(keyTypes[key], "string")+", uint64")
			}
		}
	}
	slices.Sort(tried)
	for _, pair := range slices.Compact(tried) {
		if !slices.Contains(types, pair) && g.workspace.Probe(ctx, m, pair) == nil {
			types = append(types, pair)
		}
	}
	return types
}

// run is harness.Run in the generated program.
func (g *guests) run(c *console, s sweep) error {
	for i := range g.maps {
		g.maps[i].Types = g.typesFor(c.ctx, g.maps[i].Map, s.Grids)
	}
	var source bytes.Buffer
	if err := template.Must(template.New("").Parse(guestProgram)).Execute(&source, map[string]any{"Maps": g.maps, "Mark": eventMark}); err != nil {
		return err
	}
	program, err := g.workspace.Build(c.ctx, source.Bytes(), nil)
	if err != nil {
		return fmt.Errorf("--with: %w", err)
	}
	if s.Options.Commit == "" {
		s.Options.Commit = gitCommit(g.workspace.Source)
	}
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	child := exec.CommandContext(ctx, program)
	var crash bytes.Buffer
	child.Stderr = &crash
	stdin, errIn := child.StdinPipe()
	stdout, errOut := child.StdoutPipe()
	if err := errors.Join(errIn, errOut, child.Start()); err != nil {
		return fmt.Errorf("--with: %w", err)
	}
	// If the program dies before it has read this, follow reports that.
	go gob.NewEncoder(stdin).Encode(s)
	err = follow(stdout, stdin, c.stderr, s.Options)
	cancel()
	child.Wait()
	io.Copy(c.stderr, &crash)
	return err
}

// follow passes events on until the program ends. It answers each, so that
// saving and printing are done before the next measurement begins.
func follow(events io.Reader, answers, stderr io.Writer, o harness.Options) error {
	lines := bufio.NewReader(events)
	var running *harness.Progress
	var saved results.Run
	for {
		line, err := lines.ReadBytes('\n')
		printed, message, isEvent := bytes.Cut(line, []byte(eventMark))
		stderr.Write(printed)
		if err != nil {
			// Such as a fatal "concurrent map writes", which cannot be recovered.
			return crashed(saved, running, o)
		}
		if !isEvent {
			continue
		}
		var e event
		if err := json.Unmarshal(message, &e); err != nil {
			return fmt.Errorf("--with: %w", err)
		}
		switch {
		case e.Progress != nil:
			running = e.Progress
			o.Progress(*e.Progress)
		case e.Checkpoint != nil:
			saved, running = *e.Checkpoint, nil
			if err := o.Checkpoint(saved); err != nil {
				return err
			}
		case e.Error != "":
			return guestError{e.Error, e.Fault}
		default:
			return nil
		}
		answers.Write([]byte{'\n'})
	}
}

var errCrashed = fmt.Errorf("%w: the program crashed", harness.ErrFault)

// crashed records the failure of the map whose turn it was, so that no report ranks
// it on its earlier cells. The cell has no fingerprint, since it is not finished.
func crashed(saved results.Run, running *harness.Progress, o harness.Options) error {
	if running == nil {
		return fmt.Errorf("%w outside any map's turn", errCrashed)
	}
	failure := results.Result{Map: running.Map, Status: results.Panicked, Reason: "it crashed the program"}
	saved.Cells = append(saved.Cells, results.Cell{CellID: running.Cell, Results: []results.Result{failure}})
	return errors.Join(fmt.Errorf("%w in %s on %s with seed %d", errCrashed, running.Map, running.Cell.Label(), o.Seed), o.Checkpoint(saved))
}

// guestError is an error of harness.Run in the generated program.
type guestError struct {
	text  string
	fault bool
}

func (e guestError) Error() string        { return e.text }
func (e guestError) Is(target error) bool { return e.fault && target == harness.ErrFault }
