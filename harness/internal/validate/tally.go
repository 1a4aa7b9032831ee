package validate

import (
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/script"
)

// A Tally is one worker's account of its calls on one map.
type Tally struct {
	Stream   *script.Stream
	From, To int64 // the steps of the stream that it covers
	Stamp    int64 // of step 0

	sum       uint64 // the records that went in, less those that came out
	foreign   uint32 // not zero if a value came back for a key that it was not stored under
	misses    int64  // lookups that found no key
	added     int64
	removed   int64
	refused   int64 // inserts and deletes that changed nothing
	stores    int64 // which do not say what they replaced
	computed  int64 // on a key that was present
	badRanges int64 // that saw too few or too many entries
}

// Effective returns the number of updates that changed the map.
func (t *Tally) Effective() int64 { return t.added + t.removed + t.stores + t.computed }

// Attempted returns the number of updates.
func (t *Tally) Attempted() int64 { return t.Effective() + t.refused }

// Hit notes a value that came back for the key of the given number.
func (t *Tally) Hit(found entry.Record, number uint32) { t.foreign |= uint32(found>>32) ^ number }

// Miss notes a lookup that found no key.
func (t *Tally) Miss() { t.misses++ }

// Stored notes a Store.
func (t *Tally) Stored() { t.stores++ }

// Refused notes an update that changed nothing.
func (t *Tally) Refused() { t.refused++ }

// Added notes that an absent key was given a value.
func (t *Tally) Added(r entry.Record) {
	t.sum += r
	t.added++
}

// Removed notes that a key was deleted.
func (t *Tally) Removed(r entry.Record) {
	t.sum -= r
	t.removed++
}

// Computed notes that a key's value was replaced atomically.
func (t *Tally) Computed(old, new entry.Record) {
	t.sum += new - old
	t.computed++
}

// Ranged notes how many entries a Range visited. Repeats excuses one that may see a key again, once it has come back.
func (t *Tally) Ranged(visited int, repeats bool, shape *script.Shape) {
	if visited > shape.Keys && !repeats || shape.Fixed() && visited != shape.Size {
		t.badRanges++
	}
}
