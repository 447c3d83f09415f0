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
	"github.com/resall/resall/internal/order"
)

func TestFrontierStopsWithoutWorkForEachPoint(t *testing.T) {
	t.Parallel()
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

func TestFrontierAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(8, 8))
	for range fixture.Trials(800) {
		p := fixture.Tiny(rng, resall.Partial, planningShape)
		ks := make([]int, 1+rng.IntN(6))
		for i := range ks {
			ks[i] = rng.IntN(len(p.Jobs) + 1)
		}
		points, err := resall.Frontier(t.Context(), p.Jobs, p.Resources, ks)
		if infeasible := math.IsInf(fixture.Optimum(withK(p, slices.Max(ks))), 1); infeasible || err != nil {
			if !infeasible || !errors.Is(err, resall.ErrInfeasible) {
				t.Fatalf("ks %v: %v\n%+v", ks, err, p)
			}
			continue
		}
		for i, k := range ks {
			checkLean(t, withK(p, k), points[i])
			checkOptimal(t, withK(p, k), points[i], fixture.Optimum(withK(p, k)))
		}
	}
}

func TestFrontierRisesHoweverItEnds(t *testing.T) {
	t.Parallel()
	p, ks := searched()[0], []int{0, 400, 401, 402, 499, 500}
	for _, opt := range []resall.Option{resall.WithEffort(testEffort() / 3), resall.WithMethod(resall.Paper)} {
		for looks, ended := int64(0), true; ended; looks = int64(30/fixture.Trials(10))*looks + 1 {
			ctx := &fixture.Countdown{Context: t.Context()}
			ctx.Left.Store(looks)
			points, err := resall.Frontier(ctx, p.Jobs, p.Resources, ks, opt)
			ended = ctx.Left.Load() < 0
			if err != nil && !errors.Is(err, context.Canceled) || err == nil && len(points) != len(ks) {
				t.Fatalf("after %d looks: %d points, %v", looks, len(points), err)
			}
			checkRising(t, p, ks, points)
		}
	}
}

func TestFrontierAndBudgetOfAWholeProblem(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(61, 61))
	shares := []float64{0.5, 0, 1, 0.75, 0.5}
	for trial := range fixture.Trials(600) {
		p := tinyShifts(rng, shiftKinds[trial%4], trial%7+trial%2)
		asked := shares[:2+trial%3]
		points, err := p.Frontier(t.Context(), asked)
		if infeasible := math.IsInf(shiftsOptimum(p.AtShare(slices.Max(asked))), 1); infeasible != errors.Is(err, resall.ErrInfeasible) || !infeasible && err != nil {
			t.Fatalf("got %v\n%+v", err, p)
		}
		for i, s := range points {
			q := p.AtShare(asked[i])
			checkLean(t, q, s)
			checkOptimal(t, q, s, shiftsOptimum(q))
		}

		budget, idle := float64(rng.IntN(20)), p.AtShare(0)
		s, err := p.SolveBudget(t.Context(), budget)
		if shiftsOptimum(idle) > budget {
			if e := (*resall.InfeasibleError)(nil); !errors.As(err, &e) {
				t.Fatalf("got %v, %v for too small a budget, %v\n%+v", s, err, budget, p)
			}
			continue
		}
		u, measureErr := resall.Measure(t.Context(), idle, s)
		if err != nil || measureErr != nil || s.Cost > budget {
			t.Fatalf("got %v, %v, %v for a budget of %v\n%+v", s, err, measureErr, budget, p)
		}
		share := u.Coverage
		if p.Kind != resall.Curve {
			share = float64(len(s.Served)) / float64(len(p.Jobs))
		}
		checkOptimal(t, p, s, shiftsOptimum(p.AtShare(share)))
		if share < 1 && shiftsOptimum(p.AtShare(share+1e-6)) <= budget {
			t.Fatalf("a budget of %v serves more than %#v\n%+v", budget, s, p)
		}
	}
	_, err := resall.Problem{Kind: resall.Metered}.Frontier(t.Context(), nil)
	fixture.CheckInputError(t, err, "no service level")
	_, err = resall.Problem{Kind: resall.Curve}.Frontier(t.Context(), []float64{math.NaN()})
	fixture.CheckInputError(t, err, "shares[0] is NaN")
}
