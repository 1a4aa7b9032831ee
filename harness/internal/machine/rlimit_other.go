//go:build !linux

package machine

import "math"

// addressSpace knows of no limit. Windows has no ulimit, and macOS does not enforce it.
func addressSpace() uint64 { return math.MaxUint64 }
