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
	"github.com/resall/resall/internal/order"
)

func TestBudgetInCents(t *testing.T) {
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

// scarce returns unequal jobs of which not all fit, so that it takes a search to tell how many do.
func scarce(jobs int) resall.Problem {
	p, rng := fixture.Workload(resall.Partial, jobs, 0, 12), rand.New(rand.NewPCG(24, 24))
	for j := range p.Jobs {
		p.Jobs[j].Demand = 1 + rng.Int64N(100)
	}
	p.K, p.Resources = 0, []resall.Resource{{End: math.MaxInt64, Capacity: 100, Cost: 1, MaxCopies: 3}}
	return p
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

func TestValidWarmStartIsAlwaysAPlan(t *testing.T) {
	p := scarce(400)
	most, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, 3, resall.WithEffort(testEffort()))
	if err != nil {
		t.Fatal(err)
	}
	p.K = len(most.Served)
	if _, err := resall.Solve(t.Context(), p, resall.WithEffort(1e-9)); !errors.Is(err, resall.ErrNoPlanFound) && !testing.Short() {
		t.Fatalf("the problem is too easy for this test: %v", err)
	}
	opts := []resall.Option{resall.WithEffort(1e-9), resall.WithWarmStart(most)}
	solved(t, p, opts...)
	if _, err := resall.Frontier(t.Context(), p.Jobs, p.Resources, []int{1, p.K}, opts...); err != nil {
		t.Error(err)
	}
	if s, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, most.Cost, opts...); err != nil || len(s.Served) < p.K {
		t.Errorf("from a plan for %d jobs: %v, %v", p.K, s, err)
	}
}

func TestInfeasibleBesideHugeDemands(t *testing.T) {
	p := resall.Problem{Kind: resall.Partial, K: 2,
		Jobs:      []resall.Job{{End: 1, Demand: 4e12}, {End: 1, Demand: 2e12}, {End: 1}},
		Resources: []resall.Resource{{End: 2, Capacity: 1e12, Cost: 1.67, MaxCopies: 2}},
	}
	var e *resall.InfeasibleError
	if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) || e.MaxServed != 1 || !e.Exact {
		t.Errorf("got %v", err)
	}
}

// A search would take far more polls than the few of a sweep.
func TestPaperNeverSearches(t *testing.T) {
	p := scarce(3000)
	for kind, want := range map[resall.Kind]error{resall.Full: resall.ErrInfeasible, resall.Partial: resall.ErrUnsupported} {
		p.Kind, p.K = kind, 0
		if kind == resall.Partial {
			p.K = len(p.Jobs) - 1
		}
		ctx := &fixture.Countdown{Context: t.Context()}
		ctx.Left.Store(40)
		if _, err := resall.Solve(ctx, p, resall.WithMethod(resall.Paper)); !errors.Is(err, want) {
			t.Errorf("%s: got %v", kind, err)
		}
	}
}

func TestFrontierStopsWithoutWorkForEachPoint(t *testing.T) {
	p := fixture.Workload(resall.Partial, 2000, 400, 10)
	ctx := &fixture.Countdown{Context: t.Context()}
	ctx.Left.Store(100)
	points, err := resall.Frontier(ctx, p.Jobs, p.Resources, order.Indices(len(p.Jobs)))
	if err != nil {
		t.Fatal(err)
	}
	plans := map[*int]bool{}
	for _, s := range points {
		plans[&s.Served[0]] = true
	}
	if len(plans) > 100 || points[0].Status != resall.Interrupted {
		t.Errorf("%d plans were built in 100 polls, and the last point is %v", len(plans), points[0].Status)
	}
}
