package machine

import (
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"
)

// cpuQuota returns the cores' worth of time that Linux's control groups allow this
// process, or infinity. Go's GOMAXPROCS will not do: it is rounded up, to 2 at least,
// and ignores the groups above the process's own.
func cpuQuota(root fs.FS) float64 {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name)
		return strings.TrimSpace(string(text)) + " "
	}
	cores := math.Inf(1)
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !slices.Contains(strings.Split(fields[1], ","), "cpu") {
			continue
		}
		// A container may see its own group at the top, under the host's name for it.
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			v2, v1 := path.Join("sys/fs/cgroup", group), path.Join("sys/fs/cgroup/cpu", group)
			for _, text := range []string{read(v2 + "/cpu.max"), read(v1+"/cpu.cfs_quota_us") + read(v1+"/cpu.cfs_period_us")} {
				var quota, period float64
				if _, err := fmt.Sscan(text, &quota, &period); err == nil && quota > 0 && period > 0 {
					cores = min(cores, quota/period)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return cores
}
