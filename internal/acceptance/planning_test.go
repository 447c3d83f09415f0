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

var planningShape = fixture.Shape{Jobs: 6, Resources: 4, Horizon: 6, Demand: 2, Capacity: 4, Limits: true, Required: true}

func withK(p resall.Problem, k int) resall.Problem {
	p.K = k
	return p
}

func TestFrontierAgainstExhaustiveSearch(t *testing.T) {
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

// checkRising checks the points of a frontier for rising ks.
func checkRising(t *testing.T, p resall.Problem, ks []int, points []resall.Solution) {
	t.Helper()
	for i, s := range points {
		if err := resall.Check(withK(p, ks[i]), s); err != nil {
			t.Fatal(err)
		}
		if i > 0 && (s.Cost < points[i-1].Cost || s.LowerBound < points[i-1].LowerBound) {
			t.Fatalf("from k = %d to %d, %v..%v fell to %v..%v", ks[i-1], ks[i], points[i-1].LowerBound, points[i-1].Cost, s.LowerBound, s.Cost)
		}
	}
}

func TestFrontierRisesHoweverItEnds(t *testing.T) {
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

func TestBudgetAgainstExhaustiveSearch(t *testing.T) {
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

// leasedCurve returns the load of some leased jobs as a demand curve.
func leasedCurve(jobs int, share float64) resall.Problem {
	from := fixture.Leased(rand.New(rand.NewPCG(10, 10)), resall.Full, jobs, 14)
	p := resall.Problem{Kind: resall.Curve, Share: share, Resources: from.Resources}
	for _, j := range from.Jobs {
		p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: 3})
	}
	return p
}

// curveOptimum tries every number of copies, up to the peak, of every resource.
func curveOptimum(demand, capacity []int64, resources []resall.Resource, tenths int64) float64 {
	if len(resources) == 0 {
		var total, covered int64
		for t, d := range demand {
			total, covered = total+d, covered+min(d, capacity[t])
		}
		if 10*covered < tenths*total {
			return math.Inf(1)
		}
		return 0
	}
	r, best := resources[0], math.Inf(1)
	for copies := r.MinCopies; copies <= max(arith.CeilDiv(slices.Max(demand), r.Capacity), r.MinCopies) && (r.MaxCopies == 0 || copies <= r.MaxCopies); copies++ {
		more := slices.Clone(capacity)
		for t := r.Start; t < r.End; t++ {
			more[t] += copies * r.Capacity
		}
		best = min(best, float64(copies)*r.Cost+curveOptimum(demand, more, resources[1:], tenths))
	}
	return best
}

func TestCurveAgainstExhaustiveSearch(t *testing.T) {
	const horizon, giga = 7, 1_000_000_000
	rng := rand.New(rand.NewPCG(11, 11))
	for trial := range fixture.Trials(3000) {
		from := fixture.Tiny(rng, resall.Full, fixture.Shape{Jobs: 4, Resources: 4, Horizon: horizon, Demand: 3, Capacity: 4, Limits: true})
		tenths := min(rng.Int64N(13), 10)
		p, demand := resall.Problem{Kind: resall.Curve, Share: float64(tenths) / 10, Resources: from.Resources}, make([]int64, horizon)
		for _, j := range from.Jobs {
			p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: j.Demand})
			for t := j.Start; t < j.End; t++ {
				demand[t] += j.Demand
			}
		}
		best := curveOptimum(demand, make([]int64, horizon), p.Resources, tenths)
		if trial%2 == 1 { // the same problem in bits and nanoseconds
			for i, l := range p.Levels {
				p.Levels[i] = resall.Level{Start: l.Start * giga, End: l.End * giga, Demand: l.Demand * giga}
			}
			for i := range p.Resources {
				r := &p.Resources[i]
				r.Start, r.End, r.Capacity = r.Start*giga, r.End*giga, r.Capacity*giga
			}
		}
		s, err := resall.SolveCurve(t.Context(), p.Levels, p.Resources, p.Share)
		if math.IsInf(best, 1) {
			var e *resall.InfeasibleError
			if !errors.As(err, &e) || len(e.Shortfalls) == 0 {
				t.Fatalf("got %v for an infeasible curve\n%+v", err, p)
			}
			continue
		}
		if err != nil {
			t.Fatalf("%v\n%+v", err, p)
		}
		checkLean(t, p, s)
		checkOptimal(t, p, s, best)
		for i := range s.Uncovered {
			less := s
			less.Uncovered = slices.Clone(s.Uncovered)
			less.Uncovered[i].Demand--
			if resall.Check(p, less) == nil {
				t.Fatalf("%+v is covered after all\n%+v", s.Uncovered[i], p)
			}
		}
	}
}

func TestCurveWorkDoesNotGrowWithLevels(t *testing.T) {
	effort := func(scale int64) int64 {
		p := leasedCurve(200, 0.95)
		for i := range p.Levels {
			p.Levels[i].Demand *= scale
		}
		sol, spent, err := workOf(t, p, resall.WithTargetGap(0.01))
		if err != nil || sol.Gap() > 0.01 {
			t.Fatal(sol, err)
		}
		checkLean(t, p, sol)
		return spent
	}
	if small, large := effort(1), effort(1_000_000_007); large > small {
		t.Errorf("the work is %d for small levels and %d for billions", small, large)
	}
}

func TestFrontierAndBudgetOfAWholeProblem(t *testing.T) {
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

func TestWarmStartFollowsARollingHorizon(t *testing.T) {
	yesterday := fixture.Leased(rand.New(rand.NewPCG(62, 62)), resall.Partial, 400, 10)
	yesterday.Resources = slices.Insert(yesterday.Resources, 0, resall.Resource{Start: -9, End: -1, Capacity: 1, Cost: 1})
	yesterday.Jobs[0].ID = "moved"
	earlier := solved(t, yesterday, resall.WithEffort(testEffort()))
	today := yesterday
	today.Jobs, today.Resources = slices.Clone(today.Jobs), slices.Clone(today.Resources[1:])
	slices.Reverse(today.Jobs)
	today.Jobs[len(today.Jobs)-1].End--
	aligned, byIndex := solved(t, today, resall.WithWarmStartFrom(yesterday, earlier), resall.WithTargetGap(1)), solved(t, today, resall.WithWarmStart(earlier), resall.WithTargetGap(1))
	if !fixture.AtMostPrice(aligned.Cost, earlier.Cost) || byIndex.Cost <= aligned.Cost {
		t.Errorf("from a plan of %v, got %v, and %v by index", earlier.Cost, aligned.Cost, byIndex.Cost)
	}
	_, err := resall.Solve(t.Context(), today, resall.WithWarmStartFrom(resall.Problem{}, earlier))
	fixture.CheckInputError(t, err, "WithWarmStartFrom: Purchases[0]")
}
