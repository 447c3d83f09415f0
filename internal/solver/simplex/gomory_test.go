package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
)

// eachPlan visits every x within the limits.
func eachPlan(c *cover.Problem, x []int64, visit func(x []int64)) {
	if len(x) == len(c.Cols) {
		visit(x)
		return
	}
	for n := range c.Cols[len(x)].Limit + 1 {
		eachPlan(c, append(x, n), visit)
	}
}

func TestCutsKeepEveryPlanAndRaiseTheBound(t *testing.T) {
	s, raised := covertest.Shape{Rows: 4, Jobs: 4, Resources: 4, Demand: 3, Capacity: 5, Links: 2, Gaps: true}, 0
	search := cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32}
	covertest.Each(600, s, func(c *cover.Problem, _ *rand.Rand) {
		m, r, tighter := covertest.Meter(), New(c), c
		first := r.Solve(m, c.Bounds(), search).Bound()
		last := first
		for range 3 {
			tighter = tighter.WithCuts(r.Cuts(m, c.Bounds(), 5))
			r = r.Extended(m, tighter)
			last = r.Solve(m, c.Bounds(), search).Bound()
		}
		if last > 1.01*first {
			raised++
		}
		eachPlan(c, make([]int64, 0, len(c.Cols)), func(x []int64) {
			if !tighter.Slack(x).Kept() && c.Valid(x) {
				t.Fatalf("a cut has lost the plan %v\n%+v", x, *c)
			}
		})
	})
	if raised < 10 {
		t.Errorf("cuts raised only %d bounds", raised)
	}
}
