// Package machine tells what the harness needs to know of the computer.
package machine

import (
	"math"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/shirou/gopsutil/v4/cpu"
	"github.com/shirou/gopsutil/v4/mem"
)

// Memory returns the bytes that this process could use: the least of the installed memory,
// its control group's limit, and what ulimit and the size of a pointer leave it.
var Memory = sync.OnceValue(func() uint64 {
	limit := min(math.MaxInt, addressSpace())
	if installed, err := mem.VirtualMemory(); err == nil && installed.Total > 0 {
		limit = min(limit, installed.Total)
	}
	if group, err := memlimit.FromCgroup(); err == nil && group > 0 {
		limit = min(limit, group)
	}
	return limit
})

// Cores returns how many goroutines can run at once, all the time. Under a CPU quota
// that may be a fraction.
func Cores() float64 {
	return min(float64(min(runtime.NumCPU(), runtime.GOMAXPROCS(0))), cpuQuota(os.DirFS("/")))
}

// Processor returns the processor's model, or "unknown".
var Processor = sync.OnceValue(func() string {
	if info, err := cpu.Info(); err == nil && len(info) > 0 && info[0].ModelName != "" {
		return strings.TrimSpace(info[0].ModelName)
	}
	return "unknown"
})

// BusyCores sleeps for the interval, and returns how many cores were at work
// meanwhile. It returns 0 where the system does not say.
func BusyCores(interval time.Duration) float64 {
	percent, err := cpu.Percent(interval, false)
	if err != nil || len(percent) == 0 {
		return 0
	}
	return percent[0] / 100 * float64(runtime.NumCPU())
}
