package machine

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCPUQuota(t *testing.T) {
	for name, test := range map[string]struct {
		files map[string]string
		want  float64
	}{
		"no groups": {nil, math.Inf(1)},
		"version 2": {map[string]string{"": "0::/\n", "cpu.max": "150000 100000\n"}, 1.5},
		"no quota":  {map[string]string{"": "0::/a\n", "a/cpu.max": "max 100000\n"}, math.Inf(1)},
		"nested": {map[string]string{"": "0::/slurm/job/step\n",
			"slurm/job/step/cpu.max": "max 100000", "slurm/job/cpu.max": "50000 100000", "slurm/cpu.max": "800000 100000"}, 0.5},
		"version 1": {map[string]string{"": "4:memory:/other\n3:cpu,cpuacct:/docker/id\n",
			"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n",
			"cpu/other/cpu.cfs_quota_us": "1\n", "cpu/other/cpu.cfs_period_us": "100000\n"}, 1},
		"version 1, no quota": {map[string]string{"": "1:cpu:/\n", "cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.Inf(1)},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(test.files[""])}}
		for file, text := range test.files {
			if file != "" {
				root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
			}
		}
		if got := cpuQuota(root); got != test.want {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}
