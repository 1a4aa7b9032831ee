package maptest

import (
	"errors"
	"go/token"
	"image"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"unsafe"

	"example.com/lockfree"
)

func correct[K comparable, V any]() Map[K, V, *locked[K, V]] {
	return Map[K, V, *locked[K, V]]{
		New:         func() *locked[K, V] { return newLocked[K, V](lockfree.Config[K]{}) },
		NewWith:     newLocked[K, V],
		AtomicRange: true,
		Blocking:    true,
	}
}

func TestAcceptsACorrectMap(t *testing.T) {
	type node struct{ Next *node }
	Run(t, correct[uint64, uint64](), correct[*string, *string](), correct[int8, struct{}](),
		correct[float64, float32](), correct[any, []byte](), correct[Padded, any](), correct[complex64, node]())
}

func TestCoreAloneGetsThePartsThatApply(t *testing.T) {
	type core = lockfree.Core[string, uint64]
	var ran []string
	for _, p := range (Map[string, uint64, core]{New: func() core { return struct{ core }{correct[string, uint64]().New()} }}).parts() {
		err := p.verdict(patience)
		if _, skipped := errors.AsType[skip](err); err == nil {
			ran = append(ran, p.name)
		} else if !skipped {
			t.Errorf("%s: %v", p.name, err)
		}
	}
	want := strings.Fields(`Scripts Linearizable WriteLostInResize WriteLostToDelete MissDuringOverwrite
		AnotherKeysValue OneWinner MemoryShrinks ChurnGrowsEmptyMap SuperlinearFill CrowdAllocatesAsOne SwingsRebuildNothing`)
	if !slices.Equal(ran, want) {
		t.Errorf("ran %v, want %v", ran, want)
	}
}

func TestCopiedByValue(t *testing.T) {
	err := vetReportsCopy(reflect.TypeFor[*sync.Map]())
	if reason, ok := errors.AsType[skip](err); ok {
		t.Skip(reason)
	}
	if err != nil {
		t.Errorf("a type that vet guards: %v", err)
	}
	if err := vetReportsCopy(reflect.TypeFor[*image.Point]()); err == nil || !strings.Contains(err.Error(), "does not report") {
		t.Errorf("a type that may be copied: %v", err)
	}
}

func TestSamplesIncludeTheAwkwardValues(t *testing.T) {
	if f := samples[float64](4); f[0] != 0 || f[1] != 0 || !math.Signbit(f[1]) || !math.IsNaN(f[2]) {
		t.Errorf("floats start %v, want +0, -0, NaN", f)
	}
	if s := samples[int16](8); !slices.Equal(s, []int16{0, 0, 1, 1, -1, -1, math.MinInt16, math.MinInt16}) {
		t.Errorf("integers start %v", s)
	}
	if p := samples[*token.Position](3); p[0] != nil || p[2] == nil {
		t.Errorf("pointers start %v", p)
	}
	if p := samples[Padded](2); p[0] != p[1] || bitsOf(p[0]) != [8]byte{} || bitsOf(p[1]) != [8]byte{2: 5, 3: 0xA5} {
		t.Errorf("the first two padded keys have the bits %x and %x", bitsOf(p[0]), bitsOf(p[1]))
	}
}

// bitsOf is the memory of a key of eight bytes.
func bitsOf[K any](key K) [8]byte { return *(*[8]byte)(unsafe.Pointer(&key)) }
