package shallowctrie

import (
	"sync/atomic"

	"example.com/lockfree/internal/raw"
)

// A status is a Mutate, a Snap, replaced, or else an idle token.
//
// A token never recurs on one node, so a CAS from a token proves that the node's
// slots have not changed since the token was read (rule R1). A new node's token
// is nil. After a commit it is the new child, which costs no allocation and
// keeps nothing alive that the node does not.
const (
	statusMutate raw.Tag = kindToken + 1 + iota
	statusSnap
	statusReplaced
)

// replaced is the last status of a cnode that has left the trie. Its Mutate would
// lead on to the next cnode, and that one's to the next, so a goroutine stopped at
// the cnode would keep every later value alive.
var replaced = raw.NewRef(new(uint64), statusReplaced)

func isIdle(status raw.Ref) bool { return status.Tag() < statusMutate }

// help completes the operation in a status that is not idle, if there is one.
func help(status raw.Ref) {
	switch status.Tag() {
	case statusSnap:
		raw.As[snap](status).complete()
	case statusMutate:
		raw.As[mutate](status).complete()
	}
}

// A link is a slot and the status that governs it, as a writer saw them.
type link struct {
	status *raw.Slot
	token  raw.Ref // read before child was
	slot   *slot
	child  node
}

// A mutate replaces the child in one slot. While it is the parent's status,
// whoever meets it can complete it.
type mutate struct {
	status *raw.Slot // the parent's
	slot   *slot

	child, newChild node

	// A cnode that is replaced by an edited copy must be locked too, from the
	// token that was read before it was copied. It is never idle again.
	childToken raw.Ref
	lockChild  bool

	outcome atomic.Uint32 // set once; it alone says whether the write happened (rule R2)
	root    *root
	gen     uint64
}

const (
	undecided = iota
	committed
	aborted
)

// try locks the parent from a link's token and completes m. It reports whether
// m committed.
func (m *mutate) try(at link) bool {
	m.status, m.slot, m.child = at.status, at.slot, at.child
	return at.status.CompareAndSwap(at.token, m.ref()) && m.complete()
}

func (m *mutate) ref() raw.Ref { return raw.NewRef(m, statusMutate) }

// complete carries m out and unlocks, and reports whether m committed.
func (m *mutate) complete() bool {
	if m.decide() {
		m.apply()
		m.status.CompareAndSwap(m.ref(), m.newChild.Ref)
		if m.lockChild {
			m.child.cnode().status.Store(replaced)
		}
		return true
	}
	token := freshToken().Ref
	if m.lockChild {
		m.child.cnode().status.CompareAndSwap(m.ref(), token)
	}
	m.status.CompareAndSwap(m.ref(), token)
	return false
}

// decide sets m's outcome if no one has, and reports whether m committed.
func (m *mutate) decide() bool {
	if m.outcome.Load() == undecided {
		outcome := uint32(aborted)
		// A snapshot since the writer read gen may share the parent (rule R3).
		if m.holdsChild() && m.root.gen.Load() == m.gen {
			outcome = committed
		}
		// Linearization point: no one reads the slot without settling first. If
		// a snapshot slips in between the test above and here, the write comes
		// just before that snapshot, and both sides see it.
		m.outcome.CompareAndSwap(undecided, outcome)
	}
	return m.outcome.Load() == committed
}

// apply brings the slot of a committed Mutate up to date.
func (m *mutate) apply() { m.slot.CompareAndSwap(m.child.Ref, m.newChild.Ref) }

// holdsChild locks the child if m needs to, and reports whether m may go on.
func (m *mutate) holdsChild() bool {
	if !m.lockChild {
		return true
	}
	status := &m.child.cnode().status
	return status.CompareAndSwap(m.childToken, m.ref()) || status.Load() == m.ref()
}

// settle makes the slots that a status governs safe to read (rule R5). A Snap
// changes no slot.
func settle(status raw.Ref) {
	if status.Tag() == statusMutate && raw.As[mutate](status).decide() {
		raw.As[mutate](status).apply()
	}
}
