package workload

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
)

// Trace is a recorded sequence of accesses.
type Trace struct {
	Keys     []string // the distinct keys
	Accesses []uint32 // indexes into Keys
	Ops      []Op     // one for each access; nil means that all are Fetch

	Loaded  int    // the first so many of Keys are in the map beforehand
	Reading string // what its file was taken for, if it came from one
}

// Integers reports whether every key is a 64-bit integer in its usual
// spelling, and returns their bits if so.
func (t *Trace) Integers() ([]uint64, bool) {
	var numbers []uint64
	var negative, huge bool // -1 and 2^64-1 have the same bits
	for i, key := range t.Keys {
		n, err := strconv.ParseUint(key, 10, 64)
		digits := key
		if len(key) > 1 && key[0] == '-' {
			var signed int64
			signed, err = strconv.ParseInt(key, 10, 64)
			n, digits, negative = uint64(signed), key[1:], true
		} else {
			huge = huge || int64(n) < 0
		}
		if err != nil || digits[0] == '0' && key != "0" {
			return nil, false
		}
		if i == 0 {
			numbers = make([]uint64, len(t.Keys))
		}
		numbers[i] = n
	}
	return numbers, !(negative && huge)
}

// String gives the counts, the mix, a checksum that tells traces apart, and how it was read.
func (t *Trace) String() string {
	text := fmt.Sprintf("trace of %d accesses to %d distinct keys (CRC %08x); ", len(t.Accesses), t.distinct(), t.checksum(t.Accesses))
	if t.Ops == nil {
		text += "load, then insert on a miss"
	} else {
		text += t.mix().String()
	}
	if t.Loaded > 0 {
		loaded := make([]uint32, t.Loaded)
		for i := range loaded {
			loaded[i] = uint32(i)
		}
		text += fmt.Sprintf("; on a map loaded with %d keys (CRC %08x)", t.Loaded, t.checksum(loaded))
	}
	if t.Reading != "" {
		text += "; read as " + t.Reading
	}
	return text
}

// checksum is that of the numbered keys, one a line.
func (t *Trace) checksum(numbers []uint32) (sum uint32) {
	var lines []byte
	var keys [256]string
	for batch := range slices.Chunk(numbers, len(keys)) {
		for i, number := range batch { // a loop of its own, so that these cache misses overlap
			keys[i] = t.Keys[number]
		}
		for _, key := range keys[:len(batch)] {
			lines = append(append(lines, key...), '\n')
		}
		sum, lines = crc32.Update(sum, crc32.IEEETable, lines), lines[:0]
	}
	return sum
}

// distinct leaves out the keys that only the load phase has.
func (t *Trace) distinct() int {
	n, seen := len(t.Keys)-t.Loaded, make([]bool, t.Loaded)
	for i := 0; i < len(t.Accesses) && t.Loaded > 0; i++ {
		if number := int(t.Accesses[i]); number < t.Loaded && !seen[number] {
			seen[number], n = true, n+1
		}
	}
	return n
}

func (t *Trace) mix() Mix {
	if t.Ops == nil {
		return Mix{Fetch: 1}
	}
	var counts [256]int
	for _, op := range t.Ops {
		counts[op]++
	}
	mix := Mix{}
	for op := range Op(len(opNames)) {
		mix[op] = float64(counts[op])
	}
	return mix
}

func (t *Trace) validate() error {
	switch {
	case len(t.Accesses) == 0:
		return errors.New("the trace is empty")
	case uint64(slices.Max(t.Accesses)) >= uint64(len(t.Keys)):
		return errors.New("the trace has an access to a key that it does not list")
	case t.Loaded < 0 || t.Loaded > len(t.Keys):
		return errors.New("the trace loads keys that it does not list")
	case t.Ops != nil && len(t.Ops) != len(t.Accesses):
		return errors.New("the trace needs one operation for each access")
	case t.Ops != nil && slices.Max(t.Ops) > Fetch:
		return fmt.Errorf("%s cannot be part of a trace", slices.Max(t.Ops))
	}
	return nil
}
