package measure

import (
	"math"
	"reflect"

	"example.com/lockfree/harness/results"
)

// readStats returns the numbers, and lists of numbers, in the struct that m's
// Stats method returns. Each map has its own struct, hence the reflection.
func readStats(m any) []results.Stat {
	method := reflect.ValueOf(m).MethodByName("Stats")
	if !method.IsValid() || method.Type().NumIn() != 0 || method.Type().NumOut() != 1 {
		return nil
	}
	value := reflect.Indirect(method.Call(nil)[0])
	if value.Kind() != reflect.Struct {
		return nil
	}
	var stats []results.Stat
	for field, value := range value.Fields() {
		if !field.IsExported() {
			continue
		}
		if x, ok := asNumber(value); ok {
			stats = append(stats, results.Stat{Name: field.Name, Value: x})
		} else if series, ok := asSeries(value); ok {
			stats = append(stats, results.Stat{Name: field.Name, Series: series})
		}
	}
	return stats
}

func asNumber(v reflect.Value) (float64, bool) {
	if !v.CanInt() && !v.CanUint() && !v.CanFloat() {
		return 0, false
	}
	x := v.Convert(reflect.TypeFor[float64]()).Float()
	return x, !math.IsNaN(x) && !math.IsInf(x, 0)
}

func asSeries(v reflect.Value) ([]float64, bool) {
	if v.Kind() != reflect.Slice && v.Kind() != reflect.Array {
		return nil, false
	}
	series := make([]float64, v.Len())
	for i := range series {
		var ok bool
		if series[i], ok = asNumber(v.Index(i)); !ok {
			return nil, false
		}
	}
	return series, true
}
