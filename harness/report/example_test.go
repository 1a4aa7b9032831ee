package report_test

import (
	"log"
	"os"
	"time"

	"example.com/lockfree/harness/report"
	"example.com/lockfree/harness/results"
)

func ExampleWrite() {
	// Results usually come from the harness, or from results.Load.
	f := results.New(results.Run{
		Machine:  results.Machine{OS: "linux", Arch: "amd64", Cores: 2},
		Build:    results.Build{GoVersion: "go1.26.0"},
		Settings: results.Settings{Rounds: 1, Ops: 1000},
		Cells: []results.Cell{{
			CellID: results.CellID{Workload: "churn", Keys: "int", Size: 100, Threads: 2},
			Results: []results.Result{
				{Map: "mine", Status: results.OK, Rounds: []results.Round{{Ops: 1000, Elapsed: 50 * time.Microsecond}}},
			},
		}},
	})
	if err := report.Write(os.Stdout, f, report.Benchfmt, report.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Unit ops/s better=higher
	// Unit B/entry better=lower
	// Unit gc-ns/op better=lower
	// Unit p50-ns/op better=lower
	// Unit p99-ns/op better=lower
	// Unit p99.9-ns/op better=lower
	// Unit max-ns/op better=lower
	//
	// goos: linux
	// goarch: amd64
	// cpu: unknown
	// # go1.26.0
	// # 1 of 1,000 operations for each map in a cell, interleaved, seed 0
	// # too few rounds to claim any difference: that takes 4 (in every cell)
	// BenchmarkMix/workload=churn/keys=int/size=100/threads=2/hash=default/map=mine-2 1000 50 ns/op 20000000 ops/s 0 B/op 0 allocs/op 0 gc-ns/op
}
