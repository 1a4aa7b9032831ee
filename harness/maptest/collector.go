package maptest

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"

	"example.com/lockfree"
)

// holderOf returns functions that put a fresh copy of a text in a V and take it out
// again, for some types of value that have pointers.
func holderOf[V any]() (wrap func(string) V, unwrap func(V) string) {
	var in, out any
	switch reflect.TypeFor[V]() {
	case reflect.TypeFor[*string]():
		in, out = func(s string) *string { return new(strings.Clone(s)) }, func(p *string) string { return *p }
	case reflect.TypeFor[[]byte]():
		in, out = func(s string) []byte { return []byte(s) }, func(b []byte) string { return string(b) }
	case reflect.TypeFor[[8]string]():
		in, out = func(s string) [8]string { return [8]string{7: strings.Clone(s)} }, func(a [8]string) string { return a[7] }
	case reflect.TypeFor[any]():
		in, out = func(s string) any { return []any{strings.Clone(s), []byte(s)}[len(s)%2] }, func(v any) string { return fmt.Sprintf("%s", v) }
	default:
		return nil, nil
	}
	return in.(func(string) V), out.(func(V) string)
}

// survivesConstantCollector stores keys and values that only the map holds, while the
// collector never rests. A pointer that it missed would soon lead to some other object's
// bytes, and a torn entry would pair a key with another's value.
func survivesConstantCollector[V any](s *subject[string, V]) error {
	const keys, cycles = 40, 30
	wrap, unwrap := holderOf[V]()
	if wrap == nil {
		return skip("the values are not *string, []byte, [8]string or any")
	}
	m := s.new()
	if s.newWith != nil {
		m = s.newWith(lockfree.Config[string]{Capacity: 1, Hash: func(key string) uint64 { return uint64(len(key) % 5) }})
	}
	churn := func(int) error {
		i := rand.IntN(keys)
		key := strings.Repeat(string(rune('A'+i)), 1+i)
		value, ok := m.Load(key)
		if rand.IntN(3) == 0 {
			value, ok = m.LoadAndDelete(key)
		} else {
			m.Store(key, wrap(key))
		}
		if ok && unwrap(value) != key {
			return fmt.Errorf("%q holds %q", key, unwrap(value))
		}
		return nil
	}
	return during(churn, func() error {
		return during(churn, func() error {
			for range cycles {
				runtime.GC()
			}
			return nil
		})
	})
}
