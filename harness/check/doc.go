// Package check tests a concurrent map for linearizability and lock-freedom, by
// running its real source under a scheduler that chooses every interleaving.
//
// [Run] rewrites the map's package in memory, so that each operation of sync
// and sync/atomic is a point where another goroutine may take over, and builds
// it with "go build -overlay". The package needs no edit, and ordinary builds
// contain none of this. The program then races short scenarios: first under
// every schedule with a few preemptions, then the shortest under every schedule
// of all, and then under random ones.
//
// Each execution is held to two standards:
//
//   - Safety. The answers are linearizable, nothing panics, and there is no data race.
//   - Progress. A goroutine finishes its call while the others are stopped, and
//     when all take turns, some call finishes.
//
// A failure is shrunk, traced step by step, and given a token that replays it.
// A pass is evidence about the scenarios that ran, and not a proof.
//
// In a test, call [Test]. Both need the go command.
package check
