package report

import (
	"cmp"
	"slices"
	"strconv"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// csvTable has a row for each map in each cell. A figure that does not exist is an empty field.
func csvTable(groups []*group) document.Table {
	var ops []string
	for _, g := range groups {
		for _, c := range g.cells {
			ops = append(ops, latencyOps(without(each(g.maps, c.valid), nil))...)
		}
	}
	ops = distinct(ops)
	t := document.Table{Columns: csvColumns(ops)}
	for _, g := range groups {
		for _, c := range g.cells {
			for i := range c.Results {
				r := &c.Results[i]
				fields := g.csvIdentity(c, r)
				if r.Status == results.OK {
					fields = slices.Concat(fields, g.csvMeasures(c, r), csvStall(r.Stall))
				}
				fields = slices.Concat(fields, make([]string, len(csvFirstColumns)-len(fields)), g.csvAdditions(c, r), csvLatencies(cmp.Or(c.valid(r.Map), new(results.Result)), ops))
				t.Add(document.Cells(fields...)...)
			}
		}
	}
	return t
}

// csvFirstColumns keep their places, since scripts may count them.
var csvFirstColumns = []string{
	"workload", "keys", "size", "threads", "hash", "map", "status", "reason", "ranked", "baseline",
	"set", "machine", "go_version", "commit", "seed",
	"rounds", "ops_per_s", "ops_per_s_low", "ops_per_s_high", "ratio", "p", "significant",
	"bytes_per_entry", "allocs_per_op", "alloc_bytes_per_op", "gc_ns_per_op", "effective_update_share", "stats",
	"stall_kept_share", "stall_blocked", "stall_workers",
}

// csvColumns puts the columns that vary with the results last.
func csvColumns(ops []string) []document.Column {
	columns := append(document.Left(csvFirstColumns...), document.Left("values", "ratio_low", "ratio_high", "gc_charged_share")...)
	for _, op := range ops {
		columns = append(columns, document.Left(op+"_p50_ns", op+"_p99_ns", op+"_p999_ns", op+"_max_ns", op+"_target_rate")...)
	}
	return columns
}

func (g *group) csvIdentity(c cell, r *results.Result) []string {
	return []string{c.Workload, c.Keys, strconv.Itoa(c.Size), strconv.Itoa(c.Threads), c.Hash, r.Map, string(r.Status), r.Reason,
		strconv.FormatBool(slices.Contains(g.ranked, r.Map)), g.baseline, strconv.Itoa(max(g.number, 1)),
		describeMachine(c.run.Machine), c.run.Build.GoVersion, c.run.Build.Commit, strconv.FormatUint(c.run.Settings.Seed, 10)}
}

func (g *group) csvMeasures(c cell, r *results.Result) []string {
	speed := throughput(r.Rounds)
	var ratio, p, significant string
	if versus, ok := g.versus(c, r.Map); ok {
		ratio, p, significant = exact(versus.Value()), exact(versus.P()), strconv.FormatBool(versus.significant)
	}
	return []string{strconv.Itoa(speed.rounds()), exact(speed.median),
		quotient{speed.lo, speed.bounded}.field(), quotient{speed.hi, speed.bounded}.field(), ratio, p, significant,
		bytesPerEntry(r).field(), share(r.Rounds, allocsPerOp).field(), share(r.Rounds, allocBytesPerOp).field(),
		share(r.Rounds, gcTimePerOp).field(), share(r.Rounds, effectiveUpdates).field(), formatStats(r.Stats)}
}

func (g *group) csvAdditions(c cell, r *results.Result) []string {
	var lo, hi, charged quotient
	if versus, ok := g.versus(c, r.Map); ok {
		lo, hi = versus.bounds()
	}
	if r.Status == results.OK {
		charged = share(r.Rounds, func(r results.Round) (part, whole int64) { return int64(r.GCCharged), int64(r.Elapsed) })
	}
	return []string{c.Values, lo.field(), hi.field(), charged.field()}
}

func csvStall(s *results.Stall) []string {
	if !kept(s).known {
		return make([]string, 3)
	}
	return []string{kept(s).field(), strconv.Itoa(s.Blocked), strconv.Itoa(s.Workers)}
}

func csvLatencies(r *results.Result, ops []string) (fields []string) {
	for _, op := range ops {
		figures := make([]string, 5)
		if i := slices.IndexFunc(r.Latency, func(l results.Latency) bool { return l.Op == op }); i >= 0 {
			l := r.Latency[i]
			figures = each([]float64{float64(l.P50), float64(l.P99), float64(l.P999), float64(l.Max), l.TargetRate}, exact)
		}
		fields = append(fields, figures...)
	}
	return fields
}

func (q quotient) field() string {
	if !q.known {
		return ""
	}
	return exact(q.value)
}
