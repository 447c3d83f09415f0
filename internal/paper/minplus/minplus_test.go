package minplus

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// drawCurve returns a finished curve with flat stretches and jumps, which may end in +Inf.
func drawCurve(rng *rand.Rand) Curve {
	c, cost := Curve{First: rng.IntN(5)}, 0.0
	for range 1 + rng.IntN(60) {
		cost += []float64{0, 0, 0.1, 0.7, 30}[rng.IntN(5)]
		if rng.IntN(100) == 0 {
			cost = math.Inf(1)
		}
		c.Cost = append(c.Cost, cost)
	}
	return c
}

func TestConvolveFindsEveryBestSplit(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), work.NewMeter(t.Context())
	span := func(c Curve) interval.Span { return interval.Span{Lo: c.First, Hi: c.End()} }
	for range 3000 {
		x, y := drawCurve(rng), drawCurve(rng)
		first := x.First + y.First + rng.IntN(len(x.Cost)+len(y.Cost)-1)
		c := NewCurve(interval.Span{Lo: first, Hi: first + 1 + rng.IntN(x.End()+y.End()-1-first)})
		want, splits := slices.Clone(c.Cost), 0.0
		for i, a := range x.Cost {
			for j, b := range y.Cost {
				if at := x.First + i + y.First + j - first; at >= 0 && at < len(want) {
					want[at] = min(want[at], a+b)
					splits++
				}
			}
		}
		c.Convolve(m, x, y)
		if !slices.Equal(c.Cost, want) {
			t.Fatalf("got %v, want %v\n%v\n%v", c, want, x, y)
		}
		if got := Splits(span(c), span(x), span(y)); got != splits {
			t.Fatalf("got %v splits, want %v\n%v\n%v", got, splits, x, y)
		}
	}
}
