// Package atomic takes the place of sync/atomic in a checked package. Each
// operation is a scheduling point and then a plain access, which is safe
// because the scheduler runs one goroutine at a time.
package atomic

import (
	"sync/atomic"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

type (
	Int32   = integer[int32, struct{}]
	Int64   = integer[int64, atomic.Int64]
	Uint32  = integer[uint32, struct{}]
	Uint64  = integer[uint64, atomic.Int64]
	Uintptr = integer[uintptr, struct{}]
)

var (
	LoadInt32, StoreInt32, SwapInt32, CompareAndSwapInt32, AddInt32, AndInt32, OrInt32               = functions[int32]()
	LoadInt64, StoreInt64, SwapInt64, CompareAndSwapInt64, AddInt64, AndInt64, OrInt64               = functions[int64]()
	LoadUint32, StoreUint32, SwapUint32, CompareAndSwapUint32, AddUint32, AndUint32, OrUint32        = functions[uint32]()
	LoadUint64, StoreUint64, SwapUint64, CompareAndSwapUint64, AddUint64, AndUint64, OrUint64        = functions[uint64]()
	LoadUintptr, StoreUintptr, SwapUintptr, CompareAndSwapUintptr, AddUintptr, AndUintptr, OrUintptr = functions[uintptr]()
)

func functions[T sched.Integer]() (func(*T) T, func(*T, T), func(*T, T) T, func(*T, T, T) bool, func(*T, T) T, func(*T, T) T, func(*T, T) T) {
	return load[T], store[T], swap[T], compareAndSwap[T], add[T], and[T], or[T]
}

// integer has the size of T and, like the real type, the alignment of Align.
type integer[T sched.Integer, Align any] struct {
	_ [0]Align
	v T
}

func (x *integer[T, _]) Load() T                        { return load(&x.v) }
func (x *integer[T, _]) Store(v T)                      { store(&x.v, v) }
func (x *integer[T, _]) Swap(v T) T                     { return swap(&x.v, v) }
func (x *integer[T, _]) CompareAndSwap(old, new T) bool { return compareAndSwap(&x.v, old, new) }
func (x *integer[T, _]) Add(delta T) T                  { return add(&x.v, delta) }
func (x *integer[T, _]) And(mask T) T                   { return and(&x.v, mask) }
func (x *integer[T, _]) Or(mask T) T                    { return or(&x.v, mask) }

type Bool struct{ v uint32 }

func (x *Bool) Load() bool                        { return load(&x.v) != 0 }
func (x *Bool) Store(v bool)                      { store(&x.v, bit(v)) }
func (x *Bool) Swap(v bool) bool                  { return swap(&x.v, bit(v)) != 0 }
func (x *Bool) CompareAndSwap(old, new bool) bool { return compareAndSwap(&x.v, bit(old), bit(new)) }

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

func word[T sched.Integer](v T) sched.Word {
	if v < 0 {
		return sched.Word{Bits: uint64(v), Type: sched.Signed}
	}
	return sched.Word{Bits: uint64(v), Type: sched.Unsigned}
}

func load[T sched.Integer](p *T) T {
	sched.Point()
	v := *p
	sched.Did(sched.Step{Access: sched.Load, Size: uint8(unsafe.Sizeof(*p)), Address: unsafe.Pointer(p), Old: word(v)})
	return v
}

func write[T sched.Integer](access sched.Access, p *T, new T) (old T) {
	sched.Save(p)
	old, *p = *p, new
	sched.Did(sched.Step{Access: access, Wrote: old != new, Size: uint8(unsafe.Sizeof(*p)), Address: unsafe.Pointer(p), Old: word(old), New: word(new)})
	return old
}

func store[T sched.Integer](p *T, v T) {
	sched.Point()
	write(sched.Store, p, v)
}

func swap[T sched.Integer](p *T, v T) T {
	sched.Point()
	return write(sched.Swap, p, v)
}

func add[T sched.Integer](p *T, delta T) T {
	sched.Point()
	return write(sched.Add, p, *p+delta) + delta
}

func and[T sched.Integer](p *T, mask T) T {
	sched.Point()
	return write(sched.And, p, *p&mask)
}

func or[T sched.Integer](p *T, mask T) T {
	sched.Point()
	return write(sched.Or, p, *p|mask)
}

func compareAndSwap[T sched.Integer](p *T, old, new T) bool {
	sched.Point()
	if *p != old {
		sched.Did(sched.Step{Access: sched.CAS, Failed: true, Size: uint8(unsafe.Sizeof(*p)), Address: unsafe.Pointer(p), Old: word(*p), New: word(old)})
		return false
	}
	write(sched.CAS, p, new)
	return true
}
