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
	gobuild.Guests
	maps []guest
}

// A guest is one user's map.
type guest struct {
	gobuild.Map
	Revision string
	Fits     map[string]gobuild.Fit // by the pair of types, such as "string, uint64"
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
	opened, err := gobuild.OpenGuests(ctx, packages, isBuiltIn)
	if err != nil {
		return nil, err
	}
	g := &guests{Guests: opened}
	for _, m := range g.Maps {
		revision, err := g.Revision(ctx, m.ImportPath)
		if err != nil {
			g.Close()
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

// standIns carry the guests' names, so that a sweep can be checked before it is compiled.
func (g *guests) standIns() []harness.Map {
	var maps []harness.Map
	for _, m := range g.maps {
		maps = append(maps, harness.AddTypesWith(harness.Map{Name: m.Name, Revision: m.Revision}, peers.Noop[uint64, uint64]))
	}
	return maps
}

// fit finds the map's constructors for the pairs of types that the grids may call for, and
// warns of whatever makes the race other than the user would think.
func (m *guest) fit(c *console, generated *gobuild.Generated, grids []harness.Grid) error {
	keyTypes := map[string]string{harness.IntKeys: "uint64", harness.UUIDKeys: "[16]byte"}
	valueTypes := map[string]string{harness.PointerValues: "harness.Pointer", harness.StructValues: "harness.Struct"}
	pairs := [][2]string{{"uint64", "uint64"}, {"string", "uint64"}} // a trace may have either
	for _, grid := range grids {
		for _, key := range slices.Concat(grid.Keys, []string{harness.IntKeys, harness.StringKeys}) {
			for _, value := range slices.Concat(grid.Values, []string{harness.WordValues}) {
				pairs = append(pairs, [2]string{cmp.Or(keyTypes[key], "string"), cmp.Or(valueTypes[value], "uint64")})
			}
		}
	}
	var notes []string
	var misfit error
	m.Fits = make(map[string]gobuild.Fit)
	for i, pair := range pairs {
		if slices.Index(pairs, pair) < i {
			continue
		}
		if fit, err := m.Fit(generated, pair[0], pair[1], gobuild.Racing); err == nil {
			m.Fits[pair[0]+", "+pair[1]], notes = fit, append(notes, fit.Notes...)
		} else if misfit = cmp.Or(misfit, err); i == 0 {
			notes = append(notes, fmt.Sprintf("%v, so it is n/a with integer keys: try --keys string", err))
		}
	}
	if len(m.Fits) == 0 {
		return fmt.Errorf("%s cannot be raced: %w, and the harness's keys and values take 64 bits", m.Name, misfit)
	}
	slices.Sort(notes)
	for _, note := range slices.Compact(notes) {
		warn(c, m.Name+": "+note)
	}
	return nil
}

// run is harness.Run in the generated program.
func (g *guests) run(c *console, s sweep) error {
	warn(c, g.Notes...)
	generated := new(gobuild.Generated)
	for i := range g.maps {
		if err := g.maps[i].fit(c, generated, s.Grids); err != nil {
			return fmt.Errorf("--with: %w", err)
		}
	}
	var source bytes.Buffer
	if err := template.Must(template.New("").Parse(guestProgram)).Execute(&source, map[string]any{"Maps": g.maps, "Generated": generated, "Mark": eventMark}); err != nil {
		return err
	}
	program, err := g.Build(c.ctx, source.Bytes(), nil)
	if err != nil {
		return fmt.Errorf("--with: %w", err)
	}
	if s.Options.Commit == "" {
		s.Options.Commit = gitCommit(g.Source)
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
