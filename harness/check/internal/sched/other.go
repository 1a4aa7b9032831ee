package sched

import "unsafe"

// A Scheduler takes the place of this package's runs, for as long as it is [Other].
// Its methods are the functions here of the same names, and more about memory.
type Scheduler interface {
	Point()
	Did(Step)
	Block(unsafe.Pointer)
	Wake(unsafe.Pointer)
	Go(func())
	Goroutine() int

	Access(p unsafe.Pointer, size uintptr, write bool)
	Prefetch(p unsafe.Pointer)
	Allocated(p unsafe.Pointer, size uintptr, site string)
	Static(p unsafe.Pointer, size uintptr)
}

// Other is nil in the checker.
var Other Scheduler
