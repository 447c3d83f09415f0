package augmented_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/augmented"
	"github.com/resall/resall/internal/solver/simplex"
	"gonum.org/v1/gonum/floats"
)

// pose returns the program of a cover within some bounds, with the rows that are not of time multiplied by a factor.
func pose(c *cover.Problem, lo, hi []float64, factor float64) *augmented.Program {
	costs := make([]float64, len(c.Cols))
	for j := range costs {
		costs[j] = c.Cols[j].Price
	}
	p, rows := augmented.New(costs, lo, hi, make([]float64, len(costs))), covertest.Rows(c)
	for _, side := range rows[len(c.Need):] {
		floats.Scale(factor, side.Coefficients)
		side.Least *= factor
		p.Add(true, side)
	}
	p.Add(false, rows[:len(c.Need)]...)
	return p
}

// Halfway through, a column is fixed at its copies in an optimal plan.
func TestTheBoundHoldsAtAnyTimeAndComesNearTheRelaxation(t *testing.T) {
	const solves = 20
	shape := covertest.Shape{Rows: 6, Jobs: 5, Resources: 6, Demand: 3, Capacity: 5, Links: 2, Gaps: true}
	var near, all int
	covertest.Each(300, shape, func(c *cover.Problem, rng *rand.Rand) {
		best, optimum := covertest.Optimum(c)
		if best == nil || len(c.Cols) == 0 {
			return
		}
		m, b := covertest.Meter(), c.Bounds()
		lo, hi := make([]float64, len(c.Cols)), make([]float64, len(c.Cols))
		for j := range hi {
			hi[j] = float64(b.Hi[j])
		}
		p, bound := pose(c, lo, hi, math.Ldexp(1, 200*(rng.IntN(3)-1))), 0.0
		for solve := range solves {
			if j := rng.IntN(len(best)); solve == solves/2 {
				b.Lo[j], b.Hi[j], lo[j], hi[j] = best[j], best[j], float64(best[j]), float64(best[j])
			}
			p.Solve(m, math.Inf(1), math.MaxInt64)
			if bound = c.Base + p.Bound(m); !covertest.AtMost(bound, optimum) {
				t.Fatalf("the bound is %v, and the optimum %v\n%+v", bound, optimum, *c)
			}
		}
		want := simplex.New(c).Solve(m, b, cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt64}).Bound()
		if all++; bound >= want-0.001*optimum-1e-9 {
			near++
		}
	})
	if 20*near < 19*all {
		t.Errorf("%d bounds of %d are within a thousandth of the relaxation's", near, all)
	}
}

func TestACopyGoesItsOwnWay(t *testing.T) {
	m, costs := covertest.Meter(), []float64{1, 3}
	program := func() *augmented.Program {
		return augmented.New(costs, []float64{0, 0}, []float64{9, 9}, []float64{0, 0})
	}
	first, second := program(), program()
	first.Add(false, cover.SparseCut{Columns: []int{0, 1}, Coefficients: []float64{1, 1}, Least: 4})
	first.Solve(m, math.Inf(1), math.MaxInt64)
	second.Copy(m, first)
	second.Add(true, cover.SparseCut{Columns: []int{0}, Coefficients: []float64{-1}, Least: -1})
	for p, want := range map[*augmented.Program]float64{first: 4, second: 10} {
		for range 5 {
			p.Solve(m, math.Inf(1), math.MaxInt64)
		}
		if bound := p.Bound(m); bound > want || bound < 0.999*want || math.Abs(p.Value()-want) > 0.01 {
			t.Errorf("the bound is %v and the value %v, want %v", bound, p.Value(), want)
		}
	}
}
