package document

import (
	"encoding/csv"
	"io"
	"regexp"

	"example.com/lockfree/internal/tool/literal"
)

var (
	// formulaStart matches where a spreadsheet would start a formula: at the start of the field,
	// or after a semicolon, which separates fields in many locales.
	formulaStart = regexp.MustCompile(`(^|;)([\pZ"]*[-=+@＝＋－＠])`)
	number       = regexp.MustCompile(`^[-+]?[0-9.]+(e[-+]?[0-9]+)?$`)
)

// WriteCSV writes the table with its header, every row of the same width. Text that a spreadsheet
// would run as a formula gets an apostrophe before it.
func (t Table) WriteCSV(w io.Writer) error {
	var records [][]string
	for _, row := range t.grid() {
		record := make([]string, len(row))
		for j, cell := range row {
			record[j] = literal.Text(cell.Text)
			if !t.Columns[j].Numeric || !number.MatchString(record[j]) {
				record[j] = formulaStart.ReplaceAllString(record[j], "$1'$2")
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}
