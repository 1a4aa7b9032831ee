package maptest

import (
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"weak"

	"example.com/lockfree"
)

// What a stopped goroutine keeps alive must not grow with later writes (rule 8).
// The usual fault is a dead node that points to its successor.

type pointers = instance[*string, *string]

// laterValues is how many values are written, and then replaced, while a
// goroutine is stopped. A tenth of them may survive.
const laterValues = 3_000

// writeAndCount overwrites, deletes and stores again each of the keys, and then
// counts the replaced values that cannot be collected.
func writeAndCount(m *pointers, keys []*string) error {
	values := make([]weak.Pointer[string], laterValues)
	for i := range values {
		value := new(strings.Repeat("v", 32))
		values[i] = weak.Make(value)
		if m.Store(keys[i%len(keys)], value); i%len(keys) == 0 && i%3 == 0 {
			m.LoadAndDelete(keys[0])
		}
	}
	runtime.GC()
	alive := 0
	for _, value := range values {
		if value.Value() != nil {
			alive++
		}
	}
	if alive > laterValues/10 {
		return fmt.Errorf("%d of the %d values written meanwhile to %d keys cannot be collected", alive, laterValues, len(keys))
	}
	return nil
}

func fewKeys() []*string { return []*string{new("a"), new("b"), new("c"), new("d"), new("e")} }

// stalledPinsLittle stops a goroutine in the callbacks that a test can reach.
func stalledPinsLittle(s *subject[*string, *string]) error {
	if s.blocking {
		return errBlocking
	}
	if err := s.need(rangeAll); err != nil {
		return err
	}
	m, keys := s.new(), fewKeys()
	for _, k := range keys {
		m.Store(k, k)
	}
	var err error
	m.Range(func(*string, *string) bool { err = writeAndCount(m, keys); return false })
	if err != nil {
		return fmt.Errorf("with a Range paused, %w", err)
	}
	if m.Compute != nil {
		m.Compute(keys[1], func(*string, bool) (*string, lockfree.Action) {
			err = writeAndCount(m, keys)
			return nil, lockfree.Keep
		})
	}
	if err != nil {
		return fmt.Errorf("with a Compute paused, %w", err)
	}
	return nil
}

// preemptedPinsLittle leaves the stopping to Go's scheduler, which can do it at
// any instruction. With more goroutines than cores, most are stopped in mid-call.
func preemptedPinsLittle(s *subject[*string, *string]) error {
	const cores, crowd, rounds = 2, 10, 3
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	m, keys := s.new(), fewKeys()
	var started atomic.Int32
	var over atomic.Bool
	return together(crowd+1, func(id int) (err error) {
		if id == crowd {
			defer over.Store(true)
			for started.Load() < crowd {
				runtime.Gosched()
			}
			for round := 0; round < rounds && err == nil; round++ {
				err = writeAndCount(m, keys)
			}
			if err != nil {
				return fmt.Errorf("with %d goroutines taking turns on %d cores, %w", crowd, cores, err)
			}
			return nil
		}
		started.Add(1)
		for i := 0; !over.Load(); i++ {
			if m.Store(keys[i%len(keys)], nil); i%7 == 0 {
				m.LoadAndDelete(keys[0])
			}
			if i%(1<<18) == 1<<18-1 {
				runtime.Gosched() // for a runtime that cannot preempt
			}
		}
		return nil
	})
}
