package sched

import (
	"unsafe"

	"example.com/lockfree/harness/check/internal/spec"
)

// States hashes the state of a run, so that a search can tell when two schedules have met.
// A nil States does nothing.
//
// A goroutine's stack is out of sight, but is a function of all that it has seen. So is
// each of its writes: where, and what. The state is therefore each goroutine's history,
// and the set of writes that still stand. No address enters it, since those differ from
// run to run: a pointer is known by the write that it was read from.
type States struct {
	// ByValue says that an integer is known by its value, whoever wrote it. That is
	// unsound if the integer is a lock that guards plain memory.
	ByValue bool

	seen     [spec.MaxWithHelpers]uint64
	sum      uint64                    // of seen, and of the writes
	writes   map[unsafe.Pointer]uint64 // the writer's history at the last write of each word
	finished uint64                    // the number of calls that each goroutine has ended, a byte each
}

func (s *States) reset() {
	if s == nil {
		return
	}
	if s.writes == nil {
		s.writes = map[unsafe.Pointer]uint64{}
	}
	clear(s.writes)
	*s = States{ByValue: s.ByValue, writes: s.writes}
}

func (s *States) see(g int, value uint64) {
	next := spec.Mix(spec.Fold(s.seen[g]+uint64(g), value))
	s.sum, s.seen[g] = s.sum-s.seen[g]+next, next
}

// begin notes which calls came before this one, since the answers that are right depend on that.
func (s *States) begin(g int) {
	if s != nil {
		s.see(g, s.finished)
	}
}

func (s *States) end(g int) {
	if s != nil {
		s.finished += 1 << (8 * g)
		s.see(g, 0)
	}
}

func (s *States) start(parent, child int) {
	if s != nil {
		s.see(parent, uint64(child))
		s.see(child, s.seen[parent])
	}
}

func (s *States) step(g int, step *Step) {
	last, written := s.writes[step.Address]
	switch integer := step.Old.Type == Signed || step.Old.Type == Unsigned; {
	case step.Access == Store && s.ByValue:
		s.see(g, 0)
	case integer && s.ByValue:
		s.see(g, step.Old.Bits)
	default:
		s.see(g, last)
	}
	if step.Wrote {
		if written {
			s.sum -= spec.Mix(last)
		}
		s.writes[step.Address] = s.seen[g]
		s.sum += spec.Mix(s.seen[g])
	}
}

func (s *States) hash(ready Set) uint64 {
	if s == nil {
		return 0
	}
	return s.sum + spec.Mix(uint64(ready))
}
