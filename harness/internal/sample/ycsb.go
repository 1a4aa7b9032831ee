package sample

import (
	"math"
	"math/rand/v2"
)

// YCSB's constants.
const (
	theta         = 0.99
	alpha         = 1 / (1 - theta)
	scrambledSize = 1e10
	scrambledZeta = 26.46902820178302 // zeta(scrambledSize)
)

// gray is the approximate Zipf generator of Gray and others, "Quickly
// Generating Billion-Record Synthetic Databases" (1994), which YCSB uses.
type gray struct{ n, zeta, eta float64 }

var zeta2, zeta3 = zeta(2), zeta(3)

// newGray needs n above 2.
func newGray(n, zetaN float64) gray {
	return gray{n, zetaN, (1 - math.Pow(2/n, 1-theta)) / (1 - zeta2/zetaN)}
}

func (g gray) rank(u float64) int64 {
	switch {
	case u*g.zeta < 1:
		return 0
	case u*g.zeta < zeta2:
		return 1
	}
	return int64(min(g.n*math.Pow(g.eta*u-g.eta+1, alpha), g.n-1))
}

// zeta returns the sum of 1/i^theta for i from 1 to n. Beyond the first terms
// it uses the Euler-Maclaurin formula, so it takes constant time.
func zeta(n int64) float64 {
	const exact = 1000
	sum := 0.0
	for i := range min(n, exact) {
		sum += math.Pow(float64(i+1), -theta)
	}
	if n <= exact {
		return sum
	}
	tail := func(x float64) float64 {
		return math.Pow(x, 1-theta)/(1-theta) + math.Pow(x, -theta)/2 - theta*math.Pow(x, -theta-1)/12
	}
	return sum + tail(float64(n)) - tail(exact)
}

// scrambled is YCSB's "zipfian". A key that does not exist yet is drawn again.
func scrambled(s Space, r *rand.Rand) Sampler {
	g := newGray(scrambledSize, scrambledZeta)
	count := uint64(s.Loaded) + 2*uint64(s.Expected) + 1
	return func(live int) int {
		// Bounded, because a map that starts empty has almost no key to find.
		var key uint64
		for range 64 {
			if key = fnv64(uint64(g.rank(r.Float64()))) % count; key < uint64(live) {
				break
			}
		}
		return int(key % uint64(live))
	}
}

// latest counts back from the newest key. As in YCSB, the ranks are one fewer
// than the keys, and eta is worked out again from the new zeta and the starting number.
func latest(s Space, r *rand.Rand) Sampler {
	start := max(s.Loaded-1, 3)
	g := newGray(float64(start), zeta(int64(start)))
	return func(live int) int {
		if n := float64(max(live-1, 1)); n != g.n {
			for ; g.n < n; g.n++ {
				g.zeta += math.Pow(g.n+1, -theta)
			}
			for ; g.n > n; g.n-- {
				g.zeta -= math.Pow(g.n, -theta)
			}
			g.eta = newGray(float64(start), max(g.zeta, zeta3)).eta
		}
		return max(live-1-int(g.rank(r.Float64())), 0)
	}
}

// fnv64 is YCSB's fnvhash64: FNV-1a over the bytes of n from the lowest, then
// the absolute value as a signed number.
func fnv64(n uint64) uint64 {
	hash := uint64(0xCBF29CE484222325)
	for range 8 {
		hash = (hash ^ n&0xff) * 1099511628211
		n >>= 8
	}
	if int64(hash) < 0 {
		return -hash
	}
	return hash
}
