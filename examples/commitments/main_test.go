package main

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/resall/resall/internal/chart/charttest"
)

func TestLadder(t *testing.T) {
	if testing.Short() {
		t.Skip("plans three years of hours")
	}
	folder := t.TempDir()
	text, err := run(t.Context(), folder)
	if err != nil {
		t.Fatal(err)
	}
	var dollars []float64
	for _, m := range regexp.MustCompile(`\$(\d+)`).FindAllStringSubmatch(text, -1) {
		v, _ := strconv.ParseFloat(m[1], 64)
		dollars = append(dollars, v)
	}
	ladder, sums := dollars[:len(dollars)-5], dollars[len(dollars)-5:]
	left, used := sums[0], 0.0
	for _, cost := range ladder {
		left -= cost
	}
	for _, machines := range forecast() {
		used += float64(machines)
	}
	if math.Abs(left) > float64(len(ladder)) || math.Abs(sums[3]-used*onDemand) > 1 || math.Abs(sums[0]+sums[1]+sums[4]-sums[3]) > 2 ||
		!strings.Contains(text, "(optimal)") || !strings.Contains(text, "for 3 years") || !strings.Contains(text, "for 1 year") {
		t.Errorf("the report does not add up:\n%s", text)
	}
	charttest.Drawn(t, folder, "commitments.png")
}
