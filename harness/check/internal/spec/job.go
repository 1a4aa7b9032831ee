package spec

import (
	"fmt"
	"path"
	"time"
)

// Job is what the checker asks of the instrumented program.
type Job struct {
	Variant     int
	Traits      Traits
	Plan        Plan
	Scenarios   []Scenario // to search in place of generated ones
	Replay      *Case      // to run in place of any search
	Skip        []string   // methods to leave out
	Dirs        []string   // of the packages to whose lines steps are attributed, with forward slashes
	Races       bool       // plain accesses are instrumented
	Wrappers    []Line     // lines to which no step is attributed, if a caller can have it
	Coverage    bool
	StopAtFirst bool // do not go on from one failure to look for others
}

// Traits are the promises that a map makes beyond the contract.
type Traits struct {
	AtomicRange bool // Range sees one instant
	ZeroValue   bool // the zero value of its type is an empty map
	AllAtomic   bool // undoing its atomic writes restores the map
}

// Plan is the size of a search. All but Time is counted, so that a seed gives
// the same search on every machine.
type Plan struct {
	Seed        uint64
	Time        time.Duration // 0 is no limit
	Preemptions int           // the bound of the exhaustive search
	Sample      int           // keep one in this many of the systematic scenarios
	Mixed       int           // random scenarios for each number of goroutines
	Large       bool          // look for edges among thousands of keys too
	Steps       int           // the most steps to spend on one scenario in one phase
	Unbounded   int           // the same, for the search with no bound
	Random      int           // PCT schedules for each scenario
}

// Line is a line of source code.
type Line struct {
	File string
	Line int
}

// String returns the line without its file's directory.
func (l Line) String() string { return fmt.Sprintf("%s:%d", path.Base(l.File), l.Line) }

// Result is the answer to a Job.
type Result struct {
	Error string // the map could not be checked

	Methods []string // that were checked
	LeftOut []Omission

	Scenarios  int
	Edges      []string // the functions whose first use a prefill stood before
	Candidates int      // scenarios that the exhaustive search took on
	Exhausted  []int    // how many of them it finished, for each bound
	Exhaustive Tally
	Complete   int // how many of them the search with no bound finished
	Unbounded  Tally
	Lockstep   Tally
	Random     Tally
	Widest     int // the most goroutines in a scenario that PCT ran
	OutOfTime  bool
	Locked     bool // a racing call took a lock

	Failures []*Failure // distinct, in the order in which they were found
	CAS      []CASCount
}

// An Omission is something that was not checked.
type Omission struct{ Name, Why string }

// Tally counts the schedules of one kind of search.
type Tally struct {
	Schedules int
	Time      time.Duration
}

// CASCount is how the compare-and-swap on one line fared.
type CASCount struct {
	Line              Line
	Succeeded, Failed int
}

// Fault is a kind of failure.
type Fault string

const (
	WrongAnswer Fault = "not linearizable"
	Panic       Fault = "panic"
	Blocking    Fault = "blocking"
	Deadlock    Fault = "deadlock"
	Livelock    Fault = "livelock"
	Hang        Fault = "hang"
	DataRace    Fault = "data race"
	JunkValue   Fault = "junk value" // a miss returns a value other than zero
)

// Failure is an execution that went wrong.
type Failure struct {
	Fault       Fault
	Reason      string
	Case        Case
	Preemptions int
	Trace       []Event
	Culprit     Op       // the call that went wrong last, or on the quiet map
	Afterwards  []string // the calls on the quiet map that show the damage
}

// EventKind is what a row of a trace shows.
type EventKind uint8

const (
	Call EventKind = iota
	Return
	Step
	Gap   // steps left out
	Plain // one side of a data race; its Text is "file.go:12 m.count"
)

// Event is a row of a trace.
type Event struct {
	Kind      EventKind
	Goroutine int
	Text      string // the call, its answer, or the outcome of the step
	Access    string // "load", "CAS" and so on
	Object    int    // numbers the words of memory, in order of appearance
	Wrote     bool
	Failed    bool
	Line      Line
	Function  string
}

// RefusedStatus is the exit status of an instrumented program that reached
// something that the scheduler cannot control. The reason is on standard error.
const RefusedStatus = 3

// CoresVariable names the environment variable that tells an instrumented program how many cores are simulated.
const CoresVariable = "LOCKFREE_SIMULATED_CORES"
