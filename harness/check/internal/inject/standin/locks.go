package standin

import (
	"sync"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

// Mutex is sync.Mutex, and has its size.
type Mutex struct {
	held bool
	heir heir
}

func (m *Mutex) Lock() {
	sched.Point()
	acquire(m, &m.heir, func() bool { return !m.held })
	m.held = true
	changed(sched.Lock, m)
}

func (m *Mutex) TryLock() bool {
	sched.Point()
	free := !m.held && m.heir == 0
	m.held = m.held || free
	return try(sched.Lock, m, free)
}

func (m *Mutex) Unlock() {
	sched.Point()
	if !m.held {
		panic("sync: unlock of unlocked mutex")
	}
	m.held = false
	changed(sched.Unlock, m)
}

// RWMutex is sync.RWMutex. As there, a writer that waits keeps new readers out.
type RWMutex struct {
	writing          bool
	readers, waiting int32
	heir             heir
	_                [2]int32
}

func (m *RWMutex) writable() bool { return !m.writing && m.readers == 0 }
func (m *RWMutex) readable() bool {
	return !m.writing && (m.waiting == 0 || m.heir == heir(Goroutine()+1))
}

func (m *RWMutex) Lock() {
	sched.Point()
	m.waiting++
	acquire(m, &m.heir, m.writable)
	m.waiting--
	m.writing = true
	changed(sched.Lock, m)
}

func (m *RWMutex) TryLock() bool {
	sched.Point()
	ok := m.writable()
	m.writing = m.writing || ok
	return try(sched.Lock, m, ok)
}

func (m *RWMutex) Unlock() {
	sched.Point()
	if !m.writing {
		panic("sync: Unlock of unlocked RWMutex")
	}
	m.writing = false
	changed(sched.Unlock, m)
}

func (m *RWMutex) RLock() {
	sched.Point()
	acquire(m, &m.heir, m.readable)
	m.readers++
	changed(sched.RLock, m)
}

func (m *RWMutex) TryRLock() bool {
	sched.Point()
	ok := m.readable()
	if ok {
		m.readers++
	}
	return try(sched.RLock, m, ok)
}

func (m *RWMutex) RUnlock() {
	sched.Point()
	if m.readers == 0 {
		panic("sync: RUnlock of unlocked RWMutex")
	}
	m.readers--
	changed(sched.RUnlock, m)
}

func (m *RWMutex) RLocker() sync.Locker { return readLocker{m} }

type readLocker struct{ m *RWMutex }

func (r readLocker) Lock()   { r.m.RLock() }
func (r readLocker) Unlock() { r.m.RUnlock() }

// An heir is the goroutine, counting from 1, that has lost a lock so often that it is owed it.
// Go's locks let no waiter starve, and some maps would never finish if they did.
type heir int32

func (h *heir) admits() bool { return *h == 0 || *h == heir(Goroutine()+1) }

func acquire[T any](lock *T, h *heir, free func() bool) {
	const starving = 4
	for lost := 0; !free() || !h.admits(); lost++ {
		if lost >= starving && *h == 0 {
			*h = heir(Goroutine() + 1)
		} else {
			sched.Block(unsafe.Pointer(lock))
		}
	}
	*h = 0
}
