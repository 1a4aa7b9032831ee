// Package trace reads recorded accesses in the formats that their publishers use.
//
// Each format has a small [reader], which says whether the start of a file is surely in
// that format, and hands its accesses to a builder. A file that none is sure of is refused:
// a benchmark of a misread trace looks just like a right one.
package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/input"
	"example.com/lockfree/harness/internal/suggest"
)

// maxBytes is the limit on a trace after decompression.
const maxBytes = 4 << 30

// A Trace is what a file held.
type Trace struct {
	Keys     []string // the distinct keys: those of Options.Loaded, and then the rest as they came
	Accesses []uint32 // indexes into Keys
	Ops      []Op     // one for each access, or nil if the file has none

	Reading      string // what the file was taken for
	HasLoadPhase bool   // its format comes with a file that fills the map
	Warnings     []string
}

// Options settle what a file does not make plain.
type Options struct {
	Format string // the name of one of Formats, or "" to tell it from the file
	Columns
	Limit  int64    // the most accesses to take, or 0 for all
	Loaded []string // distinct keys that are numbered first
}

// Columns are named by their headings, or by their numbers counting from 1.
type Columns struct {
	Key string // or WholeLine
	Op  string // or NoOps
}

// Values of Columns.
const (
	WholeLine = "line"
	NoOps     = "none"
)

// A reader knows one format.
type reader interface {
	// fits reports whether the start of a file, with its name, is surely in the format.
	fits(*source) bool

	// read adds every access to the builder, and stops at the builder's first error.
	read(*source, *builder) error
}

// A Format is a layout of traces.
type Format struct {
	Name, Description string
	reader            reader
	columns           Columns // where a reader that is no table finds them, if a table would too
}

// Formats lists the formats, in the order in which they are tried.
var Formats = []Format{
	{"oraclegeneral", "libCacheSim's binary records of 24 bytes: time, id, size, next access", oracleGeneral{}, Columns{}},
	{"int32be", "packed big-endian 32-bit integers, as in cache2k's traces", packed{4, bigEndian, cache2kNames}, Columns{}},
	{"int64be", "packed big-endian 64-bit integers, as in Corda's and Scarab's traces", packed{8, bigEndian, cordaNames}, Columns{}},
	{"int32le", "packed little-endian 32-bit integers", packed{4, littleEndian, nil}, Columns{}},
	{"int64le", "packed little-endian 64-bit integers", packed{8, littleEndian, nil}, Columns{}},

	{"ycsb", "what YCSB prints with its basic database: operation, table, key, fields", ycsb{}, Columns{"3", "1"}},
	{"index-microbench", "YCSB's log cut down to operation and key", indexMicrobench{}, Columns{"2", "1"}},
	{"twitter", "Twitter's cache traces: time, key, key size, value size, client, operation, TTL", twitter{}, Columns{"2", "6"}},
	{"arc", "the ARC traces: a row is a first block, a number of blocks, and two more fields", arc{}, Columns{}},
	{"lirs", "the LIRS traces: an integer a line, and * for no access", lirs{}, Columns{"1", ""}},
	{"webcachesim", "time, id, size and perhaps more, with spaces, as in AdaptSize's and LRB's Wikipedia traces", webcachesim{}, Columns{"2", ""}},
	{"wikibench", "Wikibench's Wikipedia traces: counter, time, URL, and - or save", wikibench{}, Columns{"3", "4"}},
	{"address", "UCSD's address traces: l or s, an address in hexadecimal, a count", address{}, Columns{"2", "1"}},

	{"meta", "Meta's kvcache traces: a row under the headings key, op and op_count is that many requests", meta, Columns{}},
	{"meta-block", "Meta's storage traces, with the headings block_id, op_name and op_count", metaBlock, Columns{}},
	{"cloudphysics", "libCacheSim's CloudPhysics CSV, with the headings lbn and op, a SCSI code", cloudPhysics, Columns{}},
	{"libcachesim", "the CSV that libCacheSim prints, under the heading # time, object, size", libCacheSim, Columns{}},
	{"wikimedia", "Wikimedia's cache traces, with the heading hashed_host_path_query or hashed_path_query", wikimedia, Columns{}},
	{"systor", "the SYSTOR '17 traces, with the headings IOType and Offset", systor, Columns{}},
	{"msr", "the MSR Cambridge traces: time, host, disk, Read or Write, offset, size, response time", msr, Columns{}},
	{"tencent-photo", "Tencent's photo traces: time, hash, and six attributes", tencentPhoto, Columns{}},

	{"txt", "one key a line, as in libCacheSim's txt", keyList, Columns{}},
	{"csv", "any other table, with commas, semicolons, tabs, bars or spaces", anyTable, Columns{}},
}

