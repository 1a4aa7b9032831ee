package spec

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
)

// Limits of a scenario.
const (
	MaxGoroutines  = 8
	MaxWithHelpers = 64 // those, and the ones that the map starts
	MaxMaps        = 8
	MaxCalls       = 64      // concurrent calls in all
	MaxPrefill     = 1 << 20 // sequential calls
)

// Scenario is a sequential prefill, and then goroutines that race.
type Scenario struct {
	Name       string
	Hash       Hash
	Capacity   int  // for lockfree.Config
	Zero       bool // the map is the zero value of its type, and not a constructor's
	Prefill    []Batch
	Goroutines [][]Op
}

// Batch is Count calls like Op, which cycle through Keys consecutive keys.
// Each key has a value ValueStep greater than the last.
type Batch struct {
	Op          Op
	Count, Keys int
}

// ValueStep leaves room between prefilled values for those that racing calls write.
const ValueStep = 10

// Single returns the batch that is op alone.
func Single(op Op) Batch { return Batch{op, 1, 1} }

// At returns the batch's i'th call.
func (b Batch) At(i int) Op {
	op := b.Op
	op.Key += i % b.Keys
	op.Value += i % b.Keys * ValueStep
	return op
}

func (b Batch) String() string {
	switch {
	case b.Count == 1:
		return b.Op.String()
	case b.Count <= b.Keys:
		return fmt.Sprintf("%v ... %v", b.Op, b.At(b.Count-1))
	}
	return fmt.Sprintf("%d calls cycling through %v ... %v", b.Count, b.Op, b.At(b.Keys-1))
}

// Calls returns the calls of the batches, in order.
func Calls(batches []Batch) iter.Seq[Op] {
	return func(yield func(Op) bool) {
		for _, b := range batches {
			for i := range b.Count {
				if !yield(b.At(i)) {
					return
				}
			}
		}
	}
}

// Validate reports a scenario that cannot be run.
func (s Scenario) Validate() error {
	if n := len(s.Goroutines); n < 1 || n > MaxGoroutines {
		return fmt.Errorf("it has %d goroutines, and must have 1 to %d", n, MaxGoroutines)
	}
	if n := len(slices.Concat(s.Goroutines...)); n > MaxCalls {
		return fmt.Errorf("its goroutines make %d calls, and may make %d", n, MaxCalls)
	}
	total := 0
	for _, b := range s.Prefill {
		if total += b.Count; b.Count < 1 || b.Keys < 1 || b.Count > MaxPrefill || total > MaxPrefill {
			return fmt.Errorf("its prefill must have at most %d calls", MaxPrefill)
		}
	}
	shared, taken := mapSet{true}, mapSet{true}
	if err := shared.follow(Calls(s.Prefill), &taken); err != nil {
		return err
	}
	for _, ops := range s.Goroutines {
		if len(ops) == 0 {
			return errors.New("one of its goroutines makes no call")
		}
		visible := shared
		if err := visible.follow(slices.Values(ops), &taken); err != nil {
			return err
		}
	}
	return nil
}

// mapSet is a set of map numbers.
type mapSet [MaxMaps]bool

// follow checks that each call is on a map that its goroutine can see by then.
func (visible *mapSet) follow(ops iter.Seq[Op], taken *mapSet) error {
	for op := range ops {
		if op.Kind >= LoadEach {
			return errors.New("it has an unknown call")
		}
		if op.Map < 0 || op.Map >= MaxMaps || !visible[op.Map] {
			return fmt.Errorf("%v needs a snapshot %d, taken in the prefill or earlier in the same goroutine", op, op.Map)
		}
		if op.Kind == Snapshot {
			if op.Value < 1 || op.Value >= MaxMaps || taken[op.Value] {
				return fmt.Errorf("%v: each snapshot needs a number of its own, from 1 to %d", op, MaxMaps-1)
			}
			visible[op.Value], taken[op.Value] = true, true
		}
	}
	return nil
}

// Hash is a hash function as data. The zero Hash is the identity.
type Hash struct {
	Own   bool           // the map uses its default hash; the rest applies if that is hash/maphash
	Merge int            // keys that differ only in this many low bits have one hash
	Salt  int            // if not 0, the bits are scattered
	Shift int            // this many low bits are then zero; 64 makes the hash constant
	Table map[int]uint64 // overrides the formula
}

// Of returns the hash of key.
func (h Hash) Of(key int) uint64 {
	if x, ok := h.Table[key]; ok {
		return x
	}
	x := uint64(key) >> uint(h.Merge)
	if h.Salt != 0 {
		x = Mix(x + uint64(h.Salt)<<32)
	}
	return x << uint(h.Shift)
}

func (h Hash) String() string {
	if h.Own {
		return "the map's own, with a fixed seed"
	}
	if len(h.Table) > 0 {
		const most = 8
		var parts []string
		for _, key := range slices.Sorted(maps.Keys(h.Table))[:min(len(h.Table), most)] {
			parts = append(parts, fmt.Sprintf("%d: %#x", key, h.Table[key]))
		}
		if len(h.Table) > most {
			parts = append(parts, "...")
		}
		return strings.Join(parts, ", ")
	}
	if h.Shift >= 64 {
		return "0 for every key"
	}
	text := "key"
	if h.Merge != 0 {
		text = fmt.Sprintf("key >> %d", h.Merge)
	}
	if h.Salt != 0 {
		text = fmt.Sprintf("scatter(%s)", text)
	}
	if h.Shift != 0 {
		text = fmt.Sprintf("%s << %d", text, h.Shift)
	}
	return text
}

// Switch says that goroutine To runs at scheduling point At. At every other
// point the running goroutine carries on if it can, or else the next in turn.
type Switch struct{ At, To int }

// Mode is how a run is judged.
type Mode struct {
	Tolerant bool // a goroutine that waits gives way, and is not a failure
	Races    bool // a data race ends the run
	Patient  bool // a call may take as long as a backoff does
}

// Case is one execution, exactly.
type Case struct {
	Variant  int // which instantiation of the map
	Scenario Scenario
	Switches []Switch
	Mode
}

// Goroutine returns the name of the g'th goroutine.
func Goroutine(g int) string {
	if g >= MaxGoroutines {
		return "the map's own goroutine"
	}
	return string(rune('A' + g))
}
