package trace

import (
	"strconv"
	"strings"
)

// webcachesim reads a time, an id and a size, and ignores any further features.
type webcachesim struct{}

func splitWebcachesim(room []string, row string) (w []string, ok bool) {
	w = words(room, row, 4)
	return w, len(w) >= 3 && allIntegers(w[:3]...)
}

// fits must tell these from any other three columns of integers. Time never goes back, and
// an id that comes again more often than not has the same size. With no id twice, only the
// name .tr tells, or ids that are numbered from 0 as they come.
func (webcachesim) fits(s *source) bool {
	sizes, last := map[string]string{}, int64(0)
	same, changed, sized, numbered := 0, 0, false, len(s.sample) > 2
	shaped := s.most(func(row string) bool {
		w, ok := splitWebcachesim(nil, row)
		if !ok {
			return false
		}
		if size, seen := sizes[w[1]]; seen && size == w[2] {
			same++
		} else if seen {
			changed++
		} else if w[1] != strconv.Itoa(len(sizes)) {
			numbered = false
		}
		time, _ := strconv.ParseInt(w[0], 10, 64)
		inOrder := time >= last
		sizes[w[1]], last, sized = w[2], max(time, last), sized || w[2] != "0"
		return inOrder
	})
	named := strings.HasSuffix(s.Name, ".tr")
	// Two or three ids, again and again, are more likely codes for operations.
	return shaped && sized && (named || (same > changed || numbered && changed == 0) && 8*len(sizes) > min(len(s.sample), 32))
}

func (webcachesim) read(s *source, b *builder) error {
	var room [4]string
	return s.eachRow(func(row string) error {
		w, ok := splitWebcachesim(room[:0], row)
		if !ok {
			return notARow(row, "a time, an id and a size")
		}
		return b.add(w[1], Fetch)
	})
}

// wikibench reads a counter, a time, a URL, and whether the request saved a page.
type wikibench struct{}

func splitWikibench(row string) (url string, op Op, ok bool) {
	var room [3]string
	w := words(room[:0], row, 3)
	if len(w) < 3 || !isInteger(w[0]) {
		return "", 0, false
	}
	seconds, _, _ := strings.Cut(w[1], ".")
	space := strings.LastIndexAny(w[2], " \t") // some URLs hold spaces
	if op = Load; w[2][space+1:] == "save" {
		op = Store
	}
	url = strings.TrimSpace(w[2][:space+1])
	return url, op, isInteger(seconds) && url != "" && (op == Store || w[2][space+1:] == "-")
}

func (wikibench) fits(s *source) bool {
	return s.most(func(row string) bool {
		url, _, ok := splitWikibench(row)
		return ok && strings.Contains(url, "://")
	})
}

func (wikibench) read(s *source, b *builder) error {
	return s.eachRow(func(row string) error {
		url, op, ok := splitWikibench(row)
		if !ok {
			return notARow(row, "a counter, a time, a URL, and - or save")
		}
		return b.add(url, op)
	})
}
