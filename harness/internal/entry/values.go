package entry

import "unsafe"

// Value is a type of value that the harness measures.
type Value interface{ uint64 | *Target | Triple }

// A Target is what a pointer value points to.
type Target struct{ _ byte }

// A Triple is a struct of three words.
type Triple struct{ A, B, C uint64 }

// The kinds of value.
const (
	Word    = "word"
	Pointer = "pointer"
	Struct  = "struct"
)

// ValueKinds lists the kinds of value.
var ValueKinds = []string{Word, Pointer, Struct}

// A Record is what a value stands for, whatever its type. It has its key's number
// in the high half, so that a value returned for the wrong key shows, and a stamp
// in the low half, so that each write differs from the last.
type Record = uint64

// Absent is the record of no value, and Garbled that of a value that no one stored.
const (
	Absent  = ^Record(0)
	Garbled = Absent - 1
)

// Stamps is the set of a record's bits that a kind of value keeps of the stamp.
type Stamps uint64

// Record returns the record of a key's number and a stamp.
func (s Stamps) Record(number uint32, stamp int64) Record {
	return uint64(number)<<32 | uint64(stamp)&uint64(s)
}

// Next returns r with the next stamp.
func (s Stamps) Next(r Record) Record { return s.Record(uint32(r>>32), int64(r+1)) }

// targetBits is the width of a pointer's stamp. Each key has 1<<targetBits targets.
const targetBits = 4

// A Codec turns records into values and back, without allocating and without
// following a pointer: those costs would be the caller's, and not the map's.
type Codec[V Value] struct {
	Stamps
	targets []Target // on the heap, as a program's would be; nil unless V is a pointer
}

// NewCodec returns a codec for keys numbered below keys.
func NewCodec[V Value](keys int) Codec[V] {
	if _, ok := any(*new(V)).(*Target); ok {
		return Codec[V]{1<<targetBits - 1, make([]Target, keys<<targetBits)}
	}
	return Codec[V]{Stamps: 1<<32 - 1}
}

// Encode returns the value for a record. It replaces a switch on V's type, which
// the compiler would neither resolve nor inline.
func (c *Codec[V]) Encode(r Record) (value V) {
	p := unsafe.Pointer(&value)
	if unsafe.Sizeof(value) > 8 {
		*(*Triple)(p) = Triple{r, ^r, r}
	} else if c.targets != nil {
		*(**Target)(p) = &c.targets[r>>32<<targetBits|r&(1<<targetBits-1)]
	} else {
		*(*uint64)(p) = r
	}
	return value
}

// Decode undoes Encode. A torn struct or a stray pointer belongs to no key.
func (c *Codec[V]) Decode(value V) Record {
	p := unsafe.Pointer(&value)
	if unsafe.Sizeof(value) > 8 {
		t := (*Triple)(p)
		if t.A != t.C || t.A != ^t.B {
			return Garbled
		}
		return t.A
	}
	if c.targets == nil {
		return *(*uint64)(p)
	}
	i := uint64(*(*uintptr)(p) - uintptr(unsafe.Pointer(unsafe.SliceData(c.targets))))
	return min(i>>targetBits, 1<<32-2)<<32 | i&(1<<targetBits-1)
}
