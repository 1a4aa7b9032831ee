// Package validate tells whether a map was right, from what its workers saw and did
// and what it holds afterwards. No rule here depends on how the workers interleaved.
package validate

import (
	"errors"
	"fmt"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/workload"
)

// A Validator judges the maps of one cell, one at a time. Its slices are indexed
// by key number.
type Validator struct {
	shape  *script.Shape
	stamps entry.Stamps

	contents [2][]entry.Record // a map's, now and at its last validation
	verdicts []verdict
	claimed  []uint32 // the tally whose last write to the key has been seen, counting from 1
}

type verdict uint8

const (
	untouched   verdict = iota
	unexplained         // written, but no last write seen so far leaves it as it is
	explained
)

// New returns a validator whose memory is in the arena.
func New(shape *script.Shape, stamps entry.Stamps, arena *offheap.Arena) *Validator {
	keys := shape.Keys
	return &Validator{shape, stamps,
		[2][]entry.Record{offheap.Make[entry.Record](arena, keys), offheap.Make[entry.Record](arena, keys)},
		offheap.Make[verdict](arena, keys), offheap.Make[uint32](arena, keys)}
}

// A Ledger is what is known of one map.
type Ledger struct {
	// NotAtomic says that an insert or a delete is a load and then a write, so that two
	// workers may both think that they made one change.
	NotAtomic bool

	known   []entry.Record // what it held when last validated; nil if only the prefill
	entries int            // how many those were
	tallies []Tally        // since then
}

// NewLedger returns the ledger of a map that holds the prefill.
func (v *Validator) NewLedger() Ledger { return Ledger{entries: v.shape.Prefill} }

// Add notes a worker's calls.
func (l *Ledger) Add(t Tally) { l.tallies = append(l.tallies, t) }

// Entries returns how many entries the map held when it was last validated.
func (l *Ledger) Entries() int { return l.entries }

// Contents returns room for the records that the map holds, which the caller fills
// and passes to Check.
func (v *Validator) Contents(l *Ledger) []entry.Record {
	if len(l.tallies) == 0 {
		return v.contents[0][:v.shape.Prefill]
	}
	return v.contents[0]
}

// Check holds a map's contents against its ledger, and brings that up to date.
// Key spells the key of a number.
func (v *Validator) Check(l *Ledger, contents []entry.Record, key func(number int) string) error {
	total, err := v.checkTallies(l.tallies)
	if err != nil {
		return err
	}
	if err := v.checkSum(l, contents, total, key); err != nil {
		return err
	}
	if err := v.checkLastWrites(l, contents, total, key); err != nil {
		return err
	}
	if l.tallies = nil; !v.shape.Finite {
		l.known = contents
		v.contents[0], v.contents[1] = v.contents[1], v.contents[0]
	}
	return nil
}

// before returns what a key held when the tallies were opened.
func (v *Validator) before(l *Ledger, number int) entry.Record {
	switch {
	case number < len(l.known):
		return l.known[number]
	case l.known == nil && number < v.shape.Prefill:
		return v.stamps.Record(uint32(number), 0)
	}
	return entry.Absent
}

// checkTallies looks at what the calls returned, and adds the tallies up.
func (v *Validator) checkTallies(tallies []Tally) (total Tally, err error) {
	for _, t := range tallies {
		switch {
		case t.foreign != 0:
			return total, errors.New("it returned a value that was never stored under that key")
		case v.shape.Hits && t.misses+t.refused > 0:
			return total, fmt.Errorf("%d of a worker's calls missed a key that was present, or found one that was absent", t.misses+t.refused)
		case t.badRanges > 0:
			return total, errors.New("its Range visited the wrong number of entries")
		}
		total.sum += t.sum
		total.added += t.added
		total.removed += t.removed
		total.stores += t.stores
		total.computed += t.computed
	}
	return total, nil
}

// checkSum balances the books: what was there, plus what went in, less what came
// out, is what is left. Store does not say what it replaced, so after one only
// checkLastWrites can judge.
func (v *Validator) checkSum(l *Ledger, contents []entry.Record, total Tally, key func(int) string) error {
	count, sum := total.added-total.removed+int64(l.entries), total.sum
	l.entries = 0
	for number, value := range contents {
		if old := v.before(l, number); old != entry.Absent {
			sum += old
		}
		if value == entry.Absent {
			continue
		}
		if value>>32 != uint64(number) {
			return fmt.Errorf("key %s holds a value that was never stored under it", key(number))
		}
		sum -= value
		l.entries++
	}
	switch {
	case total.stores > 0 || l.NotAtomic:
	case count != int64(l.entries):
		return fmt.Errorf("it holds %d entries, but what went in and came out leaves %d", l.entries, count)
	case sum != 0:
		return errors.New("the checksum of its values differs from that of what went in and came out")
	}
	return nil
}

// checkLastWrites replays the streams backwards. The last write to a key is some
// worker's last write to it, so one of those must account for what it holds.
func (v *Validator) checkLastWrites(l *Ledger, contents []entry.Record, total Tally, key func(int) string) error {
	if v.shape.Workload.Mix.Has(workload.Toggle) {
		return nil // its writes are not in the stream, and checkSum is exact
	}
	clear(v.verdicts)
	if total.Effective() > 0 {
		clear(v.claimed)
		for i, t := range l.tallies {
			v.explain(contents, t, uint32(i+1))
		}
	}
	for number, value := range contents {
		verdict := v.verdicts[number]
		if verdict == explained || verdict == untouched && value == v.before(l, number) {
			continue
		}
		if value == entry.Absent {
			return fmt.Errorf("key %s is missing, though no worker's last write to it was a delete", key(number))
		}
		return fmt.Errorf("key %s holds a value that is no worker's last write to it", key(number))
	}
	return nil
}

// explain gives a verdict on each key that one tally wrote.
func (v *Validator) explain(contents []entry.Record, t Tally, mark uint32) {
	if t.To == t.From {
		return
	}
	ops, numbers := t.Stream.Ops, t.Stream.Numbers
	i, j := int(t.To%int64(len(ops))), int(t.To%int64(len(numbers)))
	for step, left := t.To-1, len(contents); step >= t.From && left > 0; step-- {
		if i--; i < 0 {
			i += len(ops)
		}
		if j--; j < 0 {
			j += len(numbers)
		}
		op, number := ops[i], numbers[j]
		if script.OnlyReads(op) || v.claimed[number] == mark {
			continue
		}
		var fits bool
		switch op {
		case workload.Delete:
			fits = contents[number] == entry.Absent
		case workload.Insert, workload.Fetch, workload.Compute:
			fits = contents[number] != entry.Absent
		default:
			fits = contents[number] == v.stamps.Record(number, t.Stamp+step)
		}
		if fits {
			v.verdicts[number] = explained
		}
		// An overwrite that may have found no key hides no earlier write.
		if v.shape.Hits || op != workload.Overwrite && op != workload.ReadModifyWrite {
			v.verdicts[number] = max(v.verdicts[number], unexplained)
			v.claimed[number] = mark
			left--
		}
	}
}
