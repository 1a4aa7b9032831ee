package sample

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/lockfree/harness/workload"
)

const keys, draws = 1000, 400_000

func frequencies(d workload.Distribution, s Space, live int) []float64 {
	draw := New(d, s, rand.New(rand.NewPCG(1, 2)))
	counts := make([]float64, live)
	for range draws {
		counts[draw(live)]++
	}
	return counts
}

// fit returns the p-value of a chi-squared test of counts against weight.
func fit(counts []float64, weight func(key int) float64) float64 {
	expected := make([]float64, len(counts))
	for key := range expected {
		expected[key] = weight(key)
	}
	floats.Scale(draws/floats.Sum(expected), expected)
	// Rare keys are pooled, as the test requires.
	observed, pooled := []float64{0}, []float64{0}
	for key, e := range expected {
		if pooled[len(pooled)-1] >= 10 {
			observed, pooled = append(observed, 0), append(pooled, 0)
		}
		observed[len(observed)-1] += counts[key]
		pooled[len(pooled)-1] += e
	}
	return distuv.ChiSquared{K: float64(len(pooled) - 1)}.Survival(stat.ChiSquare(observed, pooled))
}

// grayWeight is the chance of a rank under Gray's formula, found by inverting it.
func grayWeight(n, zetaN, eta float64) func(rank int) float64 {
	below := func(rank int) float64 {
		if rank <= 2 {
			return []float64{0, 1, 1 + math.Pow(0.5, 0.99)}[rank] / zetaN
		}
		return max((math.Pow(float64(rank)/n, 0.01)-1+eta)/eta, (1+math.Pow(0.5, 0.99))/zetaN)
	}
	return func(rank int) float64 { return min(below(rank+1), 1) - min(below(rank), 1) }
}

func slowZeta(n int) (sum float64) {
	for i := range n {
		sum += math.Pow(float64(i+1), -0.99)
	}
	return sum
}

func grayEta(n, zetaN float64) float64 { return (1 - math.Pow(2/n, 0.01)) / (1 - slowZeta(2)/zetaN) }

func TestDistributionsFitTheirFormulas(t *testing.T) {
	check := func(d workload.Distribution, live int, weight func(int) float64) {
		t.Helper()
		if p := fit(frequencies(d, Space{Loaded: keys, Stride: 1}, live), weight); !(p > 0.001) {
			t.Errorf("%v over %d keys: p = %g", d, live, p)
		}
	}
	for _, skew := range []float64{0, 0.5, 0.99, 1, 1.5, 3} {
		check(workload.Distribution{Name: workload.Zipf, Skew: skew}, keys, func(key int) float64 { return math.Pow(float64(key+1), -skew) })
	}
	for _, live := range []int{keys, keys + 500} { // before and after some inserts
		loaded := func(key int, weight float64) float64 {
			if key >= keys {
				return 0
			}
			return weight
		}
		check(workload.Distribution{}, live, func(key int) float64 { return loaded(key, 1) })
		check(workload.Distribution{Name: workload.Sequential}, live, func(key int) float64 { return loaded(key, 1) })
		check(workload.Distribution{Name: workload.Hotspot, HotKeys: 0.2, HotOps: 0.8}, live, func(key int) float64 {
			if key < 200 {
				return 0.8 / 200
			}
			return loaded(key, 0.2/800)
		})
		age := distuv.Exponential{Rate: -math.Log(0.05) / (keys * 0.5)}
		check(workload.Distribution{Name: workload.Exponential, Percentile: 95, Fraction: 0.5}, live, func(key int) float64 {
			return age.CDF(float64(live-key)) - age.CDF(float64(live-key-1))
		})
		rank := grayWeight(float64(live-1), slowZeta(live-1), grayEta(keys-1, slowZeta(live-1)))
		check(workload.Distribution{Name: workload.Latest}, live, func(key int) float64 { return rank(live - 1 - key) })
	}
}

// The first ranks are hashed one by one, and the rest taken as spread evenly.
func TestZipfianFitsYCSBsFormula(t *testing.T) {
	rank := grayWeight(1e10, scrambledZeta, grayEta(1e10, scrambledZeta))
	weights := make([]float64, keys+1)
	for r := range 200_000 {
		weights[fnv64(uint64(r))%(keys+1)] += rank(r)
	}
	floats.AddConst((1-floats.Sum(weights))/(keys+1), weights)
	counts := frequencies(workload.Distribution{Name: workload.Zipfian}, Space{Loaded: keys}, keys)
	if p := fit(counts, func(key int) float64 { return weights[key] }); !(p > 0.001) {
		t.Errorf("p = %g", p)
	}
	// It is not a Zipf law over the keys, which is why it has a name of its own.
	trueZipf := frequencies(workload.Distribution{Name: workload.Zipf, Skew: 0.99}, Space{Loaded: keys}, keys)
	if got := fmt.Sprintf("%.2f %.2f", floats.Max(counts)/draws, floats.Max(trueZipf)/draws); got != "0.04 0.13" {
		t.Errorf("the hottest keys get %s of the draws", got)
	}
}

func TestYCSBsConstants(t *testing.T) {
	for n, want := range []uint64{6284781860667377211, 8517097267634966620, 1820151046732198393} {
		if got := fnv64(uint64(n)); got != want {
			t.Errorf("fnv64(%d) = %d, want %d", n, got, want)
		}
	}
	for n, want := range map[int64]float64{50_000: slowZeta(50_000), 1e10: scrambledZeta} {
		if got := zeta(n); math.Abs(got-want) > 1e-8 {
			t.Errorf("zeta(%d) = %v, want %v", n, got, want)
		}
	}
}

// A set-up that summed over the keys would take minutes here.
func TestLargeRangesStartPromptly(t *testing.T) {
	const n = workload.MaxSize
	r := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		for _, name := range workload.Distributions() {
			for _, skew := range []float64{0, 0.5, 0.99, 1, 1.5, 100} {
				d := workload.Distribution{Name: name, Skew: skew, Percentile: 95, Fraction: 0.5}
				if key := New(d, Space{Loaded: n, Stride: 1}, r)(n); key < 0 || key >= n {
					t.Fatalf("%v drew %d", d, key)
				}
			}
		}
	}
	first, draw := 0.0, New(workload.Distribution{Name: workload.Zipf, Skew: 1.5}, Space{Loaded: n}, r)
	for range draws {
		if draw(n) == 0 {
			first++
		}
	}
	if want := 1 / mathext.Zeta(1.5, 1); math.Abs(first/draws-want) > 0.005 {
		t.Errorf("the first key got %v of the draws, want %v", first/draws, want)
	}
}
