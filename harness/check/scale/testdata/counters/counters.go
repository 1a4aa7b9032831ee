// Package counters is HyHT with a count of the even keys' lookups and one of the odd keys'.
// They are on one cache line, unless $PADDED is set.
package counters

import (
	"os"
	"sync/atomic"

	"example.com/lockfree/hyht"
)

var stride = map[bool]int{false: 1, true: 8}[os.Getenv("PADDED") != ""]

type Map struct {
	*hyht.Map[uint64, uint64]
	counts *[16]atomic.Int64
}

func New() Map { return Map{hyht.New[uint64, uint64](), new([16]atomic.Int64)} }

func (m Map) Load(key uint64) (uint64, bool) {
	m.counts[int(key%2)*stride].Add(1)
	return m.Map.Load(key)
}
