// Package driver is the main function of an instrumented program. The
// generated package main only names the map's constructors.
package driver

import (
	"encoding/gob"
	"log"
	"os"
	"runtime"
	"runtime/debug"

	"example.com/lockfree/harness/check/internal/search"
	"example.com/lockfree/harness/check/internal/spec"
)

// Subject is one instantiation of the map.
type Subject = search.Subject

// Main reads a spec.Job from standard input, carries it out on the subject that
// it names, and writes the spec.Result to the file named by the one argument.
// Standard output is left to the map, which may print.
func Main(subjects map[int]func() Subject) {
	var job spec.Job
	if err := gob.NewDecoder(os.Stdin).Decode(&job); err != nil {
		log.Fatal(err)
	}
	runtime.GOMAXPROCS(1)   // only one goroutine ever runs
	debug.SetGCPercent(800) // the heap is small, and nearly all garbage
	search.Run(job, subjects[job.Variant], func(result spec.Result) {
		file, err := os.Create(os.Args[1])
		if err == nil {
			err = gob.NewEncoder(file).Encode(result)
		}
		if err != nil {
			log.Fatal(err)
		}
		os.Exit(0)
	})
}
