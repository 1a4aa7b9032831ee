package number

import (
	"strings"
	"testing"
)

func TestCount(t *testing.T) {
	for text, want := range map[string]int64{"0": 0, " 12 ": 12, "1k": 1000, "2.5M": 2_500_000, "1.1k": 1100, "1g": 1e9, "1e6": 1e6, "1000.0": 1000} {
		if got, err := Count(text); got != want || err != nil {
			t.Errorf("Count(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"": "not a number", "k": "not a number", "NaN": "not a number", "-1": "negative", "1.5": "whole",
		"1,000": "thousands", "1.000": "thousands", "1e30": "too large",
	} {
		if _, err := Count(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Count(%q): got error %v, want %q", text, err, want)
		}
	}
}
