package atomic

import (
	"reflect"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

type Pointer[T any] struct {
	_ [0]*T
	v unsafe.Pointer
}

func (x *Pointer[T]) Load() *T     { return (*T)(LoadPointer(&x.v)) }
func (x *Pointer[T]) Store(v *T)   { StorePointer(&x.v, unsafe.Pointer(v)) }
func (x *Pointer[T]) Swap(v *T) *T { return (*T)(SwapPointer(&x.v, unsafe.Pointer(v))) }
func (x *Pointer[T]) CompareAndSwap(old, new *T) bool {
	return CompareAndSwapPointer(&x.v, unsafe.Pointer(old), unsafe.Pointer(new))
}

func LoadPointer(p *unsafe.Pointer) unsafe.Pointer {
	sched.Point()
	v := *p
	sched.Did(sched.Step{Access: sched.Load, Size: uint8(unsafe.Sizeof(*p)), Address: unsafe.Pointer(p), Old: pointer(v)})
	return v
}

func StorePointer(p *unsafe.Pointer, v unsafe.Pointer) {
	sched.Point()
	writePointer(sched.Store, p, v)
}

func SwapPointer(p *unsafe.Pointer, v unsafe.Pointer) unsafe.Pointer {
	sched.Point()
	return writePointer(sched.Swap, p, v)
}

func CompareAndSwapPointer(p *unsafe.Pointer, old, new unsafe.Pointer) bool {
	sched.Point()
	return finishCAS(*p == old, p, old, new)
}

func finishCAS(equal bool, p *unsafe.Pointer, old, new unsafe.Pointer) bool {
	if equal {
		writePointer(sched.CAS, p, new)
	} else {
		sched.Did(sched.Step{Access: sched.CAS, Failed: true, Size: uint8(unsafe.Sizeof(*p)), Address: unsafe.Pointer(p), Old: pointer(*p), New: pointer(old)})
	}
	return equal
}

func writePointer(access sched.Access, p *unsafe.Pointer, new unsafe.Pointer) (old unsafe.Pointer) {
	sched.SavePointer(p)
	old, *p = *p, new
	sched.Did(sched.Step{Access: access, Wrote: old != new, Size: uint8(unsafe.Sizeof(*p)), Address: unsafe.Pointer(p), Old: pointer(old), New: pointer(new)})
	return old
}

func pointer(p unsafe.Pointer) sched.Word { return sched.Word{Pointer: p, Type: sched.Pointer} }

// Value keeps its content in a box, and panics where the real one does.
type Value struct {
	box unsafe.Pointer
	_   uintptr // the real one has two words
}

func (x *Value) Load() any { return unbox(LoadPointer(&x.box)) }

func (x *Value) Store(v any) {
	sched.Point()
	writePointer(sched.Store, &x.box, x.boxed(v))
}

func (x *Value) Swap(v any) any {
	sched.Point()
	return unbox(writePointer(sched.Swap, &x.box, x.boxed(v)))
}

func (x *Value) CompareAndSwap(old, new any) bool {
	sched.Point()
	return finishCAS(unbox(x.box) == old, &x.box, unsafe.Pointer(&old), x.boxed(new))
}

func (x *Value) boxed(v any) unsafe.Pointer {
	if v == nil {
		panic("sync/atomic: store of nil value into Value")
	}
	if x.box != nil && reflect.TypeOf(unbox(x.box)) != reflect.TypeOf(v) {
		panic("sync/atomic: store of inconsistently typed value into Value")
	}
	return unsafe.Pointer(&v)
}

func unbox(box unsafe.Pointer) any {
	if box == nil {
		return nil
	}
	return *(*any)(box)
}
