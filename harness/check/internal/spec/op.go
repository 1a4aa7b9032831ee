// Package spec holds the plain data that passes between the checker and the
// instrumented program that it builds: scenarios, schedules and results.
package spec

import (
	"fmt"
	"strings"
)

// Kind is a method of a map. Replay tokens hold these numbers, so a new kind goes just before LoadEach.
type Kind uint8

const (
	Load Kind = iota
	Store
	LoadOrStore
	LoadAndDelete
	Delete
	Swap
	CompareAndSwap
	CompareAndDelete
	LoadOrCompute
	ComputeAdd    // Compute, setting the old value plus Value
	ComputeRemove // Compute, removing the key if its value is Old and keeping it otherwise
	LoadBatch     // of Key and Value, the second key
	Range
	Len
	Clear
	Snapshot // Value is the number of the new map
	Insert   // the three methods of a set, whose members have the value Member
	Contains
	Erase
	RangeFirst // a Range that is stopped at its first entry
	RangeStore // a Range whose callback stores Key and Value at the first entry
	LoadEach   // a Load of every key that the scenario mentions, once the map is quiet
	Drain      // the same, deleting each
	NumKinds
)

// ByAll, as the Old of a Range or a RangeFirst, makes the call through All.
const ByAll = 1

// Member is the value that stands for membership of a set.
const Member = 1

var kindNames = [NumKinds]string{
	"Load", "Store", "LoadOrStore", "LoadAndDelete", "Delete", "Swap", "CompareAndSwap", "CompareAndDelete",
	"LoadOrCompute", "Compute", "Compute", "LoadBatch", "Range", "Len", "Clear", "Snapshot",
	"Insert", "Contains", "Erase", "Range", "Range", "Load", "LoadAndDelete",
}

// Optional has the form in which the checker can use each method that a map may lack.
var Optional = map[string]string{
	"LoadOrStore": "(K, V) (V, bool)", "LoadAndDelete": "(K) (V, bool)", "Delete": "(K)", "Swap": "(K, V) (V, bool)",
	"CompareAndSwap": "(K, V, V) bool", "CompareAndDelete": "(K, V) bool", "LoadOrCompute": "(K, func() V) (V, bool)",
	"Compute": "(K, func(V, bool) (V, lockfree.Action)) (V, bool)", "LoadBatch": "([]K, []V, []bool)",
	"Range": "(func(K, V) bool)", "All": "() iter.Seq2[K, V]", "Len": "() int", "Clear": "()", "Snapshot": "() with a result of the map's own type",
}

// String returns the name of the method.
func (k Kind) String() string { return kindNames[k] }

// HasKey reports whether the method takes a key.
func (k Kind) HasKey() bool {
	return k <= LoadBatch || k == Insert || k == Contains || k == Erase || k == RangeStore
}

// IsRange reports whether the method is Range.
func (k Kind) IsRange() bool { return k == Range || k == RangeFirst || k == RangeStore }

// OnlyReads reports whether a call leaves the map that it is made on as it was.
func (k Kind) OnlyReads() bool {
	return k == Load || k == LoadBatch || k == Len || k == Snapshot || k == Contains || k == Range || k == RangeFirst || k == LoadEach
}

// Op is one call.
type Op struct {
	Kind            Kind
	Map             int // 0 is the original, and others are snapshots
	Key, Value, Old int
}

// Keys returns the keys that the call names.
func (op Op) Keys() []int {
	switch {
	case op.Kind == LoadBatch:
		return []int{op.Key, op.Value}
	case op.Kind.HasKey():
		return []int{op.Key}
	}
	return nil
}

func (op Op) String() string {
	var before, args string
	if op.Map != 0 {
		before = fmt.Sprintf("s%d.", op.Map)
	}
	switch op.Kind {
	case Load, LoadAndDelete, Delete, Insert, Contains, Erase:
		args = fmt.Sprint(op.Key)
	case Store, LoadOrStore, Swap, LoadOrCompute, LoadBatch:
		args = fmt.Sprintf("%d, %d", op.Key, op.Value)
	case CompareAndSwap:
		args = fmt.Sprintf("%d, %d, %d", op.Key, op.Old, op.Value)
	case CompareAndDelete:
		args = fmt.Sprintf("%d, %d", op.Key, op.Old)
	case ComputeAdd:
		args = fmt.Sprintf("%d, add %d", op.Key, op.Value)
	case ComputeRemove:
		args = fmt.Sprintf("%d, remove if %d", op.Key, op.Old)
	case Snapshot:
		before = fmt.Sprintf("s%d = %s", op.Value, before)
	case LoadEach, Drain:
		args = "each key"
	case RangeFirst:
		args = "stop at once"
	case RangeStore:
		args = fmt.Sprintf("Store(%d, %d) at the first entry", op.Key, op.Value)
	}
	if op.Kind.IsRange() && op.Old == ByAll {
		return fmt.Sprintf("%sAll(%s)", before, args)
	}
	return fmt.Sprintf("%s%v(%s)", before, op.Kind, args)
}

// Entry is a key and its value.
type Entry struct{ Key, Value int }

// Answer is what a call returned.
type Answer struct {
	Value   int
	OK      bool
	Entries []Entry // of a call that returns several
	Breach  string  // a rule of the contract that the call broke by itself
}

// Describe shows the answer to a call of the given kind; "" if it returns nothing.
func (a Answer) Describe(kind Kind) string {
	switch kind {
	case Store, Delete, Clear, Snapshot:
		return ""
	case CompareAndSwap, CompareAndDelete, Insert, Contains, Erase:
		return fmt.Sprint(a.OK)
	case Len:
		return fmt.Sprint(a.Value)
	case Range, RangeFirst, RangeStore, LoadBatch, LoadEach, Drain:
		return describeEntries(a.Entries)
	}
	return fmt.Sprintf("%d, %v", a.Value, a.OK)
}

func describeEntries(entries []Entry) string {
	const most = 8
	var parts []string
	for _, e := range entries[:min(len(entries), most)] {
		parts = append(parts, fmt.Sprintf("%d:%d", e.Key, e.Value))
	}
	if len(entries) > most {
		parts = append(parts, fmt.Sprintf("... %d in all", len(entries)))
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// Mix scatters the bits of x. It is the finalizer of Steele, Lea and Flood's SplitMix64.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Fold adds x to the running fingerprint h.
func Fold(h, x uint64) uint64 {
	h = (h ^ x + 1) * 0x9e3779b97f4a7c15
	return h ^ h>>29
}
