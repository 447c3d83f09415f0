package main

import (
	"math"
	"testing"
)

func TestMedianKeepsLowerBounds(t *testing.T) {
	for want, figures := range map[string][]figure{
		"2":     {{3, false}, {1, false}, {2, false}},
		"2.5":   {{3, false}, {1, false}, {2, false}, {30, true}},
		">2":    {{3, false}, {1, true}, {2, false}},
		">16":   {{2, false}, {30, true}},
		"5":     {{5, true}, {5, false}, {1, false}},
		"1234":  {{1234.4, false}},
		"never": {{1, false}, {math.Inf(1), false}},
	} {
		if got := median(figures).String(); got != want {
			t.Errorf("median of %v is %s, want %s", figures, got, want)
		}
	}
}
