// Package cores runs an instrumented map on simulated cores that advance together, and
// counts the cache lines that pass between them.
//
// In each tick every core takes one step, in a seeded random order. A step is an operation
// of sync or sync/atomic and the ordinary accesses after it, or the end of a call. No cost
// enters the schedule, so a seed gives the same counts on any machine.
package cores

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"unsafe"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

// Max is the most cores that run a workload. The map's own goroutines get others.
const Max, spare = 256, 64

// Counts are totals over all cores.
type Counts struct {
	Ops       int64
	Steps     int64 // waiting included
	Waiting   int64 // steps for which a core waited for a lock, or yielded
	Loads     int64 // atomic ones
	Locked    int64 // instructions
	Failed    int64 // CASes, and first tries at a lock
	Lines     int64 // distinct ones that each call touched, and did not allocate
	Transfers int64
}

// A Machine is the [sched.Scheduler] of a whole process.
type Machine struct {
	Counts
	Work int64 // done by the simulation, counted or not

	phase   Phase
	random  *rand.Rand
	locate  func() spec.Line
	memory  memory
	hot     hotLines
	cores   []*core
	current *core
	started int // goroutines of the map's own
	waiters map[unsafe.Pointer][]*core
	lastOp  int64 // Work when a call last ended
	err     error
}

// A Phase says what the machine makes of accesses.
type Phase int

const (
	Filling  Phase = iota // nothing: the lines stay in memory
	Warming               // they move lines
	Counting              // and are counted
)

type core struct {
	number           int
	next             func() (struct{}, bool)
	yield            func(struct{}) bool
	worker           bool
	waits, hasWaited bool    // for a lock, now and since its last step
	call             int64   // numbers its present call among all
	touched          []int64 // the lines of that call
}

// New returns a machine that attributes each access to the line of source that locate finds.
func New(seed uint64, locate func() spec.Line) *Machine {
	return &Machine{random: rand.New(rand.NewPCG(seed, 0)), locate: locate, memory: make(memory),
		waiters: make(map[unsafe.Pointer][]*core), current: new(core)}
}

// Enter begins a phase.
func (m *Machine) Enter(phase Phase) { m.phase = phase }

// stuck is the work after which a map that has finished no call is taken never to.
const stuck = 200_000_000

// Run runs body on n cores until all have returned, or the map has gone wrong.
func (m *Machine) Run(n int, body func(core int)) error {
	left := n
	for i := range n {
		m.start(i, func() { body(i); left-- }).worker = true
	}
	for left > 0 && m.err == nil {
		m.random.Shuffle(len(m.cores), func(i, j int) { m.cores[i], m.cores[j] = m.cores[j], m.cores[i] })
		moved := false
		for _, c := range m.cores {
			if c.worker {
				m.count(&m.Steps)
			}
			if !c.waits {
				m.current, moved = c, true
				if _, more := c.next(); !more {
					c.next = nil
				}
			} else if c.worker {
				m.count(&m.Waiting)
			}
		}
		if m.cores = slices.DeleteFunc(m.cores, func(c *core) bool { return c.next == nil }); !moved {
			return errors.New("deadlock: every call waits")
		}
	}
	return m.err
}

func (m *Machine) start(number int, body func()) *core {
	c := &core{number: number, call: m.Work + 1}
	m.Work++
	c.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if p := recover(); p != nil {
				m.err = cmp.Or(m.err, fmt.Errorf("panic at %v: %v", m.locate(), p))
			}
		}()
		c.yield = yield
		body()
	})
	m.cores = append(m.cores, c)
	return c
}

func (m *Machine) count(n *int64) {
	if m.phase == Counting {
		*n++
	}
}

func (m *Machine) work() {
	if m.Work++; m.Work > m.lastOp+stuck {
		panic("no call has finished in a very long time")
	}
}

// EndCall is the last step of a call.
func (m *Machine) EndCall() {
	c := m.current
	if m.count(&m.Ops); m.phase == Counting {
		slices.Sort(c.touched)
		m.Lines += int64(len(slices.Compact(c.touched)))
	}
	m.work()
	m.lastOp, c.call, c.touched = m.Work, m.Work, c.touched[:0]
	c.yield(struct{}{})
}

func (m *Machine) Point() {
	if m.work(); len(m.cores) > 1 {
		m.current.yield(struct{}{})
	} else {
		m.count(&m.Steps)
	}
}

// Did counts as on amd64, where every atomic write is a locked instruction, and takes its line even if it fails.
func (m *Machine) Did(step sched.Step) {
	c := m.current
	again := c.hasWaited && step.Access == sched.Wait // a waiter is parked, and not spinning
	if c.hasWaited = step.Access == sched.Wait; step.Wrote {
		m.Wake(step.Address)
	}
	switch {
	case step.Access == sched.Yield:
		m.count(&m.Waiting)
	case again, step.Address == nil, step.Access == sched.Swap && step.Size == 0: // the last is sync.Pool, which has a part for each core
	case step.Access == sched.Load:
		m.count(&m.Loads)
		m.Access(step.Address, uintptr(cmp.Or(step.Size, 4)), false)
	default:
		if m.count(&m.Locked); step.Failed || step.Access == sched.Wait {
			m.count(&m.Failed)
		}
		m.Access(step.Address, uintptr(cmp.Or(step.Size, 4)), true)
	}
}

func (m *Machine) Block(address unsafe.Pointer) {
	c := m.current
	c.waits, m.waiters[address] = true, append(m.waiters[address], c)
	m.work()
	c.yield(struct{}{})
}

func (m *Machine) Wake(address unsafe.Pointer) {
	for _, c := range m.waiters[address] {
		c.waits = false
	}
	delete(m.waiters, address)
}

func (m *Machine) Go(f func()) {
	m.started++
	m.start(Max+m.started%spare, f)
}

func (m *Machine) Goroutine() int { return m.current.number }
