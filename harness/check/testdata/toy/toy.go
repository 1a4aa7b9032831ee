// Package toy is a map that is right or wrong in the way that $TOY names.
package toy

import (
	"hash/maphash"
	"maps"
	"math/rand/v2"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
)

var kind = os.Getenv("TOY")

// made keeps its count where the checker cannot put it back.
var made = func() func() int {
	n := 0
	return func() int { n++; return n }
}()

//go:linkname fastrand runtime.fastrand
func fastrand() uint32

type Map[K comparable, V any] struct {
	entries unsafe.Pointer // to a map[K]V that never changes
	number  int
	seed    maphash.Seed
	mutex   sync.Mutex
	rw      sync.RWMutex
	word    atomic.Int32
	tickets int32
	stuck   bool
}

func New[K comparable, V any]() *Map[K, V] {
	return &Map[K, V]{entries: unsafe.Pointer(&map[K]V{}), number: made(), seed: maphash.MakeSeed()}
}

func (m *Map[K, V]) view() map[K]V { return *(*map[K]V)(atomic.LoadPointer(&m.entries)) }

func (m *Map[K, V]) Load(key K) (V, bool) {
	if kind == "rwmutex" {
		m.rw.RLock()
		defer m.rw.RUnlock()
	}
	if maphash.Comparable(m.seed, key)%2 == rand.Uint64N(2)^uint64(fastrand()%2) { // chance decides the steps
		m.word.Load()
	}
	value, ok := m.view()[key]
	return value, ok
}

func (m *Map[K, V]) Store(key K, value V) { m.edit(func(next map[K]V) { next[key] = value }) }

func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if kind == "racy mutex" {
		if actual, loaded = m.Load(key); !loaded {
			actual = value
			m.Store(key, value)
		}
		return actual, loaded
	}
	m.edit(func(next map[K]V) {
		if actual, loaded = next[key]; !loaded {
			actual, next[key] = value, value
		}
	})
	return actual, loaded
}

func (m *Map[K, V]) LoadAndDelete(key K) (value V, ok bool) {
	m.edit(func(next map[K]V) {
		value, ok = next[key]
		delete(next, key)
	})
	return value, ok
}

func (m *Map[K, V]) Range(yield func(K, V) bool) {
	if kind == "shy Range" && m.word.Load() != 0 {
		return
	}
	for key, value := range m.view() {
		if !yield(key, value) {
			return
		}
	}
}

func (m *Map[K, V]) edit(change func(map[K]V)) {
	defer m.enter()()
	for lost := 0; ; lost++ {
		old := atomic.LoadPointer(&m.entries)
		next := maps.Clone(*(*map[K]V)(old))
		if change(next); kind == "give up" && lost == 4 {
			atomic.StorePointer(&m.entries, unsafe.Pointer(&next))
			return
		}
		if atomic.CompareAndSwapPointer(&m.entries, old, unsafe.Pointer(&next)) {
			return
		}
		switch kind {
		case "backoff":
			for range 20_000 {
				m.word.Load()
			}
		case "panic":
			panic("lost a race")
		case "forgotten unlock":
			m.mutex.Lock()
			m.mutex.Lock()
		case "hang":
			for m.stuck = true; m.stuck; {
			}
		}
	}
}

// enter begins a write, and returns the function that ends it.
func (m *Map[K, V]) enter() (leave func()) {
	switch kind {
	case "mutex", "racy mutex":
		m.mutex.Lock()
		return m.mutex.Unlock
	case "rwmutex":
		m.rw.Lock()
		return m.rw.Unlock
	case "spin lock", "polite spin lock":
		for !m.word.CompareAndSwap(0, 1) {
			if kind == "polite spin lock" {
				runtime.Gosched()
			}
		}
		return func() { m.word.Store(0) }
	case "livelock": // each can finish alone, but two can spoil each other's turn for ever
		for atomic.AddInt32(&m.tickets, 1) != atomic.LoadInt32(&m.tickets) {
		}
	case "shy Range":
		m.word.Add(1)
		return func() { m.word.Add(-1) }
	case "moody":
		if m.number%2 == 0 {
			m.word.Load()
		}
	}
	return func() {}
}
