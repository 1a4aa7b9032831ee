package standin

import (
	"cmp"
	"os"
	"reflect"
	"strconv"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// cores is the size of the simulated machine, or 0 in the checker. A package may ask for
// it as it is initialized.
var cores, _ = strconv.Atoi(os.Getenv(spec.CoresVariable))

// NumCPU is runtime.NumCPU. The checker's is fixed, so that a token replays on any machine.
func NumCPU() int { return cmp.Or(cores, 2) }

// GOMAXPROCS is runtime.GOMAXPROCS.
func GOMAXPROCS(int) int { return NumCPU() }

// Goroutine numbers the running goroutine.
func Goroutine() int { return sched.Goroutine() }

// StackAddress is that of package raw. Stacks lie at random.
func StackAddress() uintptr { return uintptr(spec.Mix(stacks + uint64(Goroutine()))) }

// PrefetchForWrite is that of package raw.
func PrefetchForWrite[T any](a, b *T) {
	if sched.Other != nil {
		sched.Other.Prefetch(unsafe.Pointer(a))
		sched.Other.Prefetch(unsafe.Pointer(b))
	}
}

// Pause is that of package raw. Under the checker it takes no time, as it may on a real machine.
func Pause(steps int) {
	for ; steps > 0 && sched.Other != nil; steps-- {
		Gosched()
	}
}

var (
	stacks uint64
	early  []func() // the allocations of package initialization
)

// Attach hands the process over to a simulated machine.
func Attach(machine sched.Scheduler, seed uint64, keyHash func(any) (uint64, bool)) {
	sched.Other, sched.Watching, scenarioHash = machine, true, keyHash
	draws, stacks, seeds = spec.Mix(seed)>>32, spec.Mix(seed), 0
	for _, p := range globals {
		machine.Static(reflect.ValueOf(p).UnsafePointer(), reflect.TypeOf(p).Elem().Size())
	}
	for _, allocate := range early {
		allocate()
	}
	sched.StartDaemons()
}

func allocated(p unsafe.Pointer, size uintptr, site string) {
	if sched.Other == nil {
		early = append(early, func() { allocated(p, size, site) })
	} else {
		sched.Other.Allocated(p, size, site)
	}
}

// Made and MadeSlice are put round allocations, for a simulated machine.
func Made[T any](p *T, site string) *T {
	allocated(unsafe.Pointer(p), unsafe.Sizeof(*p), site)
	return p
}

func MadeSlice[S ~[]E, E any](s S, site string) S {
	allocated(unsafe.Pointer(unsafe.SliceData(s)), uintptr(cap(s))*unsafe.Sizeof(s[0]), site)
	return s
}
