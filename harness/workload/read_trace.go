package workload

import (
	"fmt"
	"io"
	"path/filepath"

	"example.com/lockfree/harness/internal/trace"
)

// TraceFormat settles what ReadTrace cannot tell from the file. A column is
// named by its heading, or by its number counting from 1.
type TraceFormat struct {
	KeyColumn string // or "line", which takes each whole line as a key
	OpColumn  string // or "none"
}

// TraceOptions say how to read a trace. The zero value reads all of a file
// whose format is plain, to be replayed on an empty map.
type TraceOptions struct {
	Format  string      // a name from [TraceFormats], in place of the guess
	Columns TraceFormat // of a table
	Limit   int64       // the most accesses to take, or 0 for all
	Load    *Trace      // a load phase: the keys that it leaves fill the map, untimed
}

// A NamedFormat is a layout of traces.
type NamedFormat struct{ Name, Description string }

// TraceFormats returns the layouts that [TraceOptions.Read] knows.
func TraceFormats() []NamedFormat {
	var list []NamedFormat
	for _, f := range trace.Formats {
		list = append(list, NamedFormat{f.Name, f.Description})
	}
	return list
}

// ReadTrace is [TraceOptions.Read] with no options but the columns.
func ReadTrace(path string, r io.Reader, format TraceFormat) (Workload, error) {
	return TraceOptions{Columns: format}.Read(path, r)
}

var traceOps = [...]Op{trace.Fetch: Fetch, trace.Load: Load, trace.Insert: Insert, trace.Store: Store,
	trace.Overwrite: Overwrite, trace.Delete: Delete, trace.Compute: Compute}

// Read reads a trace, compressed or not. It refuses a file whose format it would have
// to guess. Errors cite path, and the workload is named after its last element.
func (o TraceOptions) Read(path string, r io.Reader) (Workload, error) {
	w, hasLoadPhase, err := o.read(path, r)
	if err == nil {
		w.Warnings = append(w.Warnings, w.Trace.doubts(path, hasLoadPhase)...)
	}
	return w, err
}

// ReadLoad is Read for a load phase. It takes the whole file, and refuses one that leaves no key.
func (o TraceOptions) ReadLoad(path string, r io.Reader) (t *Trace, warnings []string, err error) {
	w, _, err := TraceOptions{Format: o.Format, Columns: o.Columns}.read(path, r)
	if err == nil && len(w.Trace.keysLeft()) == 0 {
		err = fmt.Errorf("%s: a load phase must leave keys in the map, and this one (%v) leaves none", path, w.Trace.mix())
	}
	return w.Trace, w.Warnings, err
}

func (o TraceOptions) read(path string, r io.Reader) (w Workload, hasLoadPhase bool, err error) {
	options := trace.Options{Format: o.Format, Columns: trace.Columns{Key: o.Columns.KeyColumn, Op: o.Columns.OpColumn}, Limit: max(o.Limit, 0)}
	if o.Load != nil {
		if err := o.Load.validate(); err != nil {
			return w, false, fmt.Errorf("the load phase: %w", err)
		}
		options.Loaded = o.Load.keysLeft()
	}
	read, err := trace.Read(path, r, options)
	if err != nil {
		return w, false, err
	}
	t := &Trace{Keys: read.Keys, Accesses: read.Accesses, Loaded: len(options.Loaded), Reading: read.Reading}
	if read.Ops != nil {
		t.Ops = make([]Op, len(read.Ops))
		for i, op := range read.Ops {
			t.Ops[i] = traceOps[op]
		}
	}
	if int64(len(t.Accesses)) == o.Limit {
		t.Reading += ", and cut short"
	}
	return Workload{Name: filepath.Base(path), Trace: t, Warnings: read.Warnings}, read.HasLoadPhase, nil
}

// replay runs the trace in order on a model of the map. It returns which keys are
// left, and how many of its plain loads miss.
func (t *Trace) replay() (present []bool, loads, misses int) {
	present = make([]bool, len(t.Keys))
	for number := range t.Loaded {
		present[number] = true
	}
	for i, number := range t.Accesses {
		switch {
		case t.Ops == nil || t.Ops[i] != Load && t.Ops[i] != Overwrite:
			present[number] = t.Ops == nil || t.Ops[i] != Delete
		case t.Ops[i] == Load && !present[number]:
			loads, misses = loads+1, misses+1
		case t.Ops[i] == Load:
			loads++
		}
	}
	return present, loads, misses
}

func (t *Trace) keysLeft() (keys []string) {
	present, _, _ := t.replay()
	for number, key := range t.Keys {
		if present[number] {
			keys = append(keys, key)
		}
	}
	return keys
}

// doubts points out the signs of a wrong column, or of a missing load phase.
func (t *Trace) doubts(path string, hasLoadPhase bool) (doubts []string) {
	const fewest = 20 // accesses, to judge from
	if n, distinct := len(t.Accesses), t.distinct(); n >= fewest && distinct-distinct/20 > n-n/10 && t.Loaded == 0 && t.mix().Share(Insert) < 1 {
		doubts = append(doubts, fmt.Sprintf("%s: nearly every key is distinct (%d in %d accesses); is the key a time or a row's number? --key-column names another",
			path, distinct, n))
	}
	if t.Ops == nil {
		return doubts
	}
	switch _, loads, misses := t.replay(); {
	case misses > 0 && misses >= loads-loads/100:
		how := "every"
		if misses < loads {
			how = "nearly every"
		}
		doubts = append(doubts, fmt.Sprintf("%s: %s load will miss, since nothing stores its key first; --load FILE fills the map beforehand, "+
			"and --op-column none inserts on a miss, as a cache would", path, how))
	case misses > 0 && hasLoadPhase && t.Loaded == 0:
		doubts = append(doubts, fmt.Sprintf("%s: %d of its %d loads will miss; give its load phase with --load FILE", path, misses, loads))
	}
	return doubts
}
