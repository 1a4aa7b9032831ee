package trace

import (
	"fmt"
	"io"
	"strings"

	"example.com/lockfree/harness/internal/input"
)

// sampleRows is how many rows a format is judged from.
const sampleRows = 500

// A source is a file that is being read.
type source struct {
	*input.File
	columns  Columns
	detail   string // what to say after the format's name
	warnings []string

	// These are for text.
	lines  *input.Lines
	sample []string // the first rows, trimmed, without blank lines or the comments at the top
	queue  []string // lines that were sampled, and are still to be read
	line   int      // the number of the last that was read
	top    int      // the last line of the comments at the top, or 0
}

func (s *source) sampleLines() error {
	s.lines = s.Lines()
	for len(s.sample) < sampleRows && len(s.queue) < 100*sampleRows {
		line, err := s.lines.Next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		s.queue = append(s.queue, line)
		if line = strings.TrimSpace(line); len(s.sample) == 0 && isComment(line) {
			s.top = len(s.queue)
		} else if line != "" {
			s.sample = append(s.sample, line)
		}
	}
	return nil
}

func isComment(line string) bool {
	return strings.HasPrefix(line, "# ") || line == "#" || strings.HasPrefix(line, "sep=")
}

// next returns the next line, or io.EOF.
func (s *source) next() (line string, err error) {
	if s.line++; len(s.queue) == 0 {
		return s.lines.Next()
	}
	line, s.queue = s.queue[0], s.queue[1:]
	return line, nil
}

// eachRow calls parse with each line that is not blank, trimmed, from the sample on.
func (s *source) eachRow(parse func(row string) error) error {
	for {
		line, err := s.next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		if line = strings.TrimSpace(line); line != "" && s.line > s.top {
			if err := parse(line); err != nil {
				return fmt.Errorf("%s:%d: %w", s.Path, s.line, err)
			}
		}
	}
}

// most reports whether the first row of the sample passes a test, and most of the rest.
// An odd row is then refused by the format's own reader, which can say what is wrong.
func (s *source) most(test func(row string) bool) bool {
	passed := 0
	for i, row := range s.sample {
		if test(row) {
			passed++
		} else if i == 0 {
			return false
		}
	}
	return 3*passed > 2*len(s.sample)
}

// warn cites a line, or else the file.
func (s *source) warn(line int, format string, args ...any) {
	where := s.Path
	if line > 0 {
		where = fmt.Sprint(s.Path, ":", line)
	}
	s.warnings = append(s.warnings, where+": "+fmt.Sprintf(format, args...))
}

// cite puts the file's name before an error that lacks it.
func (s *source) cite(err error) error {
	if strings.HasPrefix(err.Error(), s.Path+":") {
		return err
	}
	return fmt.Errorf("%s: %w", s.Path, err)
}

// notARow is the error for a row that breaks its format.
func notARow(row, layout string) error {
	return fmt.Errorf("%.80q is not %s; if the file is in another format, name it with --trace-format", row, layout)
}

// words appends the first n words of a trimmed row. The last is the rest of the row.
func words(room []string, row string, n int) []string {
	for ; n > 1; n-- {
		end := 0
		for end < len(row) && row[end] != ' ' && row[end] != '\t' {
			end++
		}
		if end == len(row) {
			break
		}
		room = append(room, row[:end])
		for end < len(row) && (row[end] == ' ' || row[end] == '\t') {
			end++
		}
		row = row[end:]
	}
	return append(room, row)
}

func isInteger(text string) bool {
	if len(text) > 1 && text[0] == '-' {
		text = text[1:]
	}
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return text != ""
}

func allIntegers(texts ...string) bool {
	for _, text := range texts {
		if !isInteger(text) {
			return false
		}
	}
	return true
}
