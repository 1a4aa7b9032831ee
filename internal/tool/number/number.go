// Package number reads the numbers that users write in flags and files, and
// refuses those that could mean two things.
package number

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Parse reads a finite number that is not negative.
func Parse(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if strings.Contains(text, ",") {
		return 0, fmt.Errorf("the comma in %.40q could be a decimal comma or a thousands separator; write 0.5 or 1000", text)
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is not a number", text)
	}
	if x < 0 {
		return 0, fmt.Errorf("%.40s is negative", text)
	}
	return x, nil
}

// dottedThousands matches 1.000, which is a thousand in much of the world.
var dottedThousands = regexp.MustCompile(`^[1-9][0-9]{0,2}(\.[0-9]{3})+$`)

// Count reads a whole number that is not negative. It may end in k, m or
// g for a thousand, a million or a billion, as in 1k or 2.5m.
func Count(text string) (int64, error) {
	digits, scale := strings.ToLower(strings.TrimSpace(text)), 1.0
	if dottedThousands.MatchString(digits) {
		return 0, fmt.Errorf("the point in %.40q could be a decimal point or a thousands separator; write 1000 or 1k", text)
	}
	if last := len(digits) - 1; last > 0 {
		if i := strings.IndexByte("kmg", digits[last]); i >= 0 {
			digits, scale = digits[:last], math.Pow10(3*i+3)
		}
	}
	x, err := Parse(digits)
	if err != nil {
		return 0, err
	}
	x *= scale
	if x > 1<<53 {
		return 0, fmt.Errorf("%.40s is too large", text)
	}
	if math.Abs(x-math.Round(x)) > x*1e-15 {
		return 0, fmt.Errorf("%.40q is not a whole number", text)
	}
	return int64(math.Round(x)), nil
}
