package standin

import (
	"math/rand"
	randv2 "math/rand/v2"
	"time"

	"example.com/lockfree/harness/check/internal/sched"
	"example.com/lockfree/harness/check/internal/spec"
)

var draws uint64 // the state of the random generator and the clock

// Reset is called before a map is made, so that each meets the same world.
// keyHash gives the scenario's hash of a key, and false for any other value. Imposing
// says that it is to replace a hash that has no seed, too.
func Reset(keyHash func(any) (uint64, bool), imposing bool) {
	sched.EndHelpers()
	restoreGlobals()
	draws, seeds, runtimeSeed, scenarioHash, imposed = 0, 0, 0, keyHash, imposing
}

func draw() uint64 {
	sched.Save(&draws)
	draws++
	sched.Saw(draws)
	return draws
}

// source is the one generator behind the functions of math/rand and math/rand/v2.
type source struct{}

func (source) Uint64() uint64 { return spec.Mix(draw()) }
func (s source) Int63() int64 { return int64(s.Uint64() >> 1) }
func (source) Seed(int64)     {}

// Rand and RandV2 have a method for each top-level function of their packages.
var (
	Rand   = rand.New(source{})
	RandV2 = randv2.New(source{})
)

// N is N of math/rand/v2.
func N[T ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n T) T {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return T(RandV2.Uint64N(uint64(n)))
}

// Read is that of crypto/rand.
func Read(b []byte) (int, error) {
	for i := range b {
		b[i] = byte(RandV2.Uint32())
	}
	return len(b), nil
}

// Now is time.Now, on a clock that gains a millisecond whenever it is read.
func Now() time.Time { return time.UnixMilli(int64(draw())) }

// Since is time.Since.
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// Until is time.Until.
func Until(t time.Time) time.Duration { return t.Sub(Now()) }

// SetFinalizer is runtime.SetFinalizer, which never promises to run one.
func SetFinalizer(_, _ any) {}
