// Package scaler is the main function of the instrumented program of "compare scale".
package scaler

import (
	"encoding/gob"
	"fmt"
	"hash/fnv"
	"log"
	"os"
	"runtime"
	"runtime/debug"

	"example.com/lockfree/harness/check/internal/cores"
	"example.com/lockfree/harness/check/internal/inject/standin"
	"example.com/lockfree/harness/check/internal/search"
	"example.com/lockfree/harness/check/internal/spec"
)

// A Subject simulates one map with one pair of types.
type Subject func(*cores.Machine, cores.Job) cores.Result

// Main reads a job from standard input, and writes its result to the file named by the one argument.
func Main(subjects ...Subject) {
	var job cores.Job
	if err := gob.NewDecoder(os.Stdin).Decode(&job); err != nil {
		log.Fatal(err)
	}
	runtime.GOMAXPROCS(1)   // only one goroutine ever runs
	debug.SetGCPercent(400) // nearly everything stays alive
	machine := cores.New(job.Seed, search.NewLocator(job.Dirs, job.Wrappers))
	standin.Attach(machine, job.Seed, func(key any) (uint64, bool) {
		if n, ok := key.(uint64); ok {
			return spec.Mix(n + spec.Mix(job.Seed)), true
		}
		digest := fnv.New64a()
		fmt.Fprint(digest, key)
		return spec.Mix(digest.Sum64() + job.Seed), true
	})
	result := subjects[job.Subject](machine, job)
	file, err := os.Create(os.Args[1])
	if err == nil {
		err = gob.NewEncoder(file).Encode(result)
	}
	if err != nil {
		log.Fatal(err)
	}
}
