package flow

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// denseOptimum solves the linear relaxation of a cover by gonum's simplex, with a
// slack variable for each row, each limit and the side constraint.
func denseOptimum(c *cover.Problem) (float64, error) {
	n, rows := len(c.Cols), len(c.Need)+len(c.Cols)+1
	a, b, prices := mat.NewDense(rows, n+rows, nil), make([]float64, rows), make([]float64, n+rows)
	for row := range rows {
		a.Set(row, n+row, 1)
	}
	for row, need := range c.Need {
		a.Set(row, n+row, -1)
		b[row] = float64(need)
	}
	b[rows-1] = c.MaxWeight
	for j, col := range c.Cols {
		for row := col.Lo; row < col.Hi; row++ {
			a.Set(row, j, float64(col.Size))
		}
		a.Set(len(c.Need)+j, j, 1)
		a.Set(rows-1, j, col.Weight)
		b[len(c.Need)+j], prices[j] = float64(col.Limit), col.Price
	}
	value, _, err := lp.Simplex(prices, a, b, 1e-10, nil)
	return c.Base + value, err
}

func relax(c *cover.Problem, until int64) *Solution {
	return New(c).Relax(covertest.Meter(), c.Bounds(), covertest.Exactly(c, until))
}

func TestFlowEqualsTheDenseSimplex(t *testing.T) {
	compared, all := 0, 0
	covertest.Each(1000, covertest.Tiny, func(c *cover.Problem, _ *rand.Rand) {
		if slices.ContainsFunc(c.Cols, func(col cover.Column) bool { return col.Price > 1000 || col.Price > 0 && col.Price < 0.01 }) {
			return // the dense simplex has absolute tolerances
		}
		all++
		want, err := denseOptimum(c)
		if err != nil {
			return // it gives up on some degenerate bases
		}
		compared++
		if got := relax(c, math.MaxInt32).Bound(); !scalar.EqualWithinAbsOrRel(got, want, 1e-7, 1e-7) {
			t.Fatalf("the flow gives %v, and the simplex %v\n%+v", got, want, *c)
		}
	})
	if compared < all*9/10 {
		t.Errorf("only %d of %d were compared", compared, all)
	}
}

func TestFlowBoundHoldsForAnyDuals(t *testing.T) {
	covertest.Each(2000, covertest.Tiny, func(c *cover.Problem, rng *rand.Rand) {
		_, optimum := covertest.Optimum(c)
		r := relax(c, rng.Int64N(2000)) // often cut short
		d := covertest.Scaled(r.Duals(), len(c.Need), func() float64 { return 2 * rng.Float64() })
		for _, bound := range []float64{r.Bound(), d.Bound(c, c.Bounds())} {
			if !(bound <= optimum*(1+4*arith.Roundoff)) {
				t.Fatalf("the bound %v is above the optimum %v\n%+v", bound, optimum, *c)
			}
		}
	})
}

// However poor the duals, an optimal plan costs at least the bound and a reduced cost.
func TestReducedCostsKeepTheOptimum(t *testing.T) {
	used := 0
	covertest.Each(3000, covertest.Tiny, func(c *cover.Problem, rng *rand.Rand) {
		best, optimum := covertest.Optimum(c)
		r, scale := relax(c, math.MaxInt32), arith.LogUniform(rng, 0.5, 20)
		r.duals = *covertest.Scaled(r.Duals(), len(c.Need), func() float64 { return scale })
		r.bound = r.duals.Bound(c, c.Bounds())
		for j, n := range best {
			rise := max(r.ReducedCost(j)*float64(n), -r.ReducedCost(j)*float64(c.Cols[j].Limit-n))
			if !covertest.AtMost(r.bound+rise, optimum) {
				t.Fatalf("column %d raises the bound %v by %v, and the optimum is %v\n%+v", j, r.bound, rise, optimum, *c)
			}
			if rise > 0 {
				used++
			}
		}
	})
	if used == 0 {
		t.Error("no reduced cost ever counted")
	}
}

func BenchmarkFlow(b *testing.B) {
	c := covertest.Draw(rand.New(rand.NewPCG(1, 1)), covertest.Large)
	b.ReportAllocs()
	for b.Loop() {
		relax(c, math.MaxInt64)
	}
}

func TestDiveBeatsRoundingUp(t *testing.T) {
	var cheaper, dearer int
	covertest.Each(200, covertest.Shape{Rows: 60, Jobs: 200, Resources: 60, Demand: 1, Capacity: 8}, func(c *cover.Problem, rng *rand.Rand) {
		m := covertest.Meter()
		r := New(c).Relax(m, c.Bounds(), covertest.Exactly(c, math.MaxInt32))
		x, up := New(c).Dive(m, r.Duals().Multiplier(), rng, math.MaxInt32), make([]int64, len(c.Cols))
		if !c.Covers(x) || !covertest.Within(c, x) {
			t.Fatalf("%v is no plan\n%+v", x, *c)
		}
		r.RoundUp(up)
		if !c.Constrained() && c.Cost(x) < c.Cost(up) {
			cheaper++
		} else if !c.Constrained() && c.Cost(x) > c.Cost(up) {
			dearer++
		}
	})
	if cheaper <= dearer {
		t.Errorf("a dive is cheaper than rounding up %d times, and dearer %d times", cheaper, dearer)
	}
}
