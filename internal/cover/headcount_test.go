package cover_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/simplex"
)

func TestHeadCountBoundIsBelowEveryPlan(t *testing.T) {
	trials, raised := 0, 0
	covertest.Each(3000, covertest.TinyGeneral, func(c *cover.Problem, rng *rand.Rand) {
		m := covertest.Meter()
		_, optimum := covertest.Optimum(c)
		relaxed := simplex.New(c).Solve(m, c.Bounds(), covertest.Exactly(c, math.MaxInt32))
		if !relaxed.Solved() {
			return
		}
		rough := covertest.Scaled(relaxed.Duals(), len(c.Need), func() float64 { return 2 * rng.Float64() })
		rough.SetSide(rough.Multiplier(), relaxed.Duals().Links())
		for _, duals := range []*cover.Duals{relaxed.Duals(), rough} {
			if bound := duals.HeadCountBound(m, c); !(bound <= optimum) {
				t.Fatalf("the bound is %v, and the optimum %v\n%+v", bound, optimum, *c)
			}
		}
		trials++
		if !covertest.AtMost(relaxed.Duals().HeadCountBound(m, c), relaxed.Bound()) {
			raised++
		}
	})
	if raised*20 < trials {
		t.Errorf("only %d bounds of %d are above the relaxation", raised, trials)
	}
}

// Each of three shifts covers two of three rows, so the relaxation buys one and a half.
func TestHeadCountBoundPaysForWholePeople(t *testing.T) {
	for _, test := range []struct{ drop, want float64 }{{100, 20}, {7, 17}} {
		c, duals := &cover.Problem{Need: []int64{1, 1, 1}}, new(cover.Duals)
		duals.Reset(0, 3)
		for row := range 3 {
			duals.Append(5)
			shift := cover.Column{Size: 1, Limit: 1, Price: 10}
			shift.SetShape([]interval.Span{{Hi: row}, {Lo: row + 1, Hi: 3}}, nil)
			on := interval.Span{Lo: row, Hi: row + 1}
			drop := cover.Column{Span: on, Size: 1, Limit: 1, Price: test.drop, Drop: true}
			c.Cols = append(c.Cols, shift, drop)
		}
		if got := duals.HeadCountBound(covertest.Meter(), c); got > test.want || got < 0.98*test.want {
			t.Errorf("with drops at %v the bound is %v, want nearly %v", test.drop, got, test.want)
		}
	}
}
