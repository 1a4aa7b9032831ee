package paired

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func draw(random *rand.Rand, n int, centre, spread float64) Estimate {
	logs := make([]float64, n)
	for i := range logs {
		logs[i] = centre + spread*random.NormFloat64()
	}
	return Of(logs)
}

func TestAKnownInterval(t *testing.T) {
	// The mean is 0.2, its standard error 0.1/√3, and Student's t for two degrees of freedom 4.3027.
	e := Of([]float64{0.1, 0.2, 0.3})
	if math.Abs(e.Value()-1.2214) > 1e-4 || math.Abs(e.Margin()-0.2820) > 1e-4 || e.P() != 1 {
		t.Errorf("got %v ± %v, p %v", e.Value(), e.Margin(), e.P())
	}
	if one := Of([]float64{1}); !math.IsInf(one.Margin(), 1) || !math.IsInf(Mean(one, one).Margin(), 1) {
		t.Error("one round has an interval")
	}
}

func TestIntervalsCoverTheTruthNineteenTimesInTwenty(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, estimate := range map[string]func() Estimate{
		"4 rounds":  func() Estimate { return draw(random, 4, 0.3, 0.1) },
		"10 rounds": func() Estimate { return draw(random, 10, 0.3, 0.1) },
		"a mean":    func() Estimate { return Mean(draw(random, 6, 0.1, 0.2), draw(random, 8, 0.5, 0.05)) },
		"a change":  func() Estimate { return draw(random, 8, 0.5, 0.1).Over(draw(random, 8, 0.2, 0.1)) },
	} {
		const tries = 2000
		covered := 0
		for range tries {
			if e := estimate(); math.Abs(e.Log-0.3) <= math.Log1p(e.Margin()) {
				covered++
			}
		}
		if covered < tries*93/100 || covered > tries*97/100 {
			t.Errorf("%s: %d of %d intervals cover it", name, covered, tries)
		}
	}
}

func TestOneLostRoundMovesNothing(t *testing.T) {
	if e := Of(append(slices.Repeat([]float64{0.1}, 9), -3)); math.Abs(e.Log-0.1) > 1e-9 || e.Margin() > 1e-9 {
		t.Errorf("got %+v", e)
	}
}

func TestThresholdAllowsForTheNumberOfTests(t *testing.T) {
	for _, c := range []struct {
		ps   []float64
		want float64
	}{
		{[]float64{0.04}, 0.05}, {[]float64{0.04, 0.5, 0.6, 0.7, 0.8}, 0.01}, {[]float64{0.001, 0.025, 0.029, 0.7, 0.8}, 0.03},
	} {
		if got := Threshold(c.ps); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%v: got %v, want %v", c.ps, got, c.want)
		}
	}
}
