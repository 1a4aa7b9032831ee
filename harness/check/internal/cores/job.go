package cores

import (
	"example.com/lockfree/harness/check/internal/spec"
	"example.com/lockfree/harness/internal/plan"
)

// A Job is what "compare scale" asks of its instrumented program: one map in one cell.
type Job struct {
	Subject  int
	Cell     plan.Cell
	Seed     uint64
	Hash     string
	Presize  bool
	Ops      int64 // to count; 0 leaves it to the program
	Dirs     []string
	Wrappers []spec.Line
}

// A Result is the answer to a Job.
type Result struct {
	Counts
	Cut      bool  // the workload was too much work to simulate to its end
	Hottest  int64 // the transfers of the hottest line
	HotLines []HotLine

	NotApplicable, Fault string
}
