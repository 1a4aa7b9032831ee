package driver

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"reflect"
	"strconv"

	"example.com/lockfree"
	"example.com/lockfree/harness/check/internal/inject/standin"
	"example.com/lockfree/harness/check/internal/spec"
)

// Key is a type of key that a map is checked with. Scenarios number their keys.
type Key interface{ uint64 | string }

// Key 0 is the zero value of its type, which a careless map reserves.
func keyOf[K Key](n int) (key K) {
	switch p := any(&key).(type) {
	case *uint64:
		*p = uint64(n)
	case *string:
		if n != 0 {
			*p = strconv.Itoa(n)
		}
	}
	return key
}

func numberOf[K Key](key K) int {
	if n, ok := any(key).(uint64); ok {
		return int(n)
	}
	n, _ := number(key)
	return n
}

func number(key any) (int, bool) {
	switch v := reflect.ValueOf(key); {
	case v.CanUint():
		return int(v.Uint()), true
	case v.CanInt():
		return int(v.Int()), true
	case v.Kind() == reflect.String:
		if text := []byte(v.String()); len(text) == 8 && bytes.Count(text, []byte{0}) > 4 { // an integer's bytes
			return int(min(binary.LittleEndian.Uint64(text), binary.BigEndian.Uint64(text))), true
		}
		n, err := strconv.Atoi(cmp.Or(v.String(), "0"))
		return n, err == nil
	}
	return 0, false
}

// construct makes the empty map that a scenario begins with.
func construct[K Key, M any](newWith func(lockfree.Config[K]) M, s *spec.Scenario) M {
	hash := s.Hash
	standin.Reset(func(key any) (uint64, bool) {
		n, ok := number(key)
		return hash.Of(n), ok
	}, !hash.Own)
	if s.Zero && reflect.TypeFor[M]().Kind() == reflect.Pointer {
		return reflect.New(reflect.TypeFor[M]().Elem()).Interface().(M)
	}
	config := lockfree.Config[K]{Capacity: s.Capacity}
	if !hash.Own {
		config.Hash = func(key K) uint64 { return hash.Of(numberOf(key)) }
	}
	return newWith(config)
}
