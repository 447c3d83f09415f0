package acceptance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/arith"
)

func TestBudgetInCents(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		budget    float64
		jobs      []resall.Job
		resources []resall.Resource
		served    int
		opt       resall.Option
	}{
		{0.69, []resall.Job{{End: 1, Demand: 2, Required: true}, {End: 1}}, []resall.Resource{{End: 1, Capacity: 1, Cost: 0.23}}, 2, nil},
		{0.3, []resall.Job{{End: 1}, {End: 1}, {End: 1}}, []resall.Resource{{End: 1, Capacity: 1, Cost: 0.1}}, 3, nil},
		{11.92, []resall.Job{{Start: 1, End: 2, Demand: 10}, {End: 2}, {End: 1, Demand: 5}, {End: 2, Demand: 3}},
			[]resall.Resource{{Start: 1, End: 2, Capacity: 10, Cost: 2.87}, {End: 1, Capacity: 12, Cost: 9.05}}, 3, nil},
		{21, []resall.Job{{Start: 4, End: 6, Demand: 3, Required: true}, {Start: 3, End: 6, Demand: 2, Required: true}, {Start: 4, End: 6}},
			[]resall.Resource{{End: 6, Capacity: 2, Cost: 10}, {Start: 3, End: 6, Capacity: 3, Cost: 11}}, 2, resall.WithTargetGap(0.2)},
	} {
		s, err := resall.SolveBudget(t.Context(), c.jobs, c.resources, c.budget, c.opt)
		if err != nil || len(s.Served) != c.served || s.Cost != c.budget {
			t.Errorf("a budget of %v gives %v, %v", c.budget, s, err)
		}
	}
}

// The price of each number of jobs, typed in cents, buys that number, and a cent less does not.
func TestBudgetBuysThePlanOfItsPrice(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(23, 23))
	for trial := range fixture.Trials(1500) {
		cents := fixture.Tiny(rng, resall.Partial, planningShape)
		p, most := cents, arith.LogUniform(rng, 10, 1e10)
		p.Resources = slices.Clone(p.Resources)
		for i := range p.Resources {
			cents.Resources[i].Cost = math.Ceil(most * rng.Float64())
			p.Resources[i].Cost = cents.Resources[i].Cost / 100
		}
		price := fixture.Optimum(cents)
		if math.IsInf(price, 1) {
			continue
		}
		opt := []resall.Option{nil, resall.WithTargetGap(0.3)}[trial%2]
		for _, budget := range []float64{price, max(price-1, 0)} {
			want := mostJobs(cents, budget)
			s, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, budget/100, opt)
			if want < 0 && errors.Is(err, resall.ErrInfeasible) {
				continue
			}
			if err != nil || len(s.Served) != want || s.Cost > budget/100 {
				t.Fatalf("a budget of %v serves %d, got %v, %v\n%+v", budget/100, want, s, err, p)
			}
			checkLean(t, withK(p, want), s)
		}
	}
}

// firstAnswer returns the number of polls after which a call that is cancelled has an answer.
func firstAnswer(t *testing.T, call func(context.Context) error) int64 {
	for polls := int64(1); ; polls += polls/8 + 1 {
		ctx := &fixture.Countdown{Context: t.Context()}
		ctx.Left.Store(polls)
		if err := call(ctx); err == nil {
			return polls
		} else if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
	}
}

func TestBudgetHasAPlanAsEarlyAsSolve(t *testing.T) {
	t.Parallel()
	p := scarce(3000)
	solve := firstAnswer(t, func(ctx context.Context) error {
		_, err := resall.Solve(ctx, p)
		return err
	})
	budget := firstAnswer(t, func(ctx context.Context) error {
		_, err := resall.SolveBudget(ctx, p.Jobs, p.Resources, 2)
		return err
	})
	if budget > solve*5/4+1 {
		t.Errorf("SolveBudget has a plan after %d polls, and Solve after %d", budget, solve)
	}
}

func TestBudgetAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(9, 9))
	for range fixture.Trials(2000) {
		p, budget := fixture.Tiny(rng, resall.Partial, planningShape), float64(rng.IntN(40))
		p.K = mostJobs(p, budget)
		s, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, budget)
		if p.K < 0 {
			least := fixture.Optimum(withK(p, 0))
			var e *resall.InfeasibleError
			if !errors.As(err, &e) || !math.IsInf(least, 1) && (e.MinCost <= budget || e.MinCost > least) {
				t.Fatalf("budget %v, least cost %v: %v\n%+v", budget, least, err, p)
			}
			continue
		}
		if err != nil || len(s.Served) != p.K || s.Cost > budget {
			t.Fatalf("budget %v serves %d, got %#v, %v\n%+v", budget, p.K, s, err, p)
		}
		checkLean(t, p, s)
		checkOptimal(t, p, s, fixture.Optimum(p))
	}
}

func TestBudgetHoldsHoweverItEnds(t *testing.T) {
	t.Parallel()
	p := searched()[0]
	known := solved(t, p, resall.WithEffort(testEffort()))
	for looks, ended := int64(0), true; ended; looks = int64(30/fixture.Trials(10))*looks + 1 {
		ctx := &fixture.Countdown{Context: t.Context()}
		ctx.Left.Store(looks)
		s, err := resall.SolveBudget(ctx, p.Jobs, p.Resources, known.Cost, resall.WithEffort(testEffort()))
		ended = ctx.Left.Load() < 0
		if ended && errors.Is(err, context.Canceled) {
			continue
		}
		if err != nil || s.Cost > known.Cost || resall.Check(withK(p, 0), s) != nil || ended != (s.Status == resall.Interrupted) {
			t.Fatalf("after %d looks: %v, %v", looks, s, err)
		}
		if !ended && !testing.Short() && len(s.Served) < p.K*99/100 {
			t.Errorf("%d jobs are served, and %d can be", len(s.Served), p.K)
		}
	}
}
