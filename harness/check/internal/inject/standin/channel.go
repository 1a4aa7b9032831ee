package standin

import (
	"slices"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
)

// A real channel serves only for its identity and its capacity. Its state is kept here.
var channels = make(map[unsafe.Pointer]*channel)

type channel struct {
	capacity int
	buffer   []any
	closed   bool
	waiting  []*Case // in order of arrival
}

func channelAt(p unsafe.Pointer, capacity int) *channel {
	if p != nil && channels[p] == nil {
		channels[p] = &channel{capacity: capacity}
	}
	return channels[p]
}

// A Case is a send or a receive that has yet to happen.
type Case struct {
	c      *channel // or nil, which is never ready
	sends  bool
	value  any
	ok     bool   // the value has passed, and the channel was not found closed
	chosen **Case // where a goroutine that waits learns which of its cases has happened
}

// Select carries out one of the cases, and returns its place, or -1 for the default.
func Select(hasDefault bool, cases ...*Case) int {
	sched.Point()
	live := slices.DeleteFunc(slices.Clone(cases), func(c *Case) bool { return c.c == nil })
	var chosen *Case
	switch ready := slices.DeleteFunc(slices.Clone(live), func(c *Case) bool { return !c.ready() }); {
	case len(ready) > 0:
		if chosen = ready[0]; len(ready) > 1 {
			chosen = ready[RandV2.IntN(len(ready))]
		}
		chosen.perform()
	case hasDefault:
		for _, c := range live {
			try(sched.Select, c.c, false)
		}
		return -1
	default:
		for _, c := range live {
			c.chosen, c.c.waiting = &chosen, append(c.c.waiting, c)
			changed(sched.Select, c.c)
		}
		await(&chosen, func() bool { return chosen != nil })
	}
	if !chosen.sends {
		changed(sched.Receive, chosen.c)
	} else if changed(sched.Send, chosen.c); !chosen.ok {
		panic("send on closed channel")
	}
	return slices.Index(cases, chosen)
}

// partner returns the first case that still waits to go the other way, or nil.
func (c *Case) partner() *Case {
	c.c.waiting = slices.DeleteFunc(c.c.waiting, func(w *Case) bool { return *w.chosen != nil })
	if i := slices.IndexFunc(c.c.waiting, func(w *Case) bool { return w.sends != c.sends }); i >= 0 {
		return c.c.waiting[i]
	}
	return nil
}

func (c *Case) ready() bool {
	return c.c.closed || c.partner() != nil || c.sends && len(c.c.buffer) < c.c.capacity || !c.sends && len(c.c.buffer) > 0
}

// perform passes a value through the buffer, which may be one too long meanwhile.
func (c *Case) perform() {
	sender, receiver := c.partner(), c
	if c.sends {
		sender, receiver = receiver, sender
	}
	if sender != nil && !c.c.closed {
		c.c.buffer, sender.ok = append(c.c.buffer, sender.value), true
	}
	if receiver != nil && len(c.c.buffer) > 0 {
		receiver.value, receiver.ok, c.c.buffer = c.c.buffer[0], true, c.c.buffer[1:]
	}
	c.partner().wake()
}

func (c *Case) wake() {
	if c != nil && *c.chosen == nil {
		*c.chosen = c
		sched.Wake(unsafe.Pointer(c.chosen))
	}
}

// A Sender is the left of c <- v.
type Sender[T any] struct{ *Case }

func To[T any](c chan<- T) Sender[T] {
	return Sender[T]{&Case{c: channelAt(header(c), cap(c)), sends: true}}
}

func (s Sender[T]) Offer(value T) Sender[T] {
	s.value = value
	return s
}

func (s Sender[T]) Send(value T) { Select(false, s.Offer(value).Case) }

func (s Sender[T]) Close() {
	sched.Point()
	if s.c == nil || s.c.closed {
		panic("close of nil or closed channel")
	}
	s.c.closed = true
	for _, w := range s.c.waiting {
		w.wake()
	}
	changed(sched.Close, s.c)
}

// A Receiver is the right of <-c.
type Receiver[T any] struct{ *Case }

func From[T any](c <-chan T) Receiver[T] { return Receiver[T]{&Case{c: channelAt(header(c), cap(c))}} }

func (r Receiver[T]) Receive() T {
	Select(false, r.Case)
	return r.Received()
}

func (r Receiver[T]) ReceiveOK() (T, bool) {
	Select(false, r.Case)
	return r.ReceivedOK()
}

func (r Receiver[T]) Received() T {
	value, _ := r.value.(T)
	return value
}

func (r Receiver[T]) ReceivedOK() (T, bool) { return r.Received(), r.ok }

// Buffered is len of a channel.
func Buffered[C any](c C) int {
	sched.Point()
	state := channels[header(c)]
	if sched.Did(sched.Step{Access: sched.Load, Address: unsafe.Pointer(state)}); state == nil {
		return 0
	}
	return len(state.buffer)
}
