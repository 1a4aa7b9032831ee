// Package standin takes the place, name by name, of the parts of the standard
// library that wait or that differ from run to run.
package standin

import (
	"sync"
	"time"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

// Refuse precedes a statement that the scheduler cannot control.
func Refuse(what string) { sched.Refuse(what) }

// Go is a go statement.
func Go(f func()) { sched.Go(f) }

// Gosched is runtime.Gosched.
func Gosched() {
	sched.Point()
	sched.Did(sched.Step{Access: sched.Yield})
}

// Sleep is time.Sleep.
func Sleep(time.Duration) { Gosched() }

func changed[T any](access sched.Access, object *T) {
	sched.Did(sched.Step{Access: access, Wrote: true, Address: unsafe.Pointer(object)})
}

func await[T any](object *T, ready func() bool) {
	for !ready() {
		sched.Block(unsafe.Pointer(object))
	}
}

// try is a TryLock whose outcome is ok.
func try[T any](access sched.Access, object *T, ok bool) bool {
	sched.Did(sched.Step{Access: access, Wrote: ok, Failed: !ok, Address: unsafe.Pointer(object)})
	return ok
}

// Once is sync.Once, which is a lock until its function has returned.
type Once struct {
	done bool
	m    Mutex
}

func (o *Once) Do(f func()) {
	sched.Point()
	sched.Did(sched.Step{Access: sched.Load, Address: unsafe.Pointer(o)})
	if o.done {
		return
	}
	o.m.Lock()
	defer o.m.Unlock()
	if !o.done {
		defer func() {
			o.done = true
			changed(sched.Signal, o)
		}()
		f()
	}
}

func OnceFunc(f func()) func() {
	once := new(Once)
	Keep(once)
	return func() { once.Do(f) }
}

func OnceValue[T any](f func() T) func() T {
	var value T
	do := OnceFunc(func() { value = f() })
	return func() T { do(); return value }
}

func OnceValues[T, U any](f func() (T, U)) func() (T, U) {
	var first T
	var second U
	do := OnceFunc(func() { first, second = f() })
	return func() (T, U) { do(); return first, second }
}

// WaitGroup is sync.WaitGroup, and has its size.
type WaitGroup struct {
	count   int64
	emptied int64 // how often count has come down to zero
}

func (w *WaitGroup) Add(delta int) {
	sched.Point()
	if w.count += int64(delta); w.count < 0 {
		panic("sync: negative WaitGroup counter")
	} else if w.count == 0 {
		w.emptied++
	}
	changed(sched.Add, w)
}

func (w *WaitGroup) Done() { w.Add(-1) }

func (w *WaitGroup) Go(f func()) {
	w.Add(1)
	Go(func() {
		defer w.Done()
		f()
	})
}

func (w *WaitGroup) Wait() {
	sched.Point()
	emptied := w.emptied
	await(w, func() bool { return w.count == 0 || w.emptied != emptied })
	sched.Did(sched.Step{Access: sched.Load, Address: unsafe.Pointer(w)})
}

// Cond is sync.Cond. Waiters take tickets, and wake in that order.
type Cond struct {
	L              sync.Locker
	issued, called int
	_              [3]uintptr // the real one's size
}

func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

func (c *Cond) Wait() {
	sched.Point()
	ticket := c.issued
	c.issued++
	changed(sched.Add, c)
	c.L.Unlock()
	await(c, func() bool { return ticket < c.called })
	c.L.Lock()
}

func (c *Cond) Signal() {
	sched.Point()
	c.called = min(c.called+1, c.issued)
	changed(sched.Signal, c)
}

func (c *Cond) Broadcast() {
	sched.Point()
	c.called = c.issued
	changed(sched.Signal, c)
}

// Pool is sync.Pool. It always hands out the item last put back, because
// prompt reuse is what exposes ABA.
type Pool struct {
	New   func() any
	items []any
}

func (p *Pool) Put(x any) {
	p.enter()
	if x != nil {
		p.items = append(p.items, x)
	}
}

func (p *Pool) Get() any {
	p.enter()
	if n := len(p.items) - 1; n >= 0 {
		x := p.items[n]
		p.items = p.items[:n]
		return x
	}
	if p.New == nil {
		return nil
	}
	return p.New()
}

func (p *Pool) enter() {
	sched.Point()
	changed(sched.Swap, p)
}
