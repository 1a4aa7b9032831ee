package trace

import "strings"

// twitter reads Twitter's cache traces. A key may hold commas, and is not quoted, so the
// other fields are counted from both ends of the row.
type twitter struct{}

func splitTwitter(row string) (key, op string, ok bool) {
	var last [5]string // key size, value size, client, operation, TTL
	for i := len(last) - 1; i >= 0; i-- {
		comma := strings.LastIndexByte(row, ',')
		if comma < 0 {
			return "", "", false
		}
		row, last[i] = row[:comma], strings.TrimSpace(row[comma+1:])
	}
	time, key, _ := strings.Cut(row, ",")
	key = strings.TrimSpace(key)
	return key, last[3], key != "" && allIntegers(strings.TrimSpace(time), last[0], last[1], last[2], last[4])
}

// fits wants the plain seven fields in most rows, or a wider table would pass for long keys.
func (twitter) fits(s *source) bool {
	plain := 0
	return s.most(func(row string) bool {
		key, op, ok := splitTwitter(row)
		if ok && isOp(op) && !strings.Contains(key, ",") {
			plain++
		}
		return ok && !strings.HasPrefix(key, `"`)
	}) && 2*plain >= len(s.sample)
}

func (twitter) read(s *source, b *builder) error {
	return s.eachRow(func(row string) error {
		key, op, ok := splitTwitter(row)
		if !ok {
			return notARow(row, "time, key, key size, value size, client, operation and TTL")
		}
		return b.addSpelt(key, op)
	})
}
