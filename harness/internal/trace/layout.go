package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// titleRows is how many rows may stand above the data.
const titleRows = 5

// layout says where the keys and operations of a table are.
type layout struct {
	*splitter
	key, op, count int // columns; op and count are -1 if there is none
	fewest, most   int // columns that a row may have, and fill
	skip           int // rows of title and header
	header         string
	integers       bool // it has one column, which begins with integers
}

// detectLayout judges a table from its first rows. It refuses one whose key column it
// would have to guess.
func detectLayout(rows *rowReader, head []row, asked Columns) (layout, error) {
	l := layout{splitter: &rows.splitter, op: -1, count: -1, most: math.MaxInt}
	if l.verbatim || len(head) == 0 {
		return l, nil
	}
	cells := make([][]string, len(head))
	for i, r := range head {
		cells[i] = slices.Clone(l.split(r.text))
	}
	var headings []string
	if header := l.findHeader(cells, asked.Key); header >= 0 {
		headings, l.skip, l.header = cells[header], header+1, head[header].text
	} else if asked.Key != "" && columnNumber(asked.Key) < 0 {
		return l, fmt.Errorf("%s:%d: no column is headed %q%s", rows.Path, head[0].line, asked.Key, show(cells))
	} else {
		l.skip = countTitles(cells)
		for _, r := range head[:l.skip] {
			rows.warn(r.line, "%.60q is taken as a heading, not a key", r.text)
		}
	}
	data := cells[l.skip:]
	if len(data) == 0 {
		return l, nil
	}
	if err := l.findColumns(headings, data, asked); err != nil {
		return l, fmt.Errorf("%s:%d: %w%s", rows.Path, head[l.skip].line, err, show(cells))
	}
	if l.delimiter == 0 {
		l.integers = 2*share(data, 0, isInteger) > len(data) && share(data, 0, isWord) == len(data)
		return l, nil
	}
	if rows.detail = fmt.Sprint(", with keys in column ", l.key+1); l.op >= 0 {
		rows.detail += fmt.Sprint(" and operations in column ", l.op+1)
	}
	for column := range len(data[0]) {
		if l.op < 0 && asked.Op == "" && column != l.key && len(data) > 2 && hasFewWords(data, column) {
			rows.warn(0, "column %d has words such as %.20q, which are not taken for operations; --op-column none confirms that", column+1, data[0][column])
			break
		}
	}
	return l, nil
}

// show lays out the first rows as they were split, for an error.
func show(cells [][]string) string {
	var text strings.Builder
	text.WriteString("\nthe first rows, by column:")
	for _, row := range cells[:min(3, len(cells))] {
		text.WriteString("\n ")
		for i, c := range row[:min(12, len(row))] {
			fmt.Fprintf(&text, " %d:%.32q", i+1, c)
		}
	}
	return text.String()
}

// findHeader returns the row that heads the key column, or -1.
func (l *layout) findHeader(cells [][]string, wanted string) int {
	for i, row := range cells[:min(titleRows, len(cells))] {
		usual := len(keyHeadings(row, "")) > 0
		if named := wanted != "" && columnNumber(wanted) < 0; named && len(keyHeadings(row, wanted)) > 0 || !named && usual && !looksLikeData(row) {
			return i
		}
		// Among single words, "key" or "id" is a heading only if no word comes before it.
		if l.delimiter == 0 && isWord(row[0]) {
			break
		}
	}
	return -1
}

// looksLikeData keeps a row such as "get,my_key" from passing for a header.
func looksLikeData(row []string) bool {
	exact := slices.ContainsFunc(row, func(c string) bool { return slices.Contains(usualKeyHeadings, plain(c)) })
	return slices.ContainsFunc(row, isInteger) || slices.ContainsFunc(row, isOp) && (len(row) == 2 || !exact) || !exact && len(row) == 1
}

// countTitles counts the first rows that are unlike the rest: words above a
// column of numbers or of operations, or a phrase above single words.
func countTitles(cells [][]string) int {
	kinds := []func(string) bool{isInteger, isOp, isWord}
	titles := 0
	for column := range cells[len(cells)-1] {
		for _, kind := range kinds {
			unlike := len(cells)
			for unlike > 0 && kind(cell(cells[unlike-1], column)) {
				unlike--
			}
			above := cells[:unlike]
			// A row of data with one odd cell is no title, and must be refused in its turn.
			if unlike <= titleRows && len(cells)-unlike > unlike && share(above, column, kind) == 0 &&
				!slices.ContainsFunc(above, func(row []string) bool {
					return len(row) >= max(len(cells[unlike])-1, 2) && slices.ContainsFunc(row, isInteger)
				}) {
				titles = max(titles, unlike)
			}
		}
	}
	return titles
}