// aliases are other names by which the field knows a format.
var aliases = map[string]string{
	"cache2k": "int32be", "corda": "int64be", "scarab": "int64be", "adaptsize": "webcachesim", "lrb": "webcachesim", "tsv": "csv",
}

func formatNamed(name string) (Format, error) {
	name = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", "-")
	var names []string
	for _, f := range Formats {
		if f.Name == cmp.Or(aliases[name], name) {
			return f, nil
		}
		names = append(names, f.Name)
	}
	return Format{}, fmt.Errorf("--trace-format: %w", suggest.Unknown("format", name, names))
}

// obeys reports whether f reads the columns that the user asked for.
func (f Format) obeys(asked Columns) bool {
	if _, isTable := f.reader.(table); isTable {
		return asked.Key != WholeLine || f.Name == "txt"
	}
	return (asked.Key == "" || asked.Key == f.columns.Key) && (asked.Op == "" || asked.Op == NoOps || asked.Op == f.columns.Op)
}

func (f Format) isBinary() bool {
	_, isPacked := f.reader.(packed)
	return isPacked || f.reader == reader(oracleGeneral{})
}

// Read reads a trace. Errors cite path.
func Read(path string, r io.Reader, options Options) (*Trace, error) {
	file, err := input.Open(path, r, maxBytes)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s := &source{File: file, columns: options.Columns}
	format, err := s.chooseFormat(options.Format)
	if err != nil {
		return nil, err
	}
	b := newBuilder(options)
	if err = format.reader.read(s, b); err == nil || errors.Is(err, errEnough) {
		err = b.flush()
	}
	if _, tooLarge := errors.AsType[input.TooLarge](err); tooLarge || errors.Is(err, errNoRoom) || errors.Is(err, errTooMany) {
		return nil, fmt.Errorf("%w; --trace-limit N takes the first N accesses", s.cite(err))
	} else if err != nil {
		return nil, err
	}
	t := b.trace()
	if len(t.Accesses) == 0 {
		return nil, fmt.Errorf("%s: the trace is empty: it holds no key", path)
	}
	t.Reading, t.HasLoadPhase = format.Name+s.detail, slices.Contains([]string{"ycsb", "index-microbench"}, format.Name)
	s.doubtKeys(t.Keys)
	t.Warnings = s.warnings
	return t, nil
}

// chooseFormat returns the named format, or else the first that fits.
func (s *source) chooseFormat(name string) (Format, error) {
	binary := s.IsBinary()
	if name != "" {
		f, err := formatNamed(name)
		switch {
		case err != nil:
			return f, err
		case !f.obeys(s.columns):
			return f, fmt.Errorf("--trace-format %s has its own layout, so leave out --key-column and --op-column", f.Name)
		case !f.isBinary():
			return f, s.sampleLines()
		case !binary && len(s.Head()) >= 64:
			s.warn(0, "this looks like text, but is read as %s", f.Name)
		}
		return f, nil
	}
	if !binary {
		if err := s.sampleLines(); err != nil {
			return Format{}, err
		}
	}
	for _, f := range Formats {
		if f.isBinary() != binary || !f.reader.fits(s) {
			continue
		}
		if f.obeys(s.columns) {
			return f, nil
		}
		if s.columns.Key != WholeLine {
			s.warn(0, "this looks like the format %s, which is not how --key-column and --op-column have it read", f.Name)
		}
	}
	return Format{}, s.unknownBinary() // the last text formats fit any text
}

// doubtKeys points out what may have turned one key into two, or a remark into a key.
func (s *source) doubtKeys(keys []string) {
	if s.lines != nil && s.lines.Latin1 > 0 {
		s.warn(s.lines.Latin1, "this is not UTF-8, so it is read as Latin-1")
	}
	first, words := "", 0
	for _, key := range keys {
		if !isInteger(key) {
			first, words = cmp.Or(first, key), words+1
		}
	}
	if words > 0 && (10*words <= len(keys) || strings.HasSuffix(first, ".0")) {
		s.warn(0, "%.40q is not an integer, so all keys are taken as text", first)
	}
}
