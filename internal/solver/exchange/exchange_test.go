package exchange

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/simplex"
)

func TestSearchReachesTheOptimumOfSmallRosters(t *testing.T) {
	const count = 20
	rng, missed := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range count {
		c, m := covertest.Tours(rng, 7, 40), covertest.Meter()
		duals := simplex.New(c).Solve(m, c.Bounds(), cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32}).Duals()
		best := covertest.FirstPlan(c)
		exact := branch.New(covertest.Meter(), c.Base, 0).Begin(best, simplex.New(c), 1)[0].Run(m, math.MaxInt32)
		if trial%2 == 0 { // it also finds a first plan
			best = cover.NewIncumbent(c)
		}
		New(m, c, duals, best.Plan(), len(c.Cols), rng).Run(m, &best, 2e6)
		if best.Plan() == nil || !c.Valid(best.Plan()) || !covertest.Within(c, best.Plan()) {
			t.Fatalf("got the plan %v\n%+v", best.Plan(), *c)
		}
		if best.Cost() > 1.02*exact.Cost() {
			missed++
		}
	}
	if missed > count/5 {
		t.Errorf("%d plans of %d are over 2%% dear", missed, count)
	}
}
