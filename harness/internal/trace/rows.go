package trace

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/input"
)

const delimiters = "\t;,|"

// detectDelimiter returns the delimiter that splits most rows, or 0. Spaces come last.
func detectDelimiter(s *source) byte {
	rowsWith := func(delimiter byte) (n int) {
		for _, row := range s.sample {
			if strings.IndexByte(row, delimiter) >= 0 && !isOneQuotedField(row) {
				n++
			}
		}
		return n
	}
	best := slices.MaxFunc([]byte(delimiters), func(a, b byte) int { return rowsWith(a) - rowsWith(b) })
	isTable := s.columns.Key != "" || strings.HasSuffix(s.Name, ".csv") || strings.HasSuffix(s.Name, ".tsv")
	switch split, spaced := rowsWith(best), rowsWith(' '); {
	case 2*split > len(s.sample):
		return best
	case 2*spaced > len(s.sample) && split < spaced && (spaced > 1 || len(s.sample) == 1):
		return ' '
	case isTable && split > 0 && best != '|':
		return best
	}
	return 0
}

func isOneQuotedField(row string) bool {
	return len(row) > 1 && row[0] == '"' && row[len(row)-1] == '"' && !strings.Contains(strings.ReplaceAll(row[1:len(row)-1], `""`, ""), `"`)
}

// row is a line that is not blank, or several if a quoted field spans them.
type row struct {
	text string
	line int
}

// rowReader reads the rows of a table.
type rowReader struct {
	*source
	splitter
}

func (r *rowReader) row() (row, error) {
	for {
		line, err := r.next()
		if err != nil {
			return row{}, err
		}
		if text := strings.TrimSpace(line); text == "" || !r.verbatim && onlyDelimiters(text) {
			continue
		}
		joined := row{line, r.line}
		for !r.verbatim && inQuotedField(joined.text) {
			if line, err = r.next(); err != nil && err != io.EOF {
				return row{}, err
			}
			if err == io.EOF || len(joined.text) > input.MaxLine || r.line > joined.line+sampleRows {
				return row{}, fmt.Errorf("%s:%d: a quote is not closed", r.Path, joined.line)
			}
			joined.text += "\n" + line
		}
		return joined, nil
	}
}

// onlyDelimiters reports whether text is a spreadsheet's empty row.
func onlyDelimiters(text string) bool {
	return (text[0] == ',' || text[0] == ';') && strings.Trim(text, ",; \t") == ""
}

// inQuotedField reports whether text ends inside a field that began with a quote.
func inQuotedField(text string) bool {
	if strings.IndexByte(text, '"') < 0 {
		return false
	}
	open, mayOpen := false, true
	for _, c := range []byte(text) {
		if c == '"' && (open || mayOpen) {
			open, mayOpen = !open, true // a doubled quote closes and opens again
		} else {
			mayOpen = strings.IndexByte(delimiters, c) >= 0
		}
	}
	return open
}

// head returns the first rows. It leaves out the comments at the top, but for a last one
// that heads the columns.
func (r *rowReader) head() (head []row, err error) {
	for len(head) < sampleRows {
		next, err := r.row()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		if next.line > r.top || r.verbatim || next.line == r.top && r.isHeader(next.text) {
			head = append(head, next)
		}
	}
	return head, nil
}

func (r *rowReader) isHeader(comment string) bool {
	if r.delimiter == 0 || len(r.sample) == 0 {
		return false
	}
	width := len(r.split(r.sample[0]))
	cells := r.split(comment)
	return len(cells) == width && len(keyHeadings(cells, r.columns.Key)) > 0
}

// A splitter cuts rows into cells.
type splitter struct {
	delimiter byte // 0 if each row is one cell
	verbatim  bool // and quotes are part of it
	cells     []string
	buffer    *bufio.Reader // saves the CSV reader from making one for each row
}

// split returns the trimmed cells of a row. They are valid until the next call.
func (s *splitter) split(text string) []string {
	trimmed := strings.TrimSpace(text)
	switch s.cells = s.cells[:0]; {
	case s.delimiter == ' ':
		s.cells = words(s.cells, strings.TrimPrefix(trimmed, "# "), len(text))
		return s.cells
	case s.verbatim || s.delimiter == 0 && !strings.HasPrefix(trimmed, `"`):
		s.cells = append(s.cells, trimmed)
		return s.cells
	case strings.IndexByte(text, '"') >= 0:
		s.cells = append(s.cells, s.splitQuoted(text)...)
	default:
		start := 0
		for i := range len(text) {
			if text[i] == s.delimiter {
				s.cells, start = append(s.cells, text[start:i]), i+1
			}
		}
		s.cells = append(s.cells, text[start:])
	}
	for i, c := range s.cells {
		if c != "" && (c[0]-'!' > '~'-'!' || c[len(c)-1]-'!' > '~'-'!') { // spares most calls
			s.cells[i] = strings.TrimSpace(c)
		}
	}
	return s.cells
}

var spaceAfterQuote = regexp.MustCompile(`"\pZ+([,;|\t]|$)`)

// splitQuoted reads a row as strict CSV and, failing that, as typed by hand: with
// spaces after a closing quote, or a bare quote inside a field.
func (s *splitter) splitQuoted(text string) []string {
	if s.buffer == nil {
		s.buffer = bufio.NewReader(nil)
	}
	for _, lazy := range []bool{false, true} {
		if lazy {
			text = spaceAfterQuote.ReplaceAllString(text, `"$1`)
		}
		s.buffer.Reset(strings.NewReader(text))
		reader := csv.NewReader(s.buffer)
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = rune(cmp.Or(s.delimiter, '\x1f')), lazy, s.delimiter != '\t'
		if cells, err := reader.Read(); err == nil {
			return cells
		}
	}
	return []string{text}
}

func cell(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}
