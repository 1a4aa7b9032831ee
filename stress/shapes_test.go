package stress

import (
	"fmt"
	"reflect"
	"strings"
)

// How the compiler copies a value depends on its shape as well as on its size. These
// types stand on both sides of each limit.
type (
	object [5]int

	twoStrings struct{ A, B string } // the most bytes that travel in general registers
	user       struct {              // one word more
		Name, Mail string
		Age        int
	}

	fourFields struct { // the most fields that do
		P       *object
		A, B, C uint8
	}
	fiveFields struct {
		P          *object
		A, B, C, D uint8
	}

	withArray struct { // small, but no array of two or more elements does
		P *object
		N [2]uint32
	}
)

func typeNames[K, V any]() string {
	names := fmt.Sprintf("%v,%v", reflect.TypeFor[K](), reflect.TypeFor[V]())
	return strings.NewReplacer("interface {}", "any", "stress.", "", " ", "").Replace(names)
}

// fresh returns a T in which every part tells the number n, and every pointer
// leads to a new object.
func fresh[T any](n int) (value T) {
	fill(reflect.ValueOf(&value).Elem(), uint8(n))
	return value
}

func fill(v reflect.Value, n uint8) {
	switch v.Kind() {
	case reflect.String: // too long to share an allocation with other strings
		v.SetString(strings.Repeat(string([]byte{n}), 17+int(n)%20))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), n)
	case reflect.Interface: // of two types, so that a torn copy would follow the wrong one
		held := reflect.New([]reflect.Type{reflect.TypeFor[string](), reflect.TypeFor[object]()}[n%2]).Elem()
		fill(held, n)
		v.Set(held)
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, n)
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 3+int(n)%4, 8))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), n)
		}
	default:
		v.Set(reflect.ValueOf(n).Convert(v.Type()))
	}
}
