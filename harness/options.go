package harness

import (
	"time"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

// The kinds of key.
const (
	IntKeys    = entry.Int    // uint64
	StringKeys = entry.String // of Options.KeyLength bytes
	ShortKeys  = entry.Short  // strings of 6 to 16 bytes
	URLKeys    = entry.URL    // strings of 40 to 100 bytes, with a common prefix
	UUIDKeys   = entry.UUID   // [16]byte
)

// The kinds of value.
const (
	WordValues    = entry.Word    // uint64
	PointerValues = entry.Pointer // Pointer
	StructValues  = entry.Struct  // Struct
)

// Grid is a set of cells: each workload with each kind of key and of value, size
// and number of threads. An empty list means the workload's own choice if it has
// one, and otherwise integers to words, 1,000 entries and GOMAXPROCS threads. A trace
// has one size, its distinct keys, and has string keys unless all are integers.
type Grid struct {
	Workloads []workload.Workload
	Keys      []string // IntKeys and its kin
	Sizes     []int
	Threads   []int

	// Latency adds a pass that times single operations.
	Latency bool

	// Rate adds that pass too, and paces it at so many operations a second
	// over all threads. Each is then timed from its intended start.
	Rate float64

	// Stall adds the experiment that stops one worker inside an update.
	Stall bool

	Values []string // WordValues and its kin

	// Duration is the length of a round here, unless the options give one.
	Duration time.Duration
}

// Options hold for every cell of a run. The zero value gives the defaults.
type Options struct {
	Maps     []Map  // by default, DefaultMaps
	Baseline string // by default xsync4 if it is among the maps, and otherwise the first

	// A round lasts Duration, or Ops operations over all threads. If neither
	// is set, it is as long as the workload says, or else 100 ms.
	Duration time.Duration
	Ops      int64
	Rounds   int // 10 by default

	// Precision, such as 0.02, adds rounds to a cell until the confidence interval
	// of each ratio to the baseline reaches no further than that share of the ratio,
	// or the cell has taken TimeLimit, which is a minute by default.
	Precision float64
	TimeLimit time.Duration

	Seed      uint64 // of the keys, the operations and the order of the maps
	Hash      string // one of Hashes, for the maps that take one
	KeyLength int    // of string keys: 16 bytes or more, 24 by default
	Presize   bool   // tell the maps the size beforehand

	// SameKeys makes every call pass the very string that was stored. Otherwise it
	// passes a copy, as a server does that has just read the key from a request.
	SameKeys bool

	// Reuse fills a map once for several workloads of a round, where each
	// leaves it fit for the next. That saves most of the time at large sizes,
	// but a workload then meets a map that others have used.
	Reuse bool

	// Placement says where two workers are to run, on a machine that has a choice:
	// "near", the default, on cores that share a cache; "far", on cores that do not;
	// or "any". It applies to runs of a second or more.
	Placement string

	// Timeout is how long all workers may go without progress before the map
	// counts as hung. The default is 5 s, and 1 s more for each million keys.
	Timeout time.Duration

	// CPUProfile and HeapProfile name files for pprof. They need a run of one
	// map in one cell.
	CPUProfile, HeapProfile string

	Shard  results.Shard // measure only this piece of the cells
	Resume *results.Run  // keep these finished cells of the same run

	// Command and Commit are recorded with the results. A commit that ends in
	// "-dirty" is recorded as modified.
	Command []string
	Commit  string

	// Progress is called before each map's turn.
	Progress func(Progress)

	// Checkpoint is called with the run so far, before the first cell and
	// whenever one is finished. An error ends the run.
	Checkpoint func(results.Run) error
}

// Progress says what is about to be measured.
type Progress struct {
	Cell          results.CellID
	Map           string
	Round, Rounds int           // Round counts from 1
	Done, Cells   int           // cells finished, and cells in all
	Remaining     time.Duration // an estimate
}

// Hash is a hash function that [Options.Hash] can name.
type Hash struct {
	Name        string
	Description string
}

// Hashes returns the hash functions, the default first.
func Hashes() []Hash {
	return []Hash{
		{entry.DefaultHash, "each map's own"},
		{entry.Wyhash, "wyhash with the run's seed, so that a map has the same shape each time"},
		{entry.Identity, "an integer itself; another key's last eight bytes"},
		{entry.Weak, "only 1,024 values, spread over all 64 bits, so that keys collide in full"},
	}
}
