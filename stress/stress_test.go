package stress

import (
	"flag"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

var effort = flag.Int("effort", 1, "multiply the length of each test by this")

// busyCores is how many cores the tests keep busy. More would make each stop slower.
var busyCores = min(runtime.GOMAXPROCS(0), 8)

// A subject holds numbered keys, each with a fresh value. Only one goroutine inserts and
// removes any one key, and key 0 is never removed.
type subject interface {
	insert(key int)
	remove(key int)

	// reader returns a function that reads the first n keys once. It calls look after each
	// result, and checks the result if look returns true. It must allocate next to nothing,
	// or the readers would be found waiting for the collector and not reading.
	reader(by method, n int, look func() bool) (read func())
}

// A wholeMap is a subject that has a protocol, and so can be written in more ways.
type wholeMap interface {
	subject
	overwrite(key, version int)
	trade(key int, other wholeMap) // exchanges the two maps' values for key
}

const keys, versions = 64, 4

// A method is a way to read. Each has its own copy of a slot in the compiled code.
type method int

const (
	byRange method = iota
	byLoad
	byCompute
	byLoadBatch
)

// A kind makes subjects of one type. If collide is set, all of their keys have one hash.
type kind[S subject] struct {
	name string
	new  func(t *testing.T, collide bool) S
}

func eachKind[S subject](t *testing.T, kinds []kind[S], test func(*testing.T, kind[S])) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) { test(t, k) })
	}
}

// stopReaders stops readers at some instruction, removes the entries that they were
// reading, and collects before they go on. Each reader then holds whatever it has read
// through a second collection, which ends the process if the first freed any of that.
//
// It needs gcstoptheworld=1, under which no goroutine runs during a collection. A
// goroutine that is running when it is told to stop goes on to its next call. Only one
// that has just lost its core stops between any two instructions, so every core gets a
// reader, and this goroutine takes a core from one of them.
func stopReaders[S subject](t *testing.T, k kind[S], rounds int, by ...method) {
	const few = 3 // which fit the least table

	// Readers share nothing, or the pointer that one has lost would be safe with another.
	subjects := make([]S, busyCores)
	for i := range subjects {
		subjects[i] = k.new(t, false)
		subjects[i].insert(0) // which stays, so that Range always calls back
	}
	for round := range rounds * *effort {
		var removed atomic.Bool
		var started, holding, readers sync.WaitGroup
		release := make(chan struct{})
		started.Add(len(subjects))
		holding.Add(len(subjects))
		runtime.GOMAXPROCS(len(subjects) + 1)
		for _, s := range subjects {
			for key := 1; key < few; key++ {
				s.insert(key)
			}
			held := false
			read := s.reader(by[round%len(by)], few, func() bool {
				if !held && removed.Load() {
					held = true
					holding.Done()
					<-release
				}
				return held
			})
			readers.Go(func() {
				for started.Done(); !held; {
					read()
				}
			})
		}
		started.Wait()
		runtime.GOMAXPROCS(1) // which stops the readers, and leaves them nowhere to run
		for _, s := range subjects {
			for key := 1; key < few; key++ {
				s.remove(key)
			}
		}
		removed.Store(true)
		runtime.GC()
		holding.Wait()
		runtime.GC()
		close(release)
		readers.Wait()
	}
}

// whileCollecting repeats each job on a goroutine of its own, through so many collections.
func whileCollecting(collections int, jobs ...func()) {
	var stop atomic.Bool
	var workers sync.WaitGroup
	for _, job := range jobs {
		workers.Go(func() {
			for job(); !stop.Load(); {
				job()
			}
		})
	}
	for range collections * *effort {
		runtime.GC()
	}
	stop.Store(true)
	workers.Wait()
}

// churn has two writers fill and empty a map, so that it resizes and reuses its slots,
// beside readers that check all that they see. Each reader starts on a small stack at a
// random depth, so that a stack may move at any call within the map.
func churn(s wholeMap) {
	read := func(ways ...method) {
		for _, by := range ways {
			var reader sync.WaitGroup
			reader.Go(func() { atDepth(rand.IntN(200), s.reader(by, keys, func() bool { return true })) })
			reader.Wait()
		}
	}
	s.insert(0)
	whileCollecting(2,
		func() { sweep(s, 1) },
		func() { sweep(s, 2) },
		func() { read(byRange, byCompute) },
		func() { read(byLoad, byLoadBatch) })
}

// sweep inserts, overwrites and removes every other key. Both writers overwrite key 0.
func sweep(s wholeMap, first int) {
	for key := first; key < keys; key += 2 {
		s.insert(key)
	}
	for key := first; key < keys; key += 2 {
		for version := range versions {
			s.overwrite(key, version)
			s.overwrite(0, version)
		}
	}
	for key := first; key < keys; key += 2 {
		s.remove(key)
	}
}

func atDepth(frames int, f func()) {
	if frames > 0 {
		atDepth(frames-1, f)
	} else {
		f()
	}
}

// tradeValues moves values between maps, of which the collector has scanned some and not
// others. Only an old value can show a missing write barrier: one that is made during a
// collection is marked from the start.
func tradeValues(t *testing.T, k kind[wholeMap]) {
	all := make([]wholeMap, 16)
	for i := range all {
		all[i] = k.new(t, false)
		for key := range keys {
			all[i].insert(key)
		}
	}
	whileCollecting(4, func() { all[rand.IntN(len(all))].trade(rand.IntN(keys), all[rand.IntN(len(all))]) })
}