func (l *layout) findColumns(headings []string, data [][]string, asked Columns) (err error) {
	width := len(headings)
	if headings == nil {
		width = len(data[0])
		l.fewest = width
	}
	l.most, l.count = width, headed(headings, "op_count")
	if l.key, err = findKey(headings, data, asked.Key); err != nil {
		return err
	}
	if l.op, err = findOp(headings, data, asked.Op, l.key); err != nil {
		return err
	}
	if l.key < 0 { // it may be the only column that holds anything else
		var others []int
		for column := range width {
			if filled := share(data, column, func(c string) bool { return c != "" }); filled > 0 && (width == 1 || column != l.op && !hasOps(data, column)) {
				others = append(others, column)
			}
		}
		if len(others) != 1 {
			return fmt.Errorf("%q splits the rows into %d columns and none is headed \"key\"; name the layout with --trace-format, "+
				"say which column holds the key with --key-column NUMBER, or take whole lines with --key-column line", l.delimiter, width)
		}
		l.key = others[0]
	}
	if l.delimiter == ' ' && asked.Key != "" && l.op >= 0 && l.op < l.key { // commands, each with its own arguments
		l.fewest, l.most = 0, math.MaxInt
	}
	return nil
}

// findKey returns the key's column if the user or a heading says, or else -1.
func findKey(headings []string, data [][]string, wanted string) (int, error) {
	if number := columnNumber(wanted); number >= 0 {
		return number, nil
	}
	candidates := keyHeadings(headings, wanted)
	if len(candidates) == 0 {
		return -1, nil
	}
	if best := plain(headings[candidates[0]]); wanted != "" || len(headings) == 1 || best == "key" || best == "keys" {
		return candidates[0], nil
	}
	others := slices.DeleteFunc(slices.Clone(candidates), func(column int) bool { return plain(headings[column]) == "id" && countsRows(data, column) })
	switch len(others) {
	case 0:
		return -1, errors.New("the column headed \"id\" only counts the rows; say which holds the key with --key-column")
	case 1:
		return others[0], nil
	}
	return -1, fmt.Errorf("the key could be under %.40q or %.40q; say which with --key-column", headings[others[0]], headings[others[1]])
}

// findOp returns the column of operations, or -1. One odd word does not hide it: that is
// refused at its row.
func findOp(headings []string, data [][]string, wanted string, key int) (int, error) {
	switch column := max(columnNumber(wanted), headed(headings, wanted)); {
	case wanted == NoOps:
		return -1, nil
	case wanted != "" && column < 0:
		return -1, fmt.Errorf("no column is headed %q", wanted)
	case wanted != "":
		return column, nil
	}
	for _, heading := range []string{"op", "operation", "command", "cmd", "action", "method"} {
		if column := headed(headings, heading); column >= 0 {
			return column, nil
		}
	}
	for column := range len(data[0]) {
		if column != key && len(data[0]) > 1 && hasOps(data, column) {
			return column, nil
		}
	}
	return -1, nil
}

var usualKeyHeadings = []string{"key", "keys", "object", "objectid", "objid", "hashedhostpathquery", "hashedpathquery", "url", "id"}

// keyHeadings returns the columns with the wanted heading or, if none is wanted, with a
// usual one or one that ends in "key". The likeliest comes first.
func keyHeadings(cells []string, wanted string) (columns []int) {
	if wanted != "" && columnNumber(wanted) < 0 {
		if column := headed(cells, wanted); column >= 0 {
			return []int{column}
		}
		return nil
	}
	for _, heading := range usualKeyHeadings {
		if column := headed(cells, heading); column >= 0 {
			columns = append(columns, column)
		}
	}
	for column, c := range cells {
		if strings.HasSuffix(plain(c), "key") && !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

var unspaced = strings.NewReplacer(" ", "", "_", "", "-", "", "#", "")

func plain(heading string) string { return unspaced.Replace(strings.ToLower(heading)) }

// headed returns the column with a heading, or -1.
func headed(headings []string, heading string) int {
	return slices.IndexFunc(headings, func(c string) bool { return heading != "" && plain(c) == plain(heading) })
}

// columnNumber returns the index of a column given by number, or -1.
func columnNumber(column string) int {
	n, err := strconv.Atoi(column)
	if err != nil || n < 1 {
		return -1
	}
	return n - 1
}

// share returns the number of rows whose cell in a column is of some kind.
func share(rows [][]string, column int, kind func(string) bool) (n int) {
	for _, cells := range rows {
		if kind(cell(cells, column)) {
			n++
		}
	}
	return n
}

func hasOps(data [][]string, column int) bool {
	ops := share(data, column, isOp)
	return 2*ops > len(data) || ops > 0 && hasFewWords(data, column)
}

// hasFewWords reports whether a column repeats a few words of letters, as one of operations does.
func hasFewWords(data [][]string, column int) bool {
	distinct := map[string]bool{}
	return share(data, column, func(c string) bool {
		distinct[c] = true
		return c != "" && strings.Trim(strings.ToLower(c), "abcdefghijklmnopqrstuvwxyz_") == ""
	}) == len(data) && len(distinct) > 1 && len(distinct) <= min(8, max(len(data)-1, 2))
}

// countsRows reports whether a column holds integers that rise from each row to the next.
func countsRows(data [][]string, column int) bool {
	last := int64(math.MinInt64)
	return len(data) > 2 && share(data, column, func(c string) bool {
		n, err := strconv.ParseInt(c, 10, 64)
		rises := err == nil && n > last
		last = n
		return rises
	}) == len(data)
}

func isWord(text string) bool { return text != "" && !strings.Contains(text, " ") }
