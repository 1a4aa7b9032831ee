// Package update reduces the eight writing methods of a map to one: find the
// key, let a [Request] decide what to do, and try to commit that.
package update

import "example.com/lockfree/internal/raw"

// A Change is what happens to a key.
type Change uint8

const (
	None    Change = 0
	Insert  Change = 1 // the key is absent: store the value
	Replace Change = 2 // the key is present: store the value
	Delete  Change = 4 // the key is present: delete it

	ifExpected Change = 8 // in a Request: only if the key still has the expected value
)

// A Request is one write to one key. The zero Request changes nothing.
type Request[V any] struct {
	Value    V // to store
	expected V
	allowed  Change
}

// Store asks to store value whether or not the key is present.
func Store[V any](value V) Request[V] { return Request[V]{Value: value, allowed: Insert | Replace} }

// Add asks to store value if the key is absent.
func Add[V any](value V) Request[V] { return Request[V]{Value: value, allowed: Insert} }

// Remove asks to delete the key if it is present.
func Remove[V any]() Request[V] { return Request[V]{allowed: Delete} }

// Decide returns the change to make, given what the map holds for the key.
func (r *Request[V]) Decide(old V, loaded bool) Change {
	if r.Conditional() && loaded && !raw.Identical(old, r.expected) {
		return None
	}
	return r.Change(loaded)
}

// Certain reports whether there will be a change, whatever the map holds.
func (r *Request[V]) Certain() bool { return r.allowed == Insert|Replace }

// Conditional reports whether the change depends on the key's value. If not,
// Change, which is small enough to inline, may stand in for Decide.
func (r *Request[V]) Conditional() bool { return r.allowed >= ifExpected }

// Change returns the change to make if the key's value is no obstacle.
func (r *Request[V]) Change(loaded bool) Change {
	if loaded {
		return r.allowed & (Replace | Delete)
	}
	return r.allowed & Insert
}

// Delta returns what c adds to the number of entries.
func (c Change) Delta() int64 { return int64(c&Insert) - int64(c/Delete) }
