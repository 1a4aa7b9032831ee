// Package results defines what a benchmark run saves, and reads, writes and merges it.
//
// A [File] holds runs. A [Run] is one invocation on one machine, and holds cells. A [Cell] is one
// point of the grid (workload, kinds of key and value, size, threads, hash), and holds a [Result] for each map.
// Results are raw measurements: medians, intervals and ratios are left to package report, so that a
// saved file can be analysed again.
//
// The JSON form is described in docs/results-format.md. Every later release opens a file that this
// one wrote.
package results

import (
	"fmt"
	"slices"
	"time"

	"example.com/lockfree/internal/tool/literal"
)

// Version is the newest format that this package reads, and the one that it writes.
const Version = 2

// A File is the content of a results file: one run, or several after a [Merge].
type File struct {
	Version int   `json:"version"`
	Runs    []Run `json:"runs"`
}

// New returns a File of the current version that holds runs.
func New(runs ...Run) *File {
	return &File{Version: Version, Runs: runs}
}

// A Run is one invocation of the harness on one machine.
type Run struct {
	Machine  Machine   `json:"machine"`
	Build    Build     `json:"build"`
	Command  []string  `json:"command,omitempty"` // the words of the command line, "compare" first
	Started  time.Time `json:"started,omitzero"`
	Settings Settings  `json:"settings"`
	Shard    Shard     `json:"shard,omitzero"`

	// Planned counts the cells that the run set out to measure, in its own shard.
	// It exceeds len(Cells) if the run was cut short.
	Planned int `json:"planned,omitempty"`

	Warnings []string `json:"warnings,omitempty"` // about the whole run
	Cells    []Cell   `json:"cells"`              // finished cells only
}

// A Machine describes the hardware. It names neither the host nor the user, so two computers of one
// kind are equal.
type Machine struct {
	OS          string `json:"os"`
	Arch        string `json:"arch"`
	CPU         string `json:"cpu,omitempty"` // the model's name
	Cores       int    `json:"cores"`         // logical CPUs
	GOMAXPROCS  int    `json:"gomaxprocs,omitempty"`
	MemoryBytes int64  `json:"memory_bytes,omitempty"`
}

// A Build identifies the code that was measured.
type Build struct {
	GoVersion string `json:"go_version"`
	Commit    string `json:"commit,omitempty"`
	Modified  bool   `json:"modified,omitempty"` // the tree differed from Commit
}

// Settings are the choices that hold for every cell of a run.
type Settings struct {
	Seed     uint64        `json:"seed"`
	Rounds   int           `json:"rounds"`
	Duration time.Duration `json:"duration_ns,omitempty"` // of a round; zero if Ops ends it
	Ops      int64         `json:"ops,omitempty"`         // in a round; zero if Duration ends it
	Warmup   time.Duration `json:"warmup_ns,omitempty"`
	Baseline string        `json:"baseline,omitempty"` // the map that ratios are taken against
	Sizing   string        `json:"sizing,omitempty"`   // the sizing rule of all maps, as a sentence

	// Other holds any further setting that changes the figures, such as GOGC, by name.
	Other map[string]string `json:"other,omitempty"`

	// Precision is the margin down to which rounds were added to a cell, or zero.
	Precision float64 `json:"precision,omitempty"`
}

// A Shard is piece Index, counted from 1, of a sweep split into Count pieces.
// The zero Shard is a whole sweep.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// A CellID is a point of the grid. No two cells of a run have the same one.
type CellID struct {
	Workload string `json:"workload"`
	Keys     string `json:"keys"` // such as "int" or "string"
	Size     int    `json:"size"` // entries
	Threads  int    `json:"threads"`
	Hash     string `json:"hash,omitempty"`   // empty means "default"
	Values   string `json:"values,omitempty"` // empty means "word"
}

// Conditions names the types, size and threads, for a message.
func (id CellID) Conditions() string {
	text := literal.Text(id.Keys) + " keys"
	if id.Values != "" {
		text += ", " + literal.Text(id.Values) + " values"
	}
	return fmt.Sprintf("%s, size %d, threads %d", text, id.Size, id.Threads)
}

// Label names the cell, for a message.
func (id CellID) Label() string {
	return fmt.Sprintf("%s (%s)", literal.Text(id.Workload), id.Conditions())
}

// A Cell holds what every map did at one point of the grid, in interleaved rounds.
type Cell struct {
	CellID

	// Description says what the workload does: its mix and distribution, or a trace's length.
	// It does not vary with size or threads.
	Description string `json:"description,omitempty"`

	// Fingerprint is a digest of all that defines the cell's work, a trace's content included.
	// A resumed run keeps a cell only if the fingerprint is still the same.
	Fingerprint string `json:"fingerprint,omitempty"`

	Warnings []string `json:"warnings,omitempty"`
	Results  []Result `json:"results"`
}

// Cell returns the run's cell at id, or nil.
func (r *Run) Cell(id CellID) *Cell {
	if i := slices.IndexFunc(r.Cells, func(c Cell) bool { return c.CellID == id }); i >= 0 {
		return &r.Cells[i]
	}
	return nil
}

// Result returns the named map's result in the cell, or nil.
func (c *Cell) Result(name string) *Result {
	if i := slices.IndexFunc(c.Results, func(r Result) bool { return r.Map == name }); i >= 0 {
		return &c.Results[i]
	}
	return nil
}

// Failed reports whether any map gave a wrong answer, panicked or hung.
func (f *File) Failed() bool {
	for _, run := range f.Runs {
		for _, cell := range run.Cells {
			if slices.ContainsFunc(cell.Results, func(r Result) bool { return r.Status.Failed() }) {
				return true
			}
		}
	}
	return false
}
