package maptest

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/internal/raw"
)

// Subject is a map with its key and value types chosen. [Map] makes one.
type Subject interface {
	name() string
	parts() []part
}

// Map describes a map of type M to the suite. Only New is required.
type Map[K comparable, V any, M lockfree.Core[K, V]] struct {
	// New returns an empty map.
	New func() M

	// NewWith returns an empty map that uses the Config's hash.
	NewWith func(lockfree.Config[K]) M

	// Invariants reports what is wrong with the structure of a map. It is
	// called only while no operation is running.
	Invariants func(M) error

	// ProbeLength returns the mean number of cells or nodes that a lookup
	// visits in a quiet map. With it the suite can see a map grow slow
	// without allocating.
	ProbeLength func(M) float64

	// AtomicRange holds Range to seeing one instant.
	AtomicRange bool

	// Blocking excuses a map that uses locks from rules 3 and 4.
	Blocking bool

	// GrowsGradually holds each Store to building only a small part of the map.
	GrowsGradually bool
}

// Run tests each subject, in a subtest named for its types. It measures the
// heap, so no other test may run in parallel with it.
func Run(t *testing.T, subjects ...Subject) {
	t.Helper()
	if len(subjects) == 0 {
		t.Fatal("maptest.Run was given no subject")
	}
	for _, s := range subjects {
		t.Run(s.name(), func(t *testing.T) {
			for _, p := range s.parts() {
				t.Run(p.name, p.test)
			}
		})
	}
}

// Check is [Run] for use outside a test. It returns the first failure.
func Check(subjects ...Subject) error {
	for _, s := range subjects {
		for _, p := range s.parts() {
			err := p.verdict(patience)
			if _, skipped := errors.AsType[skip](err); err != nil && !skipped {
				return fmt.Errorf("%s/%s: %w", s.name(), p.name, err)
			}
		}
	}
	return nil
}

func (Map[K, V, M]) name() string {
	name := fmt.Sprintf("%v,%v", reflect.TypeFor[K](), reflect.TypeFor[V]())
	return strings.NewReplacer("interface {}", "any", " ", "", "*", "ptr-").Replace(name)
}

func (d Map[K, V, M]) parts() []part {
	if d.New == nil {
		return []part{{"New", func() error { return errors.New("the field New is nil") }}}
	}
	s := d.subject()
	parts := []part{{"Scripts", s.scripts}, {"ScriptsUnderHostileHashes", s.hostileScripts}}
	if reflect.TypeFor[K]() == reflect.TypeFor[any]() {
		parts = append(parts, part{"UnhashableKeyPanics", s.unhashableKeyPanics})
	}
	if s, ok := any(s).(*subject[string, V]); ok && !raw.PointerFree(reflect.TypeFor[V]()) {
		parts = append(parts, part{"SurvivesConstantCollector", func() error { return survivesConstantCollector(s) }})
	}
	switch s := any(s).(type) {
	case *subject[uint64, uint64]:
		parts = append(parts, integerKeys(s).parts()...)
		parts = append(parts, part{"OverwritesRebuildNothing", integerKeys(s).overwritesRebuildNothing})
		parts = append(parts, part{"LoadBatchIsALoop", func() error { return loadBatchIsALoop(s) }})
		parts = append(parts, part{"CopiedByValue", func() error { return vetReportsCopy(reflect.TypeFor[M]()) }})
	case *subject[string, uint64]:
		parts = append(parts, stringKeys(s).parts()...)
	case *subject[*string, *string]:
		parts = append(parts,
			part{"DeletedDataIsFreed", func() error { return deletedDataIsFreed(s) }},
			part{"StalledPinsLittle", func() error { return stalledPinsLittle(s) }},
			part{"PreemptedPinsLittle", func() error { return preemptedPinsLittle(s) }})
	}
	return parts
}

// subject is a Map without the map's own type.
type subject[K comparable, V any] struct {
	new         func() *instance[K, V]
	newWith     func(lockfree.Config[K]) *instance[K, V] // may be nil
	atomicRange bool
	blocking    bool
	gradual     bool
}

func (d Map[K, V, M]) subject() *subject[K, V] {
	s := &subject[K, V]{atomicRange: d.AtomicRange, blocking: d.Blocking, gradual: d.GrowsGradually}
	s.new = func() *instance[K, V] { return d.wrap(d.New()) }
	if d.NewWith != nil {
		s.newWith = func(c lockfree.Config[K]) *instance[K, V] { return d.wrap(d.NewWith(c)) }
	}
	return s
}

func (d Map[K, V, M]) wrap(m M) *instance[K, V] {
	in := newInstance[K, V](m)
	if d.Invariants != nil {
		in.invariants = func() error { return d.Invariants(m) }
	}
	if d.ProbeLength != nil {
		in.probeLength = func() float64 { return d.ProbeLength(m) }
	}
	if s, ok := any(m).(interface{ Snapshot() M }); ok {
		in.Snapshot = func() *instance[K, V] { return d.wrap(s.Snapshot()) }
	}
	return in
}

// need skips the test unless the map has all the methods.
func (s *subject[K, V]) need(methods ...method) error {
	m := s.new()
	for _, name := range methods {
		if !m.has(name) {
			return skip("the map has no method " + name)
		}
	}
	return nil
}

const (
	errNoNewWith = skip("the map has no NewWith")
	errBlocking  = skip("the map is declared Blocking")
)
