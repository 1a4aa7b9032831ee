package machine

import (
	"math"
	"os"

	"github.com/shirou/gopsutil/v4/process"
	"golang.org/x/sys/unix"
)

// addressSpace returns what ulimit -v and -d leave. Go has reserved about a gigabyte before
// it starts, and goes on in arenas of 64 MiB, of which one or two stay partly unused.
func addressSpace() uint64 {
	const arena = 64 << 20
	var used process.MemoryInfoStat
	if info, err := (&process.Process{Pid: int32(os.Getpid())}).MemoryInfo(); err == nil {
		used = *info
	}
	left := uint64(math.MaxUint64)
	for resource, taken := range map[int]uint64{unix.RLIMIT_AS: used.VMS, unix.RLIMIT_DATA: used.RSS} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			left = min(left, max((limit.Cur-min(limit.Cur, taken+2*arena))/arena*arena, arena/2))
		}
	}
	return left
}
