// Package harness races concurrent maps under workloads, checks their answers,
// and returns the measurements for package report to render.
//
// A [Grid] expands into cells: one workload, kind of key and of value, size and
// number of threads. [Run] measures each cell in rounds, within which the maps take
// short turns in a shuffled order. For each turn a map is built, filled, warmed up,
// timed and then validated, alone in the heap. docs/method.md gives the details and
// the reasons, and docs/architecture.md the internal packages that do the work.
package harness
