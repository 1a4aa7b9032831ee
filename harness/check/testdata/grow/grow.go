// Package grow is a table that loses a write which races its one resize.
package grow

import (
	"sync"
	"sync/atomic"
)

type table struct {
	sync.Mutex
	entries map[uint64]uint64
}

type Map struct{ table atomic.Pointer[table] }

func New() *Map {
	m := new(Map)
	m.table.Store(&table{entries: map[uint64]uint64{}})
	return m
}

func (m *Map) With(f func(map[uint64]uint64)) {
	t := m.table.Load()
	t.Lock() // the table may have been replaced by now
	defer t.Unlock()
	before := len(t.entries)
	if f(t.entries); before == 15 && len(t.entries) == 16 {
		m.resize(t)
	}
}

func (m *Map) resize(old *table) {
	next := &table{entries: map[uint64]uint64{}}
	for key, value := range old.entries {
		next.entries[key] = value
	}
	m.table.Store(next)
}
