package driver

import (
	"iter"

	"example.com/lockfree"
	"example.com/lockfree/harness/check/internal/search"
	"example.com/lockfree/harness/check/internal/spec"
)

type set[K Key] interface {
	Insert(K) bool
	Contains(K) bool
	Erase(K) bool
	Len() int
	All() iter.Seq[K]
}

// NewSetWith returns the subject for a set.
func NewSetWith[K Key, S set[K]](newWith func(lockfree.Config[K]) S) func() Subject {
	return func() Subject {
		return Subject{
			New: func(s *spec.Scenario) search.Instance {
				return setInstance[K]{construct(newWith, s)}
			},
			Has: [spec.NumKinds]bool{
				spec.Insert: true, spec.Contains: true, spec.Erase: true, spec.Len: true, spec.Range: true, spec.RangeFirst: true,
				spec.Clear: has[clearer](*new(S)),
			},
		}
	}
}

type setInstance[K Key] struct{ s set[K] }

func (setInstance[K]) Snapshot() search.Instance { panic("a set has no Snapshot") }

func (i setInstance[K]) Do(op spec.Op, a *spec.Answer) {
	switch key := keyOf[K](op.Key); op.Kind {
	case spec.Insert:
		a.OK = i.s.Insert(key)
	case spec.Contains:
		a.OK = i.s.Contains(key)
	case spec.Erase:
		a.OK = i.s.Erase(key)
	case spec.Len:
		a.Value = i.s.Len()
	case spec.Range, spec.RangeFirst:
		i.s.All()(func(key K) bool { return collect(op, a, numberOf(key), spec.Member) })
	case spec.Clear:
		i.s.(clearer).Clear()
	}
}
