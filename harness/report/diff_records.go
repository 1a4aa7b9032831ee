package report

import (
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"example.com/lockfree/harness/internal/document"
	"example.com/lockfree/harness/results"
)

// A diffRecord is a change as programs read it. A figure that does not exist is empty.
type diffRecord struct {
	results.CellID
	Map         string      `json:"map"`
	Set         int         `json:"set"`
	Old         diffSide    `json:"old,omitzero"`
	New         diffSide    `json:"new,omitzero"`
	Ratio       json.Number `json:"ratio,omitempty"`
	P           json.Number `json:"p,omitempty"`
	Significant bool        `json:"significant"`
	NotCompared string      `json:"not_compared,omitempty"`

	RatioLow      json.Number `json:"ratio_low,omitempty"`
	RatioHigh     json.Number `json:"ratio_high,omitempty"`
	RawRatio      json.Number `json:"raw_ratio,omitempty"` // with the machine's drift left in
	JudgedAgainst []string    `json:"judged_against,omitempty"`
}

type diffSide struct {
	Status        results.Status `json:"status"`
	Rounds        json.Number    `json:"rounds,omitempty"`
	Throughput    json.Number    `json:"ops_per_s,omitempty"`
	BytesPerEntry json.Number    `json:"bytes_per_entry,omitempty"`
	AllocsPerOp   json.Number    `json:"allocs_per_op,omitempty"`
}

func diffRecords(pairs []pair) []diffRecord {
	records := []diffRecord{}
	for _, p := range pairs {
		for _, c := range p.changes {
			r := diffRecord{CellID: c.id, Map: c.name, Set: max(p.number, 1), Old: sideOf(c.old), New: sideOf(c.new), NotCompared: c.obstacle()}
			if c.measurable() {
				lo, hi := c.contrast.bounds()
				r.Ratio, r.P, r.Significant = json.Number(exact(c.contrast.Value())), json.Number(exact(c.contrast.P())), c.contrast.significant
				r.RatioLow, r.RatioHigh = json.Number(lo.field()), json.Number(hi.field())
				r.RawRatio, r.JudgedAgainst = json.Number(exact(c.against(nil).Value())), c.peers
			}
			records = append(records, r)
		}
	}
	return records
}

func sideOf(r *results.Result) diffSide {
	switch {
	case r == nil:
		return diffSide{}
	case r.Status != results.OK:
		return diffSide{Status: r.Status}
	}
	return diffSide{r.Status, json.Number(strconv.Itoa(len(r.Rounds))), json.Number(exact(throughput(r.Rounds).median)),
		json.Number(bytesPerEntry(r).field()), json.Number(share(r.Rounds, allocsPerOp).field())}
}

func writeDiffJSON(w io.Writer, pairs []pair) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(struct {
		Changes []diffRecord `json:"changes"`
	}{diffRecords(pairs)})
}

func diffCSV(pairs []pair) document.Table {
	t := document.Table{Columns: document.Left("workload", "keys", "size", "threads", "hash", "map", "set",
		"old_status", "old_rounds", "old_ops_per_s", "old_bytes_per_entry", "old_allocs_per_op",
		"new_status", "new_rounds", "new_ops_per_s", "new_bytes_per_entry", "new_allocs_per_op",
		"ratio", "p", "significant", "not_compared",
		"values", "ratio_low", "ratio_high", "raw_ratio", "judged_against")}
	for _, r := range diffRecords(pairs) {
		fields := []string{r.Workload, r.Keys, strconv.Itoa(r.Size), strconv.Itoa(r.Threads), r.Hash, r.Map, strconv.Itoa(r.Set)}
		for _, s := range []diffSide{r.Old, r.New} {
			fields = append(fields, string(s.Status), string(s.Rounds), string(s.Throughput), string(s.BytesPerEntry), string(s.AllocsPerOp))
		}
		t.Add(document.Cells(append(fields, string(r.Ratio), string(r.P), strconv.FormatBool(r.Significant), r.NotCompared,
			r.Values, string(r.RatioLow), string(r.RatioHigh), string(r.RawRatio), strings.Join(r.JudgedAgainst, " "))...)...)
	}
	return t
}
