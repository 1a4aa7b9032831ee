package check

import (
	"fmt"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/instrument"
)

// A Fault is a defect that can be put into one of this module's maps, as an
// exercise and as a test of the checker. Each is one that the algorithm's
// published text has, or that is easy to make in translating it into Go.
type Fault struct {
	Name        string // for [Options.Fault]
	Map         string // one of [Maps]
	Description string

	edits []instrument.Edit
}

// Faults returns the named faults, map by map.
func Faults() []Fault { return slices.Clone(faults) }

// findFault returns the zero Fault for an empty name.
func findFault(mapName, name string) (Fault, error) {
	if name == "" {
		return Fault{}, nil
	}
	var known []string
	for _, f := range faults {
		if strings.EqualFold(f.Name, name) && f.Map == mapName {
			return f, nil
		} else if strings.EqualFold(f.Name, name) {
			return Fault{}, fmt.Errorf("fault %s belongs to %s, and not to %s", f.Name, f.Map, mapName)
		}
		known = append(known, f.Name)
	}
	return Fault{}, fmt.Errorf("unknown fault %q: the faults are %s", name, strings.Join(known, ", "))
}
