package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A table is a reader of rows and columns. The user's columns beat its own, and where
// neither says, the first rows must make them plain.
type table struct {
	*published
	oneColumn bool
}

// published is what a publisher's table is known by, and how it is read.
type published struct {
	headings []string       // all of these, if it has a header
	row      *regexp.Regexp // or else the look of a row
	columns  Columns
	spell    func(op string) string // turns its own words for operations into the usual ones
}

var (
	keyList  = table{published: &published{}, oneColumn: true}
	anyTable = table{published: &published{}}

	meta        = table{published: &published{headings: []string{"key", "op", "op_count"}}}
	libCacheSim = table{published: &published{headings: []string{"# time", "object", "size"}}}
	wikimedia   = table{published: &published{headings: []string{"relative_unix", "response_size"}}}
	systor      = table{published: &published{headings: []string{"iotype", "lun", "offset"}, columns: Columns{"offset", "iotype"}}}

	metaBlock = table{published: &published{headings: []string{"block_id", "op_name"}, columns: Columns{"block_id", "op_name"},
		spell: func(op string) string {
			if strings.HasPrefix(op, "getChunk") || strings.HasPrefix(op, "putChunk") {
				return op[:3]
			}
			return op
		}}}
	cloudPhysics = table{published: &published{headings: []string{"lbn", "op"}, columns: Columns{"lbn", "op"},
		spell: func(op string) string { return cmp.Or(scsiCodes[strings.ToLower(op)], op) }}}

	msr          = table{published: &published{row: regexp.MustCompile(`^\d+,[^,]+,\d+,(Read|Write),\d+,\d+,\d+$`), columns: Columns{"5", "4"}}}
	tencentPhoto = table{published: &published{row: regexp.MustCompile(`^\d{14} [0-9a-f]{32,}( \S+){6}$`), columns: Columns{"2", NoOps}}}
)

// scsiCodes are the commands READ and WRITE, in their four lengths.
var scsiCodes = map[string]string{
	"8": "read", "08": "read", "28": "read", "a8": "read", "88": "read",
	"a": "write", "0a": "write", "2a": "write", "aa": "write", "8a": "write",
}

func (t table) fits(s *source) bool {
	switch {
	case t.row != nil:
		return s.most(t.row.MatchString)
	case t.headings != nil:
		first := slices.Concat(s.queue[max(s.top-1, 0):s.top], s.sample[:min(titleRows, len(s.sample))])
		return slices.ContainsFunc(first, func(row string) bool {
			cells := strings.FieldsFunc(strings.ToLower(row), func(c rune) bool { return strings.ContainsRune(delimiters, c) })
			for i := range cells {
				cells[i] = strings.Trim(cells[i], `" `)
			}
			return !slices.ContainsFunc(t.headings, func(heading string) bool { return !slices.Contains(cells, heading) })
		})
	}
	return !t.oneColumn || s.columns.Key == WholeLine || detectDelimiter(s) == 0
}

func (t table) read(s *source, b *builder) error {
	asked := Columns{cmp.Or(s.columns.Key, t.columns.Key), cmp.Or(s.columns.Op, t.columns.Op)}
	rows := &rowReader{source: s, splitter: splitter{verbatim: asked.Key == WholeLine}}
	if !t.oneColumn {
		rows.delimiter = detectDelimiter(s)
	}
	head, err := rows.head()
	if err != nil {
		return err
	}
	l, err := detectLayout(rows, head, asked)
	if err != nil {
		return err
	}
	for head = head[l.skip:]; ; {
		var r row
		if len(head) > 0 {
			r, head = head[0], head[1:]
		} else if r, err = rows.row(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if err := t.parse(&l, r.text, b); err != nil {
			return fmt.Errorf("%s:%d: %w", s.Path, r.line, err)
		}
	}
}

// parse adds a row's accesses.
func (t table) parse(l *layout, text string, b *builder) error {
	if text == l.header && l.delimiter != 0 { // as where files were joined
		return nil
	}
	cells := l.split(text)
	key := cell(cells, l.key)
	switch {
	case key == "":
		return fmt.Errorf("the row has no key in column %d", l.key+1)
	case l.integers && !isInteger(key):
		if key == lirsMark {
			return nil
		}
		if strings.ContainsAny(key, " "+delimiters) {
			return fmt.Errorf("%.60q has fields, and the rows above are single integers; --key-column line takes whole lines as keys", key)
		}
	case len(cells) > l.most && strings.Join(cells[l.most:], "") != "":
		return errors.New("the row has more columns than those above; put quotes round a key that holds the delimiter")
	case len(cells) < l.fewest:
		return fmt.Errorf("the row has %d columns, and others have %d; put quotes round a key that holds the delimiter", len(cells), l.fewest)
	}
	times, op := uint64(1), "fetch"
	if l.count >= 0 {
		var err error
		if times, err = strconv.ParseUint(cell(cells, l.count), 10, 64); err != nil {
			return fmt.Errorf("the op_count %.40q is not a number of requests", cell(cells, l.count))
		}
	}
	if l.op < 0 && times == 1 {
		return b.add(key, Fetch)
	}
	if l.op >= 0 {
		if op = cell(cells, l.op); t.spell != nil {
			op = t.spell(op)
		}
	}
	err := b.expect(times)
	for ; times > 0 && err == nil; times-- {
		err = b.addSpelt(key, op)
	}
	return err
}
