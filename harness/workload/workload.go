// Package workload says what the harness asks of a map: a mix of operations
// and a distribution of keys, or a recorded trace. A Workload comes from
// [Preset], [ReadProperties] or [ReadTrace], or is written as a literal.
// docs/workloads.md describes the presets and the file formats.
package workload

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Limits on a workload. Anything larger is refused.
const (
	MaxSize    = 1_000_000_000 // entries, and keys in the key range
	MaxThreads = 4096
)

// Workload is a description of work. The zero value of every field but Name
// and Mix is a sensible default.
type Workload struct {
	Name         string
	Mix          Mix
	Distribution Distribution

	// KeyRange is the number of keys to draw from. Zero means the range at
	// which the mix holds the map at its size.
	KeyRange int

	// Effective makes the share of Toggle count only the updates that change
	// the map, as Synchrobench's -f 1 does.
	Effective bool

	// OwnedKeys gives each worker its own keys, as bustle does: it inserts
	// new ones, deletes its oldest, and draws among those that it has.
	OwnedKeys bool

	// Empty starts from an empty map, and runs as many operations on it as
	// the size says.
	Empty bool

	// Writer has the last of two or more workers do nothing but overwrite, for
	// as long as the others run the mix. Its operations are not counted.
	Writer bool

	// Ordered leaves keys as consecutive numbers instead of scrambling them.
	Ordered bool

	// Trace, if set, is replayed, and the fields above but Name are unused.
	Trace *Trace

	// These apply where the harness's options say nothing.
	Size     int
	Threads  int
	Ops      int64         // operations a round
	Duration time.Duration // of a round; with Ops, whichever comes first ends it
	Rate     float64       // target operations a second while timing latency

	// Warnings holds what a reader found doubtful but could go on with.
	Warnings []string
}

// Validate returns an error if the harness cannot run w.
func (w Workload) Validate() error {
	if w.Name == "" {
		return errors.New("a workload needs a name")
	}
	if w.Trace != nil {
		return w.Trace.validate()
	}
	if err := errors.Join(w.Mix.validate(), w.Distribution.validate()); err != nil {
		return err
	}
	m := w.Mix
	switch {
	case w.KeyRange < 0 || w.KeyRange > MaxSize:
		return fmt.Errorf("the key range must be from 1 to %d", MaxSize)
	case w.Effective && m[Toggle] == 0:
		return errors.New("effective updates need an update rate")
	case m[Toggle] > 0 && m.Has(Insert, Store, Overwrite, ReadModifyWrite, Delete, Compute):
		return errors.New("toggle, Synchrobench's update, cannot be mixed with other writes")
	case w.OwnedKeys && (w.KeyRange > 0 || m[Toggle] > 0):
		return errors.New("owned keys have no key range and no update rate")
	case m[Life] > 0 && (len(m.Ops()) > 1 || w.KeyRange > 0 || w.OwnedKeys || w.Writer):
		return errors.New("life uses maps of its own, so it takes no other operation, no key range, no owned keys and no writer")
	case w.Empty && !m.Has(Insert, Store, Compute):
		return errors.New("a workload that starts empty needs insert, store or compute in its mix")
	}
	return nil
}

// Uses reports whether w calls for op.
func (w Workload) Uses(op Op) bool {
	if w.Trace != nil {
		return w.Trace.mix()[op] > 0
	}
	return w.Mix[op] > 0
}

// String describes the work in one line. It leaves out the name, and the
// defaults that options can override.
func (w Workload) String() string {
	if w.Trace != nil {
		return w.Trace.String()
	}
	parts := []string{w.Mix.String(), w.Distribution.String()}
	add := func(applies bool, text string) {
		if applies {
			parts = append(parts, text)
		}
	}
	add(w.KeyRange > 0, fmt.Sprint("key range ", w.KeyRange))
	add(w.Effective, "counting effective updates")
	add(w.OwnedKeys, "each worker owns its keys")
	add(w.Empty, "starts empty")
	add(w.Writer, "beside one writer, which is not counted")
	add(w.Ordered, "ordered keys")
	return strings.Join(parts, "; ")
}
