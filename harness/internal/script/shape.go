// Package script turns a workload into the streams of operations and key
// numbers that the workers read, so that nothing is drawn under the clock.
package script

import (
	"errors"
	"fmt"
	"math"

	"example.com/lockfree/harness/workload"
)

const (
	// PassOps is about the fewest operations that are worth timing in one go.
	PassOps = 1 << 16

	// coverage is the length of all endless streams together, in key ranges.
	// Three uniform draws for each key reach 95% of the keys.
	coverage = 3

	// opsRing is the length of an endless stream's operations. It is prime, so
	// that each pass over the keys pairs them with other operations. If the
	// pairs repeated, most inserts and deletes would find their work done.
	opsRing = 65521
)

// Shape is what can be known of a workload's streams without making them.
type Shape struct {
	Workload workload.Workload
	Threads  int

	Size    int // as the cell states it
	Prefill int // the key numbers below this are loaded beforehand
	Keys    int // all key numbers are below this

	// Length is the number of operations in all streams together.
	Length int64

	// Finite streams leave the map larger or smaller than they found it, so
	// they run once on each of a series of fresh maps. The others wrap round.
	Finite bool

	// Hits says that every operation must succeed: each key that is looked
	// for is present, and each that is inserted is absent.
	Hits bool
}

// NewShape lays out w, which must be valid. ops is the length of a round, or 0
// if rounds end by the clock.
func NewShape(w workload.Workload, size, threads int, ops int64) (Shape, error) {
	if t := w.Trace; t != nil {
		return Shape{Workload: w, Threads: threads, Size: len(t.Keys), Prefill: t.Loaded, Keys: len(t.Keys), Length: int64(len(t.Accesses)), Finite: true}, nil
	}
	s := Shape{Workload: w, Threads: threads, Size: size, Prefill: size}
	if w.Empty {
		s.Prefill = 0
	}
	keys := keyRange(w, size)
	if keys < int64(s.Prefill) {
		return s, fmt.Errorf("the key range %d is smaller than the size %d", keys, size)
	}
	adds := w.Mix.Has(workload.Insert, workload.Store, workload.Compute)
	deletes := w.Mix.Has(workload.Delete, workload.Toggle)
	drains := w.Mix.Has(workload.Delete) && !adds
	fills := adds && !deletes && keys > int64(size)
	s.Finite = w.Empty || insertsNewKeys(w) || drains || fills
	s.Hits = insertsNewKeys(w) || !deletes && keys == int64(s.Prefill) && !w.Mix.Has(workload.Insert)
	switch {
	case s.Finite && w.Writer:
		return s, errors.New("a writer can run only beside a mix that holds the map at one size")
	case w.Mix.Has(workload.Life):
		s.Length = int64(size) * int64(threads)
	case !s.Finite:
		s.Length = max(coverage, (max(PassOps, 1024*int64(threads))+keys-1)/keys) * min(keys, workload.MaxSize)
	case w.Empty:
		s.Length = int64(size)
	case ops > 0:
		s.Length = ops
	default:
		// As many operations as entries, as in YCSB's files. A small map gets
		// more, until about as many keys have come or gone as it began with.
		turnover := max(w.Mix.Share(workload.Insert), w.Mix.Share(workload.Store), w.Mix.Share(workload.Compute), w.Mix.Share(workload.Delete))
		s.Length = max(int64(size), int64(min(float64(size)/turnover, PassOps)))
	}
	if insertsNewKeys(w) {
		keys = int64(s.Prefill) + int64(threads)*(s.mostInserts()+1)
	}
	if keys > workload.MaxSize || s.Length > coverage*workload.MaxSize {
		return s, fmt.Errorf("it needs more than the limit of %d keys", workload.MaxSize)
	}
	s.Keys = int(keys)
	return s, nil
}

// insertsNewKeys reports whether each Insert adds a key that the map has never
// held, as in YCSB and bustle, and not one drawn from a key range.
func insertsNewKeys(w workload.Workload) bool {
	return w.OwnedKeys || w.KeyRange == 0 && w.Mix[workload.Insert] > 0 && w.Mix[workload.Delete] == 0
}

// keyRange returns the number of keys to draw from for a map of the given size.
// A key is present for adds/(adds+deletes) of the time, so by default the
// range is the size divided by that.
func keyRange(w workload.Workload, size int) int64 {
	adds := w.Mix[workload.Insert] + w.Mix[workload.Store] + w.Mix[workload.Compute]
	switch {
	case w.KeyRange > 0:
		return int64(w.KeyRange)
	case w.Mix[workload.Toggle] > 0:
		return 2 * int64(size)
	case adds == 0 || insertsNewKeys(w):
		return int64(size)
	}
	return int64(min(math.Round(float64(size)*(1+w.Mix[workload.Delete]/adds)), 1<<62))
}

// mostInserts bounds the keys that one worker adds.
func (s Shape) mostInserts() int64 {
	length, mix := Share(s.Length, s.Threads, 0), s.Workload.Mix
	// A worker that has no key inserts one, whatever the mix calls for: once
	// at the start, and at most once after each delete.
	return min(length, int64(float64(length)*(mix.Share(workload.Insert)+mix.Share(workload.Delete)))+3)
}

// Fixed reports whether the set of keys in the map never changes.
func (s Shape) Fixed() bool { return s.Hits && !s.Finite }

// Counted returns the number of workers that run the mix. One after those is the workload's Writer.
func (s Shape) Counted() int {
	if s.Workload.Writer && s.Workload.Trace == nil {
		return max(s.Threads-1, 1)
	}
	return s.Threads
}

// Share returns one worker's part of total. The parts add up to it exactly.
func Share(total int64, workers, worker int) int64 {
	return (total + int64(workers-1-worker)) / int64(workers)
}
