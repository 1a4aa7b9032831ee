package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"slices"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"example.com/lockfree/internal/tool/outfile"
)

// maxBytes bounds what Read takes in. A cell of ten maps and twenty rounds is about 50 KB.
const maxBytes = 512 << 20

// Load reads the results file at path. An error names the file and the cause.
func Load(path string) (*File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	f, err := Read(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Read reads results as JSON in UTF-8 or UTF-16, with or without a byte-order mark, or else as
// Latin-1, with a warning in the first run. It refuses input that is empty, cut short, of a newer
// version or impossible, such as a round of no length. It ignores fields that it does not know,
// and brings a file of an older version up to [Version].
func Read(r io.Reader) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return nil, pathErr.Err // the caller names the file
	} else if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("larger than the limit of %d MiB", maxBytes>>20)
	}
	data, guessed, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	if err := checkVersion(data); err != nil {
		return nil, err
	}
	f := new(File)
	if err := json.Unmarshal(data, f); err != nil {
		return nil, explain(data, err)
	}
	if err := f.Validate(); err != nil {
		return nil, err
	}
	// Version 1 is version 2 without "values", and an absent field means what version 1 measured.
	f.Version = Version
	if guessed {
		f.Runs[0].Warnings = append(f.Runs[0].Warnings, "the results file is not Unicode and was read as Latin-1, so names may be misspelt")
	}
	return f, nil
}

// toUTF8 undoes what an editor or a PowerShell redirection does to the encoding.
func toUTF8(data []byte) (text []byte, guessed bool, err error) {
	fallback := transform.Transformer(transform.Nop)
	// JSON starts with an ASCII character, so a zero byte beside it means UTF-16.
	switch {
	case len(data) < 2 || data[0] >= utf8.RuneSelf: // a byte-order mark, if anything
	case data[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case data[0] == 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case !utf8.Valid(data):
		fallback, guessed = charmap.Windows1252.NewDecoder(), true // a superset of Latin-1
	}
	text, _, err = transform.Bytes(unicode.BOMOverride(fallback), data)
	return text, guessed, err
}

// checkVersion looks at the version alone, since a newer file may have any other shape.
func checkVersion(data []byte) error {
	text := bytes.TrimSpace(data)
	if len(text) == 0 {
		return errors.New("the file is empty")
	}
	if text[0] != '{' {
		return errors.New("not a results file: only what --format json writes can be read back")
	}
	var head struct {
		Version int `json:"version"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return explain(data, err)
	}
	return validVersion(head.Version)
}

// explain puts a JSON error in the file's terms, with its line.
func explain(data []byte, err error) error {
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")) }
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		if json.NewDecoder(bytes.NewReader(data)).Decode(new(json.RawMessage)) == io.ErrUnexpectedEOF {
			return fmt.Errorf("line %d: the file is truncated", line(e.Offset))
		}
		return fmt.Errorf("line %d: not valid JSON: %w", line(e.Offset), err)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %s cannot be this %s", line(e.Offset), e.Field, e.Value)
	}
	if e, ok := errors.AsType[*time.ParseError](err); ok {
		return fmt.Errorf("runs.started must be a time such as 2026-01-02T15:04:05Z, not %.40q", e.Value)
	}
	return err
}

// flatValue matches an indented JSON object or array that holds no other. A JSON string has no raw
// newline, so the match cannot start inside one.
var flatValue = regexp.MustCompile(`[{\[]\n(?:[^\n]*[^{\[\n]\n)+? *[}\]]`)

var indentation = regexp.MustCompile(`\n *`)

// Write writes f as JSON, with each round on a line of its own. It refuses what [Read] would.
func (f *File) Write(w io.Writer) error {
	if err := f.Validate(); err != nil {
		return err
	}
	data, err := json.MarshalIndent(f, "", " ")
	if err != nil {
		return err
	}
	data = flatValue.ReplaceAllFunc(data, func(value []byte) []byte {
		return indentation.ReplaceAll(value, []byte(" "))
	})
	_, err = w.Write(append(data, '\n'))
	return err
}

// Save writes f to path. A reader, or a crash, sees either the old file or the whole new one.
func (f *File) Save(path string) error {
	return outfile.Write(path, f.Write)
}

// Merge returns one File with the runs of all files, in order. A run that appears twice is kept
// once. Runs stay whole, so no figure is ever mixed with another machine's.
func Merge(files ...*File) *File {
	merged := New()
	for _, f := range files {
		for _, run := range f.Runs {
			if !slices.ContainsFunc(merged.Runs, func(r Run) bool { return reflect.DeepEqual(r, run) }) {
				merged.Runs = append(merged.Runs, run)
			}
		}
	}
	return merged
}
