package interval

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/work"
)

func TestEventsComeByTimeAndThenByInterval(t *testing.T) {
	m, events := work.NewMeter(t.Context()), NewEvents(3)
	events.Add(5, math.MaxInt64)
	events.Add(math.MinInt64, 5)
	events.Add(-1, 5)
	events.Sort(m)
	type event struct {
		at, next int64
		interval int
		sign     int64
	}
	var got []event
	for now := range events.Instants(m) {
		for i := range now.Len() {
			interval, sign := now.Event(i)
			got = append(got, event{now.At, now.Next, interval, sign})
		}
	}
	want := []event{
		{math.MinInt64, -1, 1, 1},
		{-1, 5, 2, 1},
		{5, math.MaxInt64, 0, 1},
		{5, math.MaxInt64, 1, -1},
		{5, math.MaxInt64, 2, -1},
		{math.MaxInt64, math.MaxInt64, 0, -1},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for range events.Instants(m.Within(0)) {
		t.Error("a meter that has stopped yields an instant")
	}
}

func TestCurveAgreesWithASumAtEachTime(t *testing.T) {
	const horizon = 16
	rng, m := rand.New(rand.NewPCG(5, 5)), work.NewMeter(t.Context())
	for range 500 {
		var curve Curve
		var sums [horizon + 1]int64
		for range rng.IntN(8) {
			s, amount := randomSpan(rng, horizon), rng.Int64N(6)-2
			curve.Add(m, int64(s.Lo), int64(s.Hi), amount)
			for at := s.Lo; at < s.Hi; at++ {
				sums[at] += amount
			}
		}
		var got, want []Step
		for step := range curve.Positive(m) {
			got = AppendStep(got, step)
		}
		var start int64
		for end := int64(1); end <= horizon; end++ {
			if sums[end] == sums[start] {
				continue
			}
			if sums[start] > 0 {
				want = append(want, Step{start, end, sums[start]})
			}
			start = end
		}
		if !slices.Equal(got, want) {
			t.Fatalf("the steps of %v are %v", sums, got)
		}
	}
}
