// Package syntax is a map whose Store panics unless the rewriter has kept the meaning of all sorts of code.
package syntax

import (
	"fmt"
	"maps"
	. "runtime"
	"slices"
	s "sync"
	"unsafe"
)

type Map struct {
	s.Mutex
	entries map[int]int
}

func New() *Map { return &Map{entries: map[int]int{}} }

func (m *Map) Load(key int) (value int, ok bool) {
	m.Lock()
	defer m.Unlock()
	value, ok = m.entries[key]
	return
}

func (m *Map) Delete(key int) {
	m.Lock()
	defer m.Unlock()
	delete(m.entries, key)
}

func (m *Map) Store(key, value int) {
	m.Lock()
	defer m.Unlock()
	m.entries[key] = value
	expect(variables(), "[1 7 3] 3 8 {2 1} [0 1]")
	expect(loops(), "[0:a 2:c a=1 c=3 2 x]")
	expect(order(), "[1] 1 4 7")
	expect(channels(), "[1 2 0 false none 5 true 1.5 3]")
}

func expect(got, want string) {
	if got != want {
		panic(got + ", not " + want)
	}
}

type arena struct {
	*pair
	nodes []int
}

func (a *arena) grow() int {
	a.nodes = slices.Clone(a.nodes)
	return 1
}

func order() string {
	a, done := &arena{&pair{a: 7}, make([]int, 1)}, make(chan uint64)
	a.nodes[0] = a.grow()
	if a.b = a.grow(); a.b > 0 {
		go func(n uint64) { done <- n }(2 << a.b)
	}
	return fmt.Sprint(a.nodes, a.b, <-done, a.swapped().b)
}

type pair struct{ a, b int }

func (p pair) swapped() pair { return pair{p.b, p.a} }

type holder struct {
	array [3]int
	pair
	slice []int
	f     func() int
}

var global holder

func first[S ~[]E, E any](all S) (e E) {
	for _, e = range all {
		break
	}
	return e
}

func variables() string {
	h := &holder{array: [3]int{1, 2, 3}, pair: pair{1, 2}, f: func() int { return 5 }}
	const n = len(h.array)
	var size [unsafe.Sizeof(h.array[0])]byte
	(h.array[1]) += h.f()
	for i := range h.array[:2] {
		h.slice = append(h.slice, i)
	}
	global.slice = append(global.slice[:0], h.slice...)
	copy(h.slice, global.slice)
	h.a, h.b = h.b, first(h.array[:])
	h.pair = h.pair.swapped().swapped()
	return fmt.Sprint(h.array, n, len(size)*8/int(unsafe.Sizeof(0))+NumCPU()-2, h.pair, h.slice)
}

func loops() string {
	var out []string
	var last func() int
outer:
	for i, letter := range []string{
		"a", "b", "c",
	} {
		for range 2 {
			if i == 1 {
				continue outer
			}
		}
		letter := fmt.Sprint(i, ":", letter)
		out, last = append(out, letter), func() int { return i }
	}
	m := map[string]int{"c": 3, "b": 2, "a": 1}
	for key, value := range m {
		delete(m, "b")
		out = append(out, fmt.Sprint(key, "=", value))
	}
	if _, _, line, _ := Caller(0); line != 123 {
		panic(fmt.Sprint("this is line ", line))
	}
	return fmt.Sprint(append(out, fmt.Sprint(last()), slices.Collect(maps.Keys(map[string]bool{"x": true}))[0]))
}

func channels() string {
	var out []any
	buffered, direct := make(chan int, 2), make(chan any)
	buffered <- 1
	select {
	case buffered <- 2:
	case <-direct:
	}
	close(buffered)
	for n := range buffered {
		out = append(out, n)
	}
	n, ok := <-buffered
	out = append(out, n, ok)
	select {
	case direct <- 0:
	default:
		out = append(out, "none")
	}
	var group s.WaitGroup
	n = 5
	go func(n int, x float64, to chan<- any) {
		to <- n
		to <- x
	}(n, 1.5, direct)
	n = 3
	var got any
	select {
	case got, ok = <-direct:
		out = append(out, got, ok, <-direct)
	}
	group.Go(func() { out = append(out, n+len(buffered)) })
	group.Wait()
	return fmt.Sprint(out)
}
