package exchange

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/proximal"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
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
		New(m, c, duals, len(c.Cols), rng).Run(m, &best, 2e6)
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

func TestSearchSolvesMostTinyProblemsWithoutDuals(t *testing.T) {
	if testing.Short() {
		t.Skip("a tenth of the trials are too few to measure a share")
	}
	trials, reached := 0, 0
	covertest.Each(500, covertest.TinyGeneral, func(c *cover.Problem, rng *rand.Rand) {
		m, best, duals := covertest.Meter(), cover.NewIncumbent(c), new(cover.Duals)
		duals.Reset(0, len(c.Need))
		for range c.Need {
			duals.Append(0)
		}
		duals.SetSide(0, make([]float64, len(c.Links)))
		search := New(m, c, duals, len(c.Cols), rng)
		search.Run(m, &best, 1e5)
		search.Run(m, &best, 1e5)
		if x := best.Plan(); x != nil && (!c.Valid(x) || !covertest.Within(c, x)) {
			t.Fatalf("got the plan %v\n%+v", x, *c)
		}
		trials++
		if _, optimum := covertest.Optimum(c); covertest.AtMost(best.Cost(), optimum) {
			reached++
		}
	})
	if 5*reached < 3*trials {
		t.Errorf("it reached %d optima of %d", reached, trials)
	}
}

// Two rows of eight may be dropped. The first plan drops the last two, and the best one the first two.
func TestSearchMovesTheDropsOfAShare(t *testing.T) {
	c := &cover.Problem{Need: slices.Repeat([]int64{1}, 8), MaxWeight: 2, Divisible: true}
	duals, plan := new(cover.Duals), []int64(nil)
	duals.Reset(0, len(c.Need))
	for row := range c.Need {
		duals.Append(0)
		drop := cover.Column{Span: interval.Span{Lo: row, Hi: row + 1}, Size: 1, Limit: 1, Weight: 1, Drop: true}
		c.Cols, plan = append(c.Cols, drop), append(plan, 0)
	}
	for _, shift := range []struct {
		lo, hi, copies int64
		price          float64
	}{{0, 6, 1, 10}, {2, 5, 0, 3}, {5, 8, 0, 3}} {
		span := interval.Span{Lo: int(shift.lo), Hi: int(shift.hi)}
		c.Cols = append(c.Cols, cover.Column{Span: span, Size: 1, Limit: 1, Price: shift.price})
		plan = append(plan, shift.copies)
	}
	m, best := covertest.Meter(), cover.NewIncumbent(c)
	c.Settle(m, plan)
	if !best.Try(m, plan, 0) {
		t.Fatal("the first plan is not valid")
	}
	New(m, c, duals, len(c.Cols), rand.New(rand.NewPCG(1, 1))).Run(m, &best, 1e5)
	if best.Cost() != 6 {
		t.Errorf("got the plan %v for %v, want 6", best.Plan(), best.Cost())
	}
}

func TestRepeats(t *testing.T) {
	for _, test := range []struct {
		name   string
		starts []int
		want   bool
	}{
		{"no parts", nil, false},
		{"a split shift", []int{0, 5}, false},
		{"two weeks alike", []int{0, 1, 3, 4, 7, 8, 10, 11}, true},
		{"a first part that wraps round", []int{0, 3, 4, 6, 10, 11, 13}, true},
		{"another day off in the second week", []int{0, 1, 3, 4, 7, 8, 9, 11}, false},
	} {
		if got := repeats(test.starts); got != test.want {
			t.Errorf("%s: got %v", test.name, got)
		}
	}
}

func TestSearchStopsWithItsMeter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	c := covertest.Tours(rng, 28, 2000)
	duals := proximal.New(c).Solve(covertest.Meter(), c.Bounds(), cover.MultiplierSearch{Until: 1e7}).Duals()
	for limit := int64(0); limit < 2e6; limit += 3 * work.PollInterval {
		m, best := covertest.Meter().Within(limit), cover.NewIncumbent(c)
		New(m, c, duals, len(c.Cols), rng).Run(m, &best, math.MaxInt32)
		if m.Work() > limit+4*work.PollInterval {
			t.Errorf("with a meter that stops at %d, it went on to %d", limit, m.Work())
		}
	}
}
