package standin

import (
	"reflect"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

// A go:linkname of one of the runtime's private functions is pointed at one of these.

func Rand32() uint32          { return RandV2.Uint32() }
func Rand32N(n uint32) uint32 { return uint32(uint64(Rand32()) * uint64(n) >> 32) }
func Rand64() uint64          { return RandV2.Uint64() }
func Nanotime() int64         { return Now().UnixNano() }
func CanSpin(int) bool        { return false }
func Unsupported()            { sched.Refuse("a call into the runtime's scheduler") }

// runtimeSeed is the first seed that the map has hashed with, which stands for maphash's first.
var runtimeSeed uintptr

func runtimeHash(key any, seed uintptr) uintptr {
	if runtimeSeed == 0 {
		runtimeSeed = seed | 1
	}
	if seed|1 == runtimeSeed {
		return uintptr(Comparable(Seed{1}, key))
	}
	return uintptr(Comparable(Seed{uint64(seed) | 2}, key))
}

func Memhash(p unsafe.Pointer, seed, size uintptr) uintptr {
	return runtimeHash(unsafe.String((*byte)(p), size), seed)
}

func Memhash32(p *uint32, seed uintptr) uintptr { return runtimeHash(*p, seed) }
func Memhash64(p *uint64, seed uintptr) uintptr { return runtimeHash(*p, seed) }
func Strhash(p *string, seed uintptr) uintptr   { return runtimeHash(*p, seed) }

// Typehash takes the type as the first word of an interface holds it.
func Typehash(t, p unsafe.Pointer, seed uintptr) uintptr {
	typed := [2]unsafe.Pointer{t, p}
	return runtimeHash(reflect.NewAt(reflect.TypeOf(*(*any)(unsafe.Pointer(&typed))), p).Elem().Interface(), seed)
}
