package flow

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/branch"
	"gonum.org/v1/gonum/floats/scalar"
)

// curveLike draws long columns of some sizes beside columns of one row, with prices and
// weights, and at times rows that only long columns can cover.
func curveLike(rng *rand.Rand, rows, long int, sizes ...int64) *cover.Problem {
	c, weighted, hard := &cover.Problem{}, rng.IntN(2) == 0, rng.IntN(3) == 0
	for t := range rows {
		c.Need = append(c.Need, 1+rng.Int64N(25))
		for range rng.IntN(4) {
			col := cover.Column{Span: interval.Span{Lo: t, Hi: t + 1}, Size: 1, Limit: 1 + rng.Int64N(12), Price: float64(1 + rng.IntN(9))}
			if weighted && rng.IntN(2) == 0 {
				col.Price, col.Weight, col.Drop = 0, float64(1+rng.IntN(3)), true
				c.MaxWeight += 2
			}
			c.Cols = append(c.Cols, col)
		}
		if !hard {
			c.Cols = append(c.Cols, cover.Column{Span: interval.Span{Lo: t, Hi: t + 1}, Size: 1, Limit: 25, Price: 10})
		}
	}
	for i := range long {
		lo := rng.IntN(rows - 1)
		col := cover.Column{Span: interval.Span{Lo: lo, Hi: lo + 2 + rng.IntN(rows-lo-1)}, Size: sizes[rng.IntN(len(sizes))], Limit: 1 + rng.Int64N(9)}
		if i == 0 {
			col.Span, col.Limit = interval.Span{Hi: rows}, 25
		}
		col.Price = math.Ceil(col.Area() * (1 + 4*rng.Float64()))
		c.Cols = append(c.Cols, col)
	}
	return &c.Presolve(covertest.Meter(), c.Bounds()).Problem
}

// narrowed returns bounds that are at times narrower than the problem's, and have a plan.
func narrowed(c *cover.Problem, rng *rand.Rand) cover.Bounds {
	b := c.Bounds()
	for j := range b.Lo {
		if rng.IntN(10) == 0 && c.Cols[j].Weight == 0 {
			b.Lo[j] = rng.Int64N(b.Hi[j] + 1)
		}
	}
	return b
}

func TestAggregatedEqualsTheNetwork(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 600 {
		c := curveLike(rng, 2+rng.IntN(60), 1+rng.IntN(40), 1)
		aggregated := NewAggregated(c)
		for range 3 {
			b, search := narrowed(c, rng), covertest.Exactly(c, math.MaxInt32)
			got, want := aggregated.Relax(covertest.Meter(), b, search), New(c).Relax(covertest.Meter(), b, search)
			x := make([]int64, len(c.Cols))
			got.RoundUp(x)
			if !scalar.EqualWithinRel(got.Bound(), want.Bound(), 1e-9) || !c.Covers(x) || !covertest.Within(c, x) || c.Weight(x) > c.MaxWeight {
				t.Fatalf("aggregated gives %v at %v, and the network %v\n%+v", got.Bound(), x, want.Bound(), *c)
			}
		}
	}
}

// With one size and no side constraint the bound is the optimum in whole copies. Otherwise it
// is below that, and branching on it finds it.
func TestAggregatedBlocksKeepTheOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 600 {
		sizes := [][]int64{{4}, {6, 9}}[trial%2]
		c := curveLike(rng, 2+rng.IntN(7), 1+rng.IntN(5), sizes...)
		exact := func(r *Relaxation) float64 {
			best := branch.New(covertest.Meter(), c.Base, 1).Begin(covertest.FirstPlan(c), r, 1)[0].Run(covertest.Meter(), math.MaxInt32)
			return best.Cost()
		}
		bound, optimum := NewAggregated(c).Relax(covertest.Meter(), c.Bounds(), covertest.Exactly(c, math.MaxInt32)).Bound(), exact(New(c))
		tight := len(sizes) == 1 && !c.Constrained() && !slices.ContainsFunc(c.Cols, func(col cover.Column) bool { return col.Len() == 1 && col.Size > 1 })
		if bound > optimum || tight && !covertest.AtMost(optimum, bound) || exact(NewAggregated(c)) != optimum {
			t.Fatalf("the bound is %v, branching gives %v, and the optimum is %v\n%+v", bound, exact(NewAggregated(c)), optimum, *c)
		}
	}
}

func TestAggregatedWorkIsAboutLinear(t *testing.T) {
	units := func(rows int) int64 {
		c, m := curveLike(rand.New(rand.NewPCG(3, 3)), rows, 200, 1), covertest.Meter()
		NewAggregated(c).Solve(m, c.Bounds(), cover.MultiplierSearch{Guess: 2, Cutoff: math.Inf(1), Until: math.MaxInt64})
		return m.Work()
	}
	if small, large := units(2000), units(20_000); large > 15*small {
		t.Errorf("ten times the rows take %d units in place of %d", large, small)
	}
}

func TestBlockedIsNearTheNetworkAndItsCloneIsExact(t *testing.T) {
	var loss, solved float64
	covertest.Each(30, covertest.Shape{Rows: 1500, Jobs: 4000, Resources: 800, Demand: 2, Capacity: 8}, func(c *cover.Problem, _ *rand.Rand) {
		// Without the one resource that spans every block.
		m, b := covertest.Meter(), c.Bounds()
		c.Cols[0].Hi = 1
		for row := range c.Need {
			c.Cols, b.Lo, b.Hi = append(c.Cols, cover.Column{Span: interval.Span{Lo: row, Hi: row + 1}, Size: 1, Limit: 99, Price: 4}), append(b.Lo, 0), append(b.Hi, 99)
		}
		c = &c.Presolve(m, b).Problem
		if !Separable(c, 4) {
			return
		}
		r, search := NewBlocked(c, 4, 2), covertest.Exactly(c, math.MaxInt64)
		got, want := r.Relax(m, c.Bounds(), search).Bound(), relax(c, math.MaxInt64).Bound()
		if whole := r.For(c).Solve(m, c.Bounds(), search).Bound(); !covertest.AtMost(got, want) || !covertest.AtMost(want, whole) {
			t.Fatalf("the blocks give %v and their clone %v, and the network %v", got, whole, want)
		}
		loss, solved = loss+1-got/want, solved+1
	})
	if !(loss < 5e-4*solved) {
		t.Errorf("%v bounds are too low by %v in all", solved, loss)
	}
}
