// Package forward is an adapter for package grow.
package forward

import "example.com/lockfree/harness/check/testdata/grow"

type Map struct{ m *grow.Map }

func New() Map { return Map{grow.New()} }

func (m Map) Load(key uint64) (value uint64, ok bool) {
	m.m.With(func(entries map[uint64]uint64) { value, ok = entries[key] })
	return value, ok
}

func (m Map) Store(key, value uint64) {
	m.m.With(func(entries map[uint64]uint64) { entries[key] = value })
}

func (m Map) Delete(key uint64) { m.m.With(func(entries map[uint64]uint64) { delete(entries, key) }) }
