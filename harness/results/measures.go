package results

import "time"

// Noop names the map that does nothing. Its throughput is the harness's own cost, so reports show
// it and never rank it.
const Noop = "noop"

// A Status says whether a map's figures in a cell count.
type Status string

// The statuses. Only a result that is OK is ranked.
const (
	OK            Status = "ok"
	NotApplicable Status = "not-applicable" // the map lacks an operation of the workload
	Wrong         Status = "wrong"          // a round failed validation
	Panicked      Status = "panicked"
	Hung          Status = "hung"
)

// Failed reports whether s is a fault of the map.
func (s Status) Failed() bool { return s == Wrong || s == Panicked || s == Hung }

// A Result is what one map did in one cell. A measurement that was not taken is nil.
type Result struct {
	Map    string `json:"map"`
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"` // why the status is not OK

	Rounds  []Round   `json:"rounds,omitempty"` // at least one if the status is OK
	Memory  *Memory   `json:"memory,omitempty"`
	Stats   []Stat    `json:"stats,omitempty"`
	Latency []Latency `json:"latency,omitempty"` // one for each kind of operation
	Stall   *Stall    `json:"stall,omitempty"`

	// MemorySamples has one for each round in which memory was measured. Memory is their median.
	MemorySamples []Memory `json:"memory_samples,omitempty"`
}

// A Round is one timed sample. The nth rounds of a cell's maps ran interleaved.
// Its counts are totals over all threads.
type Round struct {
	Ops     int64         `json:"ops"`
	Elapsed time.Duration `json:"ns"` // by the wall clock, plus GCCharged

	Attempted int64 `json:"attempted,omitempty"` // updates tried
	Effective int64 `json:"effective,omitempty"` // updates that changed the map

	Allocs     int64         `json:"allocs,omitempty"` // heap objects allocated
	AllocBytes int64         `json:"alloc_bytes,omitempty"`
	GCCycles   int64         `json:"gc_cycles,omitempty"`
	GCTime     time.Duration `json:"gc_ns,omitempty"` // the collector's CPU time

	// GCCharged is the part of Elapsed that was not on the clock: the round's share of a collection
	// that was timed apart from it. It is negative if the round met more than its share.
	GCCharged time.Duration `json:"gc_charged_ns,omitempty"`

	// Transfer is the time that a cache line took between two workers, at the end of the turn in
	// which it was longest. It is zero if it was not measured.
	Transfer time.Duration `json:"transfer_ns,omitempty"`
}

// Throughput returns the round's operations a second.
func (r Round) Throughput() float64 { return float64(r.Ops) / r.Elapsed.Seconds() }

// Memory is the live heap that a map held, after a collection, with Entries entries in it.
type Memory struct {
	Bytes   int64 `json:"bytes"`
	Entries int64 `json:"entries"`
}

// A Stat is one field of a map's own Stats: a number, or a list such as a histogram.
type Stat struct {
	Name   string    `json:"name"`
	Value  float64   `json:"value,omitempty"`
	Series []float64 `json:"series,omitzero"` // non-nil for a list
}

// Latency is the distribution of one kind of operation's time, over all threads, taken apart from
// the throughput rounds.
type Latency struct {
	Op    string `json:"op"` // such as "load"
	Count int64  `json:"count"`

	// TargetRate is the operations a second, of all kinds and threads, that the harness aimed at.
	// If it is positive, times run from each operation's intended start. Zero means flat out.
	TargetRate float64 `json:"target_rate,omitempty"`

	P50   time.Duration `json:"p50_ns"`
	P99   time.Duration `json:"p99_ns"`
	P999  time.Duration `json:"p999_ns"`
	Max   time.Duration `json:"max_ns"`
	Curve []Quantile    `json:"curve,omitempty"` // by rising percentile

	// Samples has the figures of each round. Those above are of all rounds together.
	Samples []LatencySample `json:"samples,omitempty"`
}

// A LatencySample is the latency of one kind of operation in one round.
type LatencySample struct {
	Count int64         `json:"count"`
	P50   time.Duration `json:"p50_ns"`
	P99   time.Duration `json:"p99_ns"`
	P999  time.Duration `json:"p999_ns"`
	Max   time.Duration `json:"max_ns"`
}

// A Quantile says that Percentile percent of the operations took no longer than Time.
type Quantile struct {
	Percentile float64       `json:"p"`
	Time       time.Duration `json:"ns"`
}

// A Stall is the outcome of stopping one worker in the middle of an update.
type Stall struct {
	// Skipped says why the experiment could not be made on this map. If set, the rest is empty.
	Skipped string `json:"skipped,omitempty"`

	Where   string `json:"where,omitempty"`   // where the worker was stopped, as a phrase
	Workers int    `json:"workers,omitempty"` // how many others there were
	Blocked int    `json:"blocked,omitempty"` // how many of them were stuck until it went on

	// Free and Stalled are what the other workers did without and with the stopped one.
	// A stalled round may have no operations.
	Free    []Round `json:"free,omitempty"`
	Stalled []Round `json:"stalled,omitempty"`
}
