package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"example.com/lockfree/internal/tool/literal"
)

// maxTicks is as many labels as fit along a panel.
const maxTicks = 7

func (a Axis) ticks(lo, hi float64) plot.ConstantTicks {
	values := a.Ticks
	switch {
	case values != nil:
	case a.Log:
		values = logTicks(lo, hi)
	default:
		values = linearTicks(lo, hi)
	}
	format := a.Format
	if format == nil {
		format = func(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }
	}
	var ticks plot.ConstantTicks
	for i, v := range values {
		if every := (len(values) + maxTicks - 1) / maxTicks; i%every == 0 && a.admits(v) {
			ticks = append(ticks, plot.Tick{Value: v, Label: literal.Text(format(v))})
		}
	}
	return ticks
}

// linearTicks returns the multiples of a round step. gonum's default marker gives about three,
// too few to read a value off.
func linearTicks(lo, hi float64) []float64 {
	least := (hi - lo) / (maxTicks - 1)
	step := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	var values []float64
	for i := math.Ceil(lo / step); i*step <= hi && len(values) < maxTicks; i++ {
		values = append(values, i*step+0) // adding zero turns -0 into 0
	}
	return values
}

// logTicks returns 1, 2 and 5 times the powers of ten, or the powers alone if those are too many.
func logTicks(lo, hi float64) []float64 {
	var powers, all []float64
	for e := int(math.Floor(math.Log10(lo))); math.Pow10(e) <= hi; e++ {
		power := math.Pow10(e)
		powers, all = append(powers, power), append(all, power, 2*power, 5*power)
	}
	outside := func(v float64) bool { return v < lo || v > hi }
	switch all = slices.DeleteFunc(all, outside); {
	case len(all) < 2:
		return linearTicks(lo, hi)
	case len(all) > maxTicks:
		return slices.DeleteFunc(powers, outside)
	}
	return all
}
