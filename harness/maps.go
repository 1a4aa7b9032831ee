package harness

import (
	"slices"
	"strings"

	"example.com/lockfree"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/measure"
	"example.com/lockfree/harness/internal/suggest"
	"example.com/lockfree/harness/results"
)

// Map is a contender: a name, and a way to make empty maps for some pairs of key
// and value types. Get one from [Maps], [NewMap] or [NewMapWith]. In a cell whose
// types it lacks, it is not applicable.
type Map struct {
	Name        string
	Description string

	// Revision is any text that changes when the map's code does. A run is
	// resumed only with the revisions that it began with.
	Revision string

	constructors             measure.Map
	takesHash, takesCapacity bool
}

// Key is a type of key that the harness measures.
type Key interface{ uint64 | string | [16]byte }

// Value is a type of value that the harness measures.
type Value interface{ uint64 | Pointer | Struct }

// Pointer is the type of [PointerValues], and Struct, of three words, that of [StructValues].
type (
	Pointer = *entry.Target
	Struct  = entry.Triple
)

// NewMap describes a map of your own, given its constructors for integers and for
// strings to words:
//
//	harness.NewMap("mine", mymap.New[uint64, uint64], mymap.New[string, uint64])
//
// The harness also uses Compute, Range, Snapshot and Stats if the map has them
// in the form that this module's maps do. The memory of string keys is reused
// after each cell, so a map must not keep them beyond it.
func NewMap[I lockfree.Core[uint64, uint64], S lockfree.Core[string, uint64]](name string, ints func() I, strings func() S) Map {
	return AddTypes[string, uint64](AddTypes[uint64, uint64](Map{Name: name}, ints), strings)
}

// NewMapWith is [NewMap] for constructors that take a Config, through which the
// map gets [Options.Hash] and [Options.Presize].
func NewMapWith[I lockfree.Core[uint64, uint64], S lockfree.Core[string, uint64]](name string, ints func(lockfree.Config[uint64]) I, strings func(lockfree.Config[string]) S) Map {
	return AddTypesWith[string, uint64](AddTypesWith[uint64, uint64](Map{Name: name}, ints), strings)
}

// AddTypes returns m with a constructor for one more pair of types:
//
//	m = harness.AddTypes(m, mymap.New[string, harness.Pointer])
//
// To describe a map that lacks one of NewMap's pairs, begin with Map{Name: name}.
func AddTypes[K Key, V Value, M lockfree.Core[K, V]](m Map, newMap func() M) Map {
	m.constructors = measure.AddTypes[K, V](m.constructors, func(lockfree.Config[K]) M { return newMap() })
	return m
}

// AddTypesWith is [AddTypes] for a constructor that takes a Config.
func AddTypesWith[K Key, V Value, M lockfree.Core[K, V]](m Map, newWith func(lockfree.Config[K]) M) Map {
	m.constructors, m.takesHash, m.takesCapacity = measure.AddTypes[K, V](m.constructors, newWith), true, true
	return m
}

// Maps returns the built-in maps with the given names, or all of them if no
// name is given.
func Maps(names ...string) ([]Map, error) {
	all := builtin()
	if len(names) == 0 {
		return all, nil
	}
	var known []string
	for _, m := range all {
		known = append(known, m.Name)
	}
	var maps []Map
	for _, name := range names {
		i := slices.Index(known, strings.ToLower(strings.TrimSpace(name)))
		if i < 0 {
			return nil, suggest.Unknown("map", name, known)
		}
		maps = append(maps, all[i])
	}
	return maps, nil
}

// DefaultMaps returns this module's four maps and their five peers.
func DefaultMaps() []Map {
	return slices.DeleteFunc(builtin(), func(m Map) bool { return m.Name == results.Noop || m.Name == uncached })
}
