package plan

import (
	"cmp"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/machine"
	"example.com/lockfree/harness/results"
)

// NewRecord returns the run's results before any cell is measured.
func (p *Plan) NewRecord() results.Run {
	commit, modified := strings.CutSuffix(cmp.Or(p.Commit, stampedCommit()), "-dirty")
	return results.Run{
		Machine: results.Machine{
			OS: runtime.GOOS, Arch: runtime.GOARCH, CPU: machine.Processor(),
			Cores: runtime.NumCPU(), GOMAXPROCS: runtime.GOMAXPROCS(0), MemoryBytes: int64(machine.Memory()),
		},
		Build:    results.Build{GoVersion: runtime.Version(), Commit: commit, Modified: modified},
		Command:  p.Command,
		Started:  time.Now().UTC().Truncate(time.Second),
		Settings: p.settings(),
		Shard:    p.Shard,
		Planned:  len(p.Cells),
		Warnings: p.warnings(),
		Cells:    []results.Cell{},
	}
}

func (p *Plan) settings() results.Settings {
	s := results.Settings{Seed: p.Seed, Rounds: p.Rounds, Precision: p.Precision, Baseline: p.Baseline, Sizing: p.sizing()}
	var common Length // stays zero if the cells differ, and then each one's rounds show it
	if len(p.Cells) > 0 && !slices.ContainsFunc(p.Cells, func(c *Cell) bool { return c.Length != p.Cells[0].Length || c.Length.Cap > 0 }) {
		common = p.Cells[0].Length
	}
	s.Duration, s.Ops, s.Warmup = common.Duration, common.Ops, common.Warmup().Duration
	s.Other = map[string]string{}
	if p.KeyLength != defaultKeyLength {
		s.Other["key length"] = strconv.Itoa(p.KeyLength)
	}
	if p.Placement != Near {
		s.Other["placement"] = p.Placement
	}
	if p.SameKeys {
		s.Other["same keys"] = "callers pass the very strings that were stored"
	}
	if p.Reuse {
		s.Other["reuse"] = "one fill serves several workloads"
	}
	for _, name := range []string{"GOGC", "GOMEMLIMIT"} {
		if value := os.Getenv(name); value != "" {
			s.Other[name] = value
		}
	}
	if len(s.Other) == 0 {
		s.Other = nil // as it is when read back
	}
	return s
}

func (p *Plan) sizing() string {
	if p.Presize {
		return "every map that takes a capacity is given the size beforehand"
	}
	return "no map is presized; each starts as its constructor leaves it"
}

func (p *Plan) warnings() []string {
	var warnings []string
	unable := func(asked bool, able func(Map) bool, format string) {
		if rest := slices.DeleteFunc(slices.Clone(p.Maps), able); asked && len(rest) > 0 {
			warnings = append(warnings, fmt.Sprintf(format, strings.Join(names(rest), ", ")))
		}
	}
	unable(p.Hash != entry.DefaultHash, func(m Map) bool { return m.TakesHash }, "these maps take no hash function, and use their own: %s")
	unable(p.Presize, func(m Map) bool { return m.TakesCapacity }, "these maps take no capacity, and are not presized: %s")
	cores := machine.Cores()
	if slices.ContainsFunc(p.Cells, func(c *Cell) bool { return float64(c.ID.Threads) > cores }) {
		warnings = append(warnings, fmt.Sprintf("threads exceed cores: in cells of more than %.3g threads, the workers take turns", cores))
	}
	return warnings
}

// stampedCommit returns the commit that the go command recorded, if the program
// was built in this module.
func stampedCommit() (commit string) {
	info, ok := debug.ReadBuildInfo()
	if !ok || !strings.HasPrefix(reflect.TypeFor[Plan]().PkgPath(), info.Main.Path+"/") {
		return ""
	}
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			commit = s.Value + commit
		} else if s.Key == "vcs.modified" && s.Value == "true" {
			commit += "-dirty"
		}
	}
	return commit
}
