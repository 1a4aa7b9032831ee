package resize

import "math/bits"

// maxCapacity bounds what a hint alone can allocate to some tens of megabytes.
// Past it, a table grows only as entries arrive.
const maxCapacity = 1 << 20

// Capacity returns the number of entries to make room for.
func Capacity(hint, fallback int) int {
	if hint <= 0 {
		return fallback
	}
	return min(hint, maxCapacity)
}

// PowerOfTwo returns the least power of two that is at least n.
func PowerOfTwo(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

// Step returns how far the number of entries may move before
// someone asks whether a table that holds limit entries needs another size.
func Step(limit int) int64 { return int64(max(min(limit/8, 64), limit/64, 1)) }
