package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
)

// The program is given one broken row at a time, and forgets all that are slack, until its point breaks none.
func TestAGrowingProgramEndsAtTheRelaxation(t *testing.T) {
	shape := covertest.Shape{Rows: 6, Jobs: 5, Resources: 6, Demand: 3, Capacity: 5, Links: 2, Gaps: true}
	infeasible := 0
	covertest.Each(600, shape, func(c *cover.Problem, rng *rand.Rand) {
		if len(c.Need) > 0 && rng.IntN(10) == 0 { // Some problems then have no plan.
			c.Need[0] += 20
		}
		m, rows, costs := covertest.Meter(), covertest.Rows(c), make([]float64, len(c.Cols))
		for j := range costs {
			costs[j] = c.Cols[j].Price
		}
		g := NewGrowing(costs)
		for j := range costs {
			g.Hi[j] = float64(c.Cols[j].Limit)
		}
		want := New(c).Solve(m, c.Bounds(), cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32}).Bound()
		_, optimum := covertest.Optimum(c)
		var got float64
		for broken := true; broken; {
			solved := g.Solve(m, math.Inf(1), math.MaxInt32)
			if got = c.Base + g.Bound(m); !covertest.AtMost(got, optimum) {
				t.Fatalf("the bound is %v, and the optimum %v\n%+v", got, optimum, *c)
			}
			if !solved {
				infeasible++
				break
			}
			point := g.Point()
			g.Forget(func(cover.SparseCut) float64 { return 0 })
			broken = false
			for _, i := range rng.Perm(len(rows)) {
				if !broken && rows[i].Shortfall(point) > 1e-5 {
					g.Add(false, rows[i])
					broken = true
				}
			}
		}
		// Prices that are further apart than this leave the method too few digits to come near.
		if !farApart(costs) && (got < want*(1-1e-4)-1e-4 || got > want*(1+1e-4)+1e-4) {
			t.Fatalf("it ends at %v, and the relaxation is %v\n%+v", got, want, *c)
		}
	})
	if infeasible == 0 {
		t.Error("every problem had a point")
	}
}

func farApart(costs []float64) bool {
	return slices.ContainsFunc(costs, func(cost float64) bool { return cost > 0 && slices.Max(costs) > 1e6*cost })
}
