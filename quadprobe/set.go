package quadprobe

import (
	"iter"

	"example.com/lockfree"
)

// Set is the Purcell-Harris set: a [Map] whose values take no room. The zero
// Set is empty and ready to use. A Set must not be copied.
type Set[K comparable] struct {
	m Map[K, struct{}]
}

// NewSet returns an empty set.
func NewSet[K comparable]() *Set[K] { return NewSetWith(lockfree.Config[K]{}) }

// NewSetWith returns an empty set with the given options.
func NewSetWith[K comparable](config lockfree.Config[K]) *Set[K] {
	s := new(Set[K])
	s.m.start(config)
	s.m.core.migrated()
	return s
}

// Insert adds key, and reports whether it was absent.
func (s *Set[K]) Insert(key K) bool {
	_, loaded := s.m.LoadOrStore(key, struct{}{})
	return !loaded
}

// Contains reports whether key is present.
func (s *Set[K]) Contains(key K) bool {
	_, ok := s.m.Load(key)
	return ok
}

// Erase removes key, and reports whether it was present.
func (s *Set[K]) Erase(key K) bool {
	_, loaded := s.m.LoadAndDelete(key)
	return loaded
}

// Len returns the number of keys. It is exact once the set is quiet.
func (s *Set[K]) Len() int { return s.m.Len() }

// All yields no key twice, and yields every key that is present throughout.
func (s *Set[K]) All() iter.Seq[K] {
	return func(yield func(K) bool) {
		s.m.Range(func(key K, _ struct{}) bool { return yield(key) })
	}
}

// Clear removes every key, as one atomic step.
func (s *Set[K]) Clear() { s.m.Clear() }

// Stats walks the set and describes its shape.
func (s *Set[K]) Stats() Stats { return s.m.Stats() }
