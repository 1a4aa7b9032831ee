// Package plan turns a run's options and grids into cells: it checks the limits,
// splits shards, groups the cells that can share a map, and matches a saved run
// that is to be resumed. It measures nothing.
package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/suggest"
	"example.com/lockfree/harness/results"
)

// DefaultBaseline is the baseline of a run that has this map and names no other.
const DefaultBaseline = "xsync4"

// DefaultDuration is the length of a round if nothing else gives one.
const DefaultDuration = 100 * time.Millisecond

// MaxDuration is the longest round.
const MaxDuration = 24 * time.Hour

const (
	defaultSize      = 1000
	defaultRounds    = 10
	defaultKeyLength = 24
	defaultTimeLimit = time.Minute

	// MaxRounds is the most rounds of one cell.
	MaxRounds    = 10_000
	maxKeyLength = 1024
)

// The placements of two workers.
const (
	Near         = "near"
	Far          = "far"
	AnyPlacement = "any"
)

// Placements lists the placements.
var Placements = []string{Near, Far, AnyPlacement}

// Map is what a plan needs to know of a map.
type Map struct {
	Name, Revision           string
	TakesHash, TakesCapacity bool
	Unchecked                bool // it is not meant to give right answers
}

// Settings hold for every cell of a run. harness.Options describes them.
type Settings struct {
	Maps     []Map
	Baseline string

	Duration  time.Duration
	Ops       int64
	Rounds    int
	Precision float64
	TimeLimit time.Duration
	Timeout   time.Duration

	Seed                     uint64
	Hash, Placement          string
	KeyLength                int
	SameKeys, Presize, Reuse bool

	CPUProfile, HeapProfile string

	Shard   results.Shard
	Command []string
	Commit  string
}

// withDefaults checks s and fills in what it leaves out.
func (s Settings) withDefaults() (Settings, error) {
	names := names(s.Maps)
	if s.Baseline == "" && slices.Contains(names, DefaultBaseline) {
		s.Baseline = DefaultBaseline
	} else if i := slices.IndexFunc(s.Maps, func(m Map) bool { return !m.Unchecked }); s.Baseline == "" {
		s.Baseline = names[max(i, 0)]
	}
	s.Rounds = cmp.Or(s.Rounds, defaultRounds)
	s.Hash = cmp.Or(strings.ToLower(s.Hash), entry.DefaultHash)
	s.Placement = cmp.Or(strings.ToLower(s.Placement), Near)
	s.KeyLength = cmp.Or(s.KeyLength, defaultKeyLength)
	err := cmp.Or(s.checkMaps(), s.checkNumbers(), oneOf("--hash", "hash", entry.HashNames, s.Hash),
		oneOf("--placement", "placement", Placements, s.Placement))
	s.TimeLimit = cmp.Or(s.TimeLimit, defaultTimeLimit)
	return s, err
}

func (s Settings) checkMaps() error {
	names := names(s.Maps)
	for i, m := range s.Maps {
		if slices.Index(names, m.Name) < i || m.Name == results.Noop && !m.Unchecked {
			return fmt.Errorf("--maps: two maps are named %q", m.Name)
		}
	}
	if !slices.Contains(names, s.Baseline) {
		return fmt.Errorf("--baseline: %q is not among the maps of this run: %s", s.Baseline, strings.Join(names, ", "))
	}
	return nil
}

func (s Settings) checkNumbers() error {
	switch {
	case s.Duration != 0 && s.Ops != 0:
		return errors.New("--duration and --ops both set the length of a round; give one")
	case s.Duration < 0 || s.Duration > MaxDuration:
		return fmt.Errorf("--duration must be above 0 and at most %v", MaxDuration)
	case s.Ops < 0:
		return errors.New("--ops must be above 0")
	case s.Rounds < 0 || s.Rounds > MaxRounds:
		return fmt.Errorf("--rounds must be from 1 to %d", MaxRounds)
	case !(s.Precision >= 0 && s.Precision < 1):
		return errors.New("--precision must be above 0% and below 100%")
	case s.Precision > 0 && len(s.Maps) < 2:
		return errors.New("--precision is that of the ratios between maps, so it needs two maps")
	case s.TimeLimit < 0 || s.TimeLimit > 0 && s.Precision == 0:
		return errors.New("--time-limit must be above 0, and applies only with --precision")
	case s.KeyLength < entry.Digits || s.KeyLength > maxKeyLength:
		return fmt.Errorf("--key-length must be from %d to %d", entry.Digits, maxKeyLength)
	case s.Timeout < 0:
		return errors.New("--timeout must be above 0")
	case s.Shard != results.Shard{} && (s.Shard.Index < 1 || s.Shard.Index > s.Shard.Count):
		return errors.New("--shard must be i/n, with i from 1 to n")
	}
	return nil
}

// oneOf refuses a name that is not among the known ones.
func oneOf(flag, what string, known []string, given ...string) error {
	for _, name := range given {
		if !slices.Contains(known, name) {
			return fmt.Errorf("%s: %w", flag, suggest.Unknown(what, name, known))
		}
	}
	return nil
}

func names(maps []Map) []string {
	names := make([]string, len(maps))
	for i, m := range maps {
		names[i] = m.Name
	}
	return names
}
