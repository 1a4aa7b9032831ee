package cores

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// An access is to the bytes of a line from one offset up to another.
type access struct {
	from, to        uintptr
	write, transfer bool
}

// wordSize is the grain at which sharing is told to be true or false.
const wordSize = 4

// A profile is what is kept of a line once it is among the hotter ones.
type profile struct {
	line   *line
	site   string
	offset uintptr

	users            [lineSize / wordSize]set // of each word, since it was last written
	written          [lineSize / wordSize]bool
	truly, falsely   int64 // transfers
	seen             int64 // accesses that count towards the next two
	writers, readers map[string]int64
}

type hotLines struct {
	most     int64 // transfers of one line
	profiles []*profile
}

// watch counts an access to line i of an object.
func (m *Machine) watch(o *object, i uintptr, a access) {
	const fewest, share = 4, 8
	l := &o.lines[i]
	if a.transfer {
		l.transfers++
		m.hot.most = max(m.hot.most, l.transfers)
	}
	if l.profile == nil && l.transfers >= max(fewest, m.hot.most/share) {
		l.profile = &profile{line: l, site: o.site, offset: max(i*lineSize, o.skew) - o.skew, writers: make(map[string]int64), readers: make(map[string]int64)}
		m.hot.profiles = append(m.hot.profiles, l.profile)
	}
	p := l.profile
	if p == nil {
		return
	}
	switch shared := p.use(m.current.number, a); {
	case !a.transfer || a.from == a.to:
	case shared:
		p.truly++
	default:
		p.falsely++
	}
	if !a.write && !a.transfer {
		return
	}
	// Finding a line of source is slow, so a busy cache line's accesses are sampled.
	const always, interval = 64, 17
	weight := int64(1)
	if p.seen++; p.seen > always {
		if weight = interval; p.seen%interval != 0 {
			return
		}
	}
	if a.write {
		p.writers[m.locate().String()] += weight
	} else {
		p.readers[m.locate().String()] += weight
	}
}

// use reports whether the access would have been a transfer if each word had a line of its own.
func (p *profile) use(core int, a access) (shared bool) {
	for w := a.from / wordSize; w*wordSize < a.to; w++ {
		word := line{holders: p.users[w], written: p.written[w]}
		shared = word.take(core, a.write) || shared
		p.users[w], p.written[w] = word.holders, word.written
	}
	return shared
}

// A HotLine is a cache line that many transfers were of.
type HotLine struct {
	Site             string // that allocated its object, as "file.go:12 expression"; "" if that was not seen
	Offset           uint64 // in the object
	Transfers        int64
	Sharing          string   // "true", "false" or "both"
	Writers, Readers []string // lines of source, the busiest first; a reader counts only if it missed
}

// Hottest returns the most transfers of any one line, and up to n such lines.
func (m *Machine) Hottest(n int) (most int64, lines []HotLine) {
	slices.SortStableFunc(m.hot.profiles, func(a, b *profile) int { return cmp.Compare(b.line.transfers, a.line.transfers) })
	for _, p := range m.hot.profiles[:min(n, len(m.hot.profiles))] {
		const mostly = 4
		sharing := "both"
		if p.truly >= mostly*p.falsely {
			sharing = "true"
		} else if p.falsely >= mostly*p.truly {
			sharing = "false"
		}
		lines = append(lines, HotLine{p.site, uint64(p.offset), p.line.transfers, sharing, busiest(p.writers), busiest(p.readers)})
	}
	return m.hot.most, lines
}

func busiest(counts map[string]int64) []string {
	const most = 4
	lines := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), strings.Compare(a, b)) })
	return append([]string{}, lines[:min(most, len(lines))]...)
}
