package trace

import (
	"regexp"
	"slices"
	"strings"
)

// ycsb reads the log of YCSB's basic database. A row is an operation, a table, a key and
// then fields, whose values can hold any character.
type ycsb struct{}

var (
	ycsbBanner = regexp.MustCompile(`^\*+ properties \*+$`)

	// ycsbRemark matches what YCSB prints among its rows: each thread's banner, the
	// status, and the summary.
	ycsbRemark = regexp.MustCompile(`^(\*{5}|".*"="|\[[^ \]]+\]|(\d{4}-\d\d-\d\d [\d:]+ )?\d+ sec: |DBWrapper: |Maximum (execution )?time |Stop requested |Still waiting for thread )`)
)

func isYCSBOp(word string) bool {
	return word == "READ" || word == "UPDATE" || word == "INSERT" || word == "DELETE" || word == "SCAN"
}

func isYCSBRow(w []string) bool {
	return len(w) == 4 && isYCSBOp(w[0]) && (w[3][0] == '[' || w[0] == "SCAN") || len(w) == 3 && w[0] == "DELETE"
}

func (ycsb) fits(s *source) bool {
	return slices.ContainsFunc(s.sample, func(row string) bool {
		w := words(nil, row, 4)
		return ycsbBanner.MatchString(row) || len(w) == 4 && isYCSBOp(w[0]) && strings.HasPrefix(w[3], "[ ")
	})
}

func (ycsb) read(s *source, b *builder) error {
	if (indexMicrobench{}).fits(s) && !(ycsb{}).fits(s) {
		return indexMicrobench{}.read(s, b)
	}
	var room [4]string
	table := ""
	return s.eachRow(func(row string) error {
		switch w := words(room[:0], row, 4); {
		case w[0] == "SCAN":
			return ErrScan
		case isYCSBRow(w) && (table == "" || table == w[1]):
			if table == "" {
				table = strings.Clone(w[1])
			}
			return b.addSpelt(w[2], w[0])
		case isYCSBRow(w):
			return b.addSpelt(w[1]+" "+w[2], w[0])
		case ycsbRemark.MatchString(row), table == "" && !isYCSBOp(w[0]) && (len(w) < 4 || w[3][0] != '['):
			return nil // the launcher says much before the first row
		}
		return notARow(row, "READ, UPDATE, INSERT or DELETE, a table, a key and fields")
	})
}

// indexMicrobench reads YCSB's log as index benchmarks cut it down.
type indexMicrobench struct{}

func (indexMicrobench) fits(s *source) bool {
	return s.most(func(row string) bool {
		w := words(nil, row, 3)
		return len(w) == 2 && isYCSBOp(w[0]) && !strings.ContainsAny(w[1][:1], delimiters) || len(w) == 3 && w[0] == "SCAN"
	})
}

func (indexMicrobench) read(s *source, b *builder) error {
	var room [3]string
	return s.eachRow(func(row string) error {
		switch w := words(room[:0], row, 3); {
		case w[0] == "SCAN":
			return ErrScan
		case len(w) == 2:
			return b.addSpelt(w[1], w[0])
		}
		return notARow(row, "an operation and a key")
	})
}
