package report

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"example.com/lockfree/harness/results"
	"example.com/lockfree/internal/tool/literal"
)

const benchfmtUnits = `Unit ops/s better=higher
Unit B/entry better=lower
Unit gc-ns/op better=lower
Unit p50-ns/op better=lower
Unit p99-ns/op better=lower
Unit p99.9-ns/op better=lower
Unit max-ns/op better=lower
`

// writeBenchfmt writes a line for each round. It leaves out every map that failed anywhere, since
// benchstat would rank it.
func writeBenchfmt(w io.Writer, groups []*group) error {
	var b strings.Builder
	b.WriteString(benchfmtUnits)
	for _, g := range groups {
		g.benchfmtHeader(&b)
		for _, c := range g.cells {
			// benchstat compares with the first column that it meets.
			for _, name := range distinct(slices.Concat([]string{g.baseline}, g.ranked, []string{results.Noop})) {
				if r := c.valid(name); r != nil {
					benchfmtResult(&b, c, r)
				}
			}
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// benchfmtHeader gives the machine as configuration, which benchstat keeps apart, and the build as
// comments, so that two builds can be compared.
func (g *group) benchfmtHeader(b *strings.Builder) {
	run := g.runs[0]
	lines := []string{"", "goos: " + run.Machine.OS, "goarch: " + run.Machine.Arch, "cpu: " + cmp.Or(run.Machine.CPU, "unknown")}
	if g.number > 0 {
		lines = append(lines, fmt.Sprint("set: ", g.number))
	}
	comments := []string{describeBuild(run.Build), run.Settings.Sizing}
	for _, r := range g.runs {
		comments = append(comments, describeRounds(r.Settings), describeCommand(r))
	}
	for _, comment := range without(distinct(slices.Concat(comments, g.failures(), g.warnings())), "") {
		lines = append(lines, "# "+comment)
	}
	b.WriteString(strings.Join(each(lines, literal.Text), "\n") + "\n")
}

func benchfmtResult(b *strings.Builder, c cell, r *results.Result) {
	// A name always ends in GOMAXPROCS, or a map called "mine-2" would lose its last part.
	kinds := namePart(c.Keys)
	if c.Values != defaultValues {
		kinds += "/values=" + namePart(c.Values)
	}
	name := fmt.Sprintf("/workload=%s/keys=%s/size=%d/threads=%d/hash=%s/map=%s-%d", namePart(c.Workload), kinds,
		c.Size, c.Threads, namePart(c.Hash), namePart(r.Map), max(cmp.Or(c.run.Machine.GOMAXPROCS, c.run.Machine.Cores), 1))
	for _, round := range r.Rounds {
		perOp := func(count int64) string { return exact(float64(count) / float64(round.Ops)) }
		fmt.Fprintf(b, "BenchmarkMix%s %d %s ns/op %s ops/s %s B/op %s allocs/op %s gc-ns/op\n", name, round.Ops,
			perOp(int64(round.Elapsed)), exact(round.Throughput()), perOp(round.AllocBytes), perOp(round.Allocs), perOp(int64(round.GCTime)))
	}
	memories := r.MemorySamples
	if memories == nil && r.Memory != nil {
		memories = []results.Memory{*r.Memory}
	}
	for _, m := range filter(memories, func(m results.Memory) bool { return m.Entries > 0 }) {
		fmt.Fprintf(b, "BenchmarkMemory%s 1 %s B/entry\n", name, exact(float64(m.Bytes)/float64(m.Entries)))
	}
	for _, l := range r.Latency {
		if l.Samples == nil {
			l.Samples = []results.LatencySample{{Count: l.Count, P50: l.P50, P99: l.P99, P999: l.P999, Max: l.Max}}
		}
		for _, s := range l.Samples {
			fmt.Fprintf(b, "BenchmarkLatency/op=%s%s %d %d p50-ns/op %d p99-ns/op %d p99.9-ns/op %d max-ns/op\n",
				namePart(l.Op), name, max(s.Count, 1), s.P50, s.P99, s.P999, s.Max)
		}
	}
}

// namePart percent-encodes whatever could end a part of a benchmark's name.
func namePart(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.ReplaceAll(url.QueryEscape(string(r)), "+", "%20"))
		}
	}
	return b.String()
}
