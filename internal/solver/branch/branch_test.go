package branch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/simplex"
)

// With no memory for open nodes the search is depth first, and no less exact.
func TestSearchFindsAndProvesTheOptimum(t *testing.T) {
	for _, memory := range []int{-1, mostOpenBytes} {
		covertest.Each(1000, covertest.Tiny, func(c *cover.Problem, _ *rand.Rand) {
			_, optimum := covertest.Optimum(c)
			s := New(covertest.Meter(), c.Base, 1)
			w := s.Begin(covertest.FirstPlan(c), flow.New(c), 1)[0]
			w.memory = memory
			best := w.Run(covertest.Meter(), math.MaxInt32)
			s.End()
			if !covertest.AtMost(best.Cost(), optimum) || !covertest.AtMost(optimum, best.RoundBound(s.Bound(&best))) {
				t.Fatalf("got %v..%v, and the optimum is %v\n%+v", s.Bound(&best), best.Cost(), optimum, *c)
			}
		})
	}
}

func TestImproveFindsTheOptimum(t *testing.T) {
	for _, s := range []covertest.Shape{covertest.Tiny, {Rows: 20, Jobs: 30, Resources: 16, Demand: 3, Capacity: 9}} {
		covertest.Each(30_000/s.Jobs/s.Resources, s, func(c *cover.Problem, _ *rand.Rand) {
			prices := []float64{}
			for _, col := range c.Cols {
				prices = append(prices, col.Price)
			}
			if c.Constrained() || slices.Max(prices) > 1e6*slices.Min(prices) {
				return // it rounds the costs
			}
			m, first := covertest.Meter(), covertest.FirstPlan(c)
			exact := New(covertest.Meter(), c.Base, 0).Begin(first, flow.New(c), 1)[0].Run(m, math.MaxInt32)
			if got := Improve(m, first, math.MaxInt32); !covertest.AtMost(got.Cost(), exact.Cost()) || !c.Valid(got.Plan()) {
				t.Fatalf("got %v, and the optimum is %v\n%+v", got.Cost(), exact.Cost(), *c)
			}
		})
	}
}

// Each round is a single node, so the search is often left with nodes on its workers' stacks.
func TestBoundHoldsAfterEveryRound(t *testing.T) {
	for _, shape := range []covertest.Shape{covertest.Tiny, covertest.TinyGeneral} {
		covertest.Each(1000, shape, func(c *cover.Problem, _ *rand.Rand) {
			optimum, best, s := covertest.Witnessed(t, c), covertest.FirstPlan(c), New(covertest.Meter(), c.Base, 1)
			var r cover.Relaxation = flow.New(c)
			if c.General() {
				r = simplex.New(c)
			}
			for m := covertest.Meter(); s.Bound(&best) < best.Cutoff(); {
				for _, w := range s.Begin(best, r, 2) {
					found := w.Run(m, 1)
					best.Try(m, found.Plan(), 0)
				}
				s.End()
				c.Witness.CheckBound("the search", s.Bound(&best))
			}
			if !covertest.AtMost(best.Cost(), optimum) {
				t.Fatalf("got %v, and the optimum is %v\n%+v", best.Cost(), optimum, *c)
			}
		})
	}
}
