package striped

import (
	"runtime"

	"example.com/lockfree/internal/raw"
)

// This file is all that depends on the machine and on which goroutine runs.
// The schedule checker swaps it for a deterministic one.

// stripes leaves most of them idle, so that two running goroutines seldom share one.
var stripes = min(max(4*runtime.NumCPU(), 16), 1024)

// pickStripe returns a number below n that seldom changes for one goroutine.
// Go has no goroutine identifier, but stacks do not overlap and take at least
// 2 KiB, so it scatters the stack's address by Fibonacci hashing.
func pickStripe(n int) int {
	scattered := uint32(raw.StackAddress()>>11) * 0x9e3779b9
	return int(uint64(scattered) * uint64(n) >> 32)
}
