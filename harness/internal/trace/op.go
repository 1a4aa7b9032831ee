package trace

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/suggest"
)

// An Op is an operation that a trace can hold. Package workload says what each does.
type Op uint8

const (
	Fetch Op = iota // also where a format has no operations
	Load
	Insert
	Store
	Overwrite
	Delete
	Compute
)

// ErrScan is the answer to YCSB's workload E.
var ErrScan = errors.New("a scan, as in YCSB's workload E, reads keys in order from a start key, and a hash map has no order")

var spellings = map[string]Op{
	"load": Load, "get": Load, "gets": Load, "get_lease": Load, "read": Load, "r": Load,
	"store": Store, "set": Store, "set_lease": Store, "put": Store, "write": Store, "update": Store, "w": Store,
	"insert": Insert, "add": Insert,
	"overwrite": Overwrite, "replace": Overwrite, "cas": Overwrite, "append": Overwrite, "prepend": Overwrite,
	"delete": Delete, "del": Delete, "remove": Delete,
	"compute": Compute, "incr": Compute, "decr": Compute,
	"fetch": Fetch,
}

// spelt looks a word up in either case, without allocating.
func spelt(word string) (op Op, ok bool) {
	var room [16]byte
	lower := append(room[:0], word[:min(len(word), len(room))]...)
	for i, c := range lower {
		if 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	op, ok = spellings[string(lower)]
	return op, ok
}

// isOp reports whether a word names an operation, even one that is refused.
func isOp(word string) bool {
	_, ok := spelt(word)
	return ok || strings.EqualFold(word, "scan")
}

func parseOp(word string) (Op, error) {
	if op, ok := spelt(word); ok {
		return op, nil
	}
	if isOp(word) {
		return 0, ErrScan
	}
	return 0, fmt.Errorf("%w; --op-column none leaves the operations out", suggest.Unknown("operation", word, slices.Sorted(maps.Keys(spellings))))
}
