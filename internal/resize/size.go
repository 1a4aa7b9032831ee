package resize

import "math/bits"

// maxCapacity bounds what a hint alone can allocate to some tens of megabytes.
// Past it, a table grows only as entries arrive.
const maxCapacity = 1 << 20

// Capacity returns the number of entries to make room for.
func Capacity(hint int) int { return min(max(hint, 1), maxCapacity) }

// PowerOfTwo returns the least power of two that is at least n.
func PowerOfTwo(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }
