// Package locked is a built-in map under the lock that $TOY names, or with that fault.
package locked

import (
	"container/list"
	"io"
	"maps"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

var kind = os.Getenv("TOY")

// These outlive a map. A failed run leaves the lock held.
var (
	global sync.Mutex
	turns  = map[bool]int{}
)

type Map[K comparable, V any] struct {
	entries  map[K]V
	last     V
	readOnly bool
	*statistics

	mutex    sync.Mutex
	held     atomic.Bool
	token    chan struct{}
	requests chan func()
	holder   atomic.Pointer[sync.WaitGroup]
}

type statistics struct{ loads int }

var recent = list.New()

func New[K comparable, V any]() *Map[K, V] {
	m := &Map[K, V]{entries: map[K]V{}, statistics: new(statistics), token: make(chan struct{}, 1), requests: make(chan func())}
	if kind == "owner" {
		go m.serve(nil)
	}
	return m
}

func (m *Map[K, V]) serve(quit chan bool) {
	for {
		select {
		case request := <-m.requests:
			request()
		case <-quit:
			return
		}
	}
}

func (m *Map[K, V]) with(f func()) {
	switch kind {
	case "no lock":
	case "test, then set":
		for m.held.Load() {
		}
		m.held.Store(true)
		defer m.held.Store(false)
	case "channel":
		m.token <- struct{}{}
		defer func() { <-m.token }()
	case "owner":
		done := make(chan bool)
		m.requests <- func() { f(); close(done) }
		<-done
		return
	case "WaitGroup":
		mine := new(sync.WaitGroup)
		for mine.Add(1); !m.holder.CompareAndSwap(nil, mine); {
			if other := m.holder.Load(); other != nil {
				other.Wait()
			}
		}
		defer func() { m.holder.Store(nil); mine.Done() }()
	case "global":
		global.Lock()
		defer global.Unlock()
		if turns[true]++; turns[true]%3 == 0 {
			m.held.Load()
		}
	case "timer":
		<-time.After(time.Nanosecond)
	case "pipe":
		r, _ := io.Pipe()
		r.Read(nil)
	default:
		m.mutex.Lock()
		defer m.mutex.Unlock()
	}
	f()
}

func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	switch kind {
	case "embedded pointer":
		_ = m.loads
	case "shared list":
		recent.Init()
	}
	m.with(func() {
		if value, ok = m.entries[key]; !ok && kind == "junk" {
			value = m.last
		}
	})
	return value, ok
}

func (m *Map[K, V]) Store(key K, value V) {
	if m.readOnly {
		panic("the snapshot is read-only")
	}
	m.with(func() { m.entries[key], m.last, m.statistics = value, value, m.statistics })
}

func (m *Map[K, V]) Delete(key K) { m.with(func() { delete(m.entries, key) }) }

func (m *Map[K, V]) Len() (n int) {
	m.with(func() { n = len(m.entries) })
	if kind == "two faults" {
		n++
	}
	return n
}

func (m *Map[K, V]) Clear() {
	if kind != "two faults" {
		m.with(func() { clear(m.entries) })
	}
}

func (m *Map[K, V]) Range(yield func(K, V) bool) {
	var entries map[K]V
	m.with(func() { entries = maps.Clone(m.entries) })
	for key, value := range entries {
		if kind == "leaky Range" {
			m.mutex.Lock()
		}
		if !yield(key, value) && kind != "deaf Range" {
			return
		}
		if kind == "leaky Range" {
			m.mutex.Unlock()
		}
	}
}

func (m *Map[K, V]) Snapshot() *Map[K, V] {
	copied := New[K, V]()
	m.with(func() { copied.entries, copied.readOnly = maps.Clone(m.entries), true })
	return copied
}
