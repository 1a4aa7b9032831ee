// Package literal makes users' text safe to show: a name from a file must not move the cursor, end
// a line, reorder its neighbours or break an XML parser.
package literal

import (
	"strconv"
	"strings"
	"unicode"
)

// Text returns s with each character that is not visible, other than a space, spelt as Go would
// escape it. Bytes that are not UTF-8 become U+FFFD.
func Text(s string) string { return escape(s, "") }

// Lines is [Text] for a message that is laid out with newlines and tabs of its own.
func Lines(s string) string { return escape(s, "\n\t") }

func escape(s, kept string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) || strings.ContainsRune(kept, r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}
