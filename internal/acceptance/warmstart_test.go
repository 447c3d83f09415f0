package acceptance

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestValidWarmStartIsAlwaysAPlan(t *testing.T) {
	t.Parallel()
	p := scarce(400)
	most, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, 3, resall.WithEffort(testEffort()))
	if err != nil {
		t.Fatal(err)
	}
	p.K = len(most.Served)
	// With the least effort, the solver is unlikely to find a plan for this number of jobs by itself.
	opts := []resall.Option{resall.WithEffort(1e-9), resall.WithWarmStart(most)}
	solved(t, p, opts...)
	solved(t, p, append(opts, roundingOnly)...)
	if _, err := resall.Frontier(t.Context(), p.Jobs, p.Resources, []int{1, p.K}, opts...); err != nil {
		t.Error(err)
	}
	if s, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, most.Cost, opts...); err != nil || len(s.Served) < p.K {
		t.Errorf("from a plan for %d jobs: %v, %v", p.K, s, err)
	}
}

func TestWarmStartFollowsARollingHorizon(t *testing.T) {
	t.Parallel()
	yesterday := fixture.Leased(rand.New(rand.NewPCG(62, 62)), resall.Partial, 400, 10)
	yesterday.Resources = slices.Insert(yesterday.Resources, 0, resall.Resource{Start: -9, End: -1, Capacity: 1, Cost: 1})
	yesterday.Jobs[0].ID = "moved"
	earlier := solved(t, yesterday, resall.WithEffort(testEffort()))
	today := yesterday
	today.Jobs, today.Resources = slices.Clone(today.Jobs), slices.Clone(today.Resources[1:])
	slices.Reverse(today.Jobs)
	today.Jobs[len(today.Jobs)-1].End--
	aligned := solved(t, today, resall.WithWarmStartFrom(yesterday, earlier), resall.WithTargetGap(1))
	byIndex := solved(t, today, resall.WithWarmStart(earlier), resall.WithTargetGap(1))
	if !fixture.AtMostPrice(aligned.Cost, min(earlier.Cost, byIndex.Cost)) {
		t.Errorf("from a plan of %v, got %v, and %v by index", earlier.Cost, aligned.Cost, byIndex.Cost)
	}
	_, err := resall.Solve(t.Context(), today, resall.WithWarmStartFrom(resall.Problem{}, earlier))
	fixture.CheckInputError(t, err, "WithWarmStartFrom: Purchases[0]")
}

func TestWarmStartIsNeverWorse(t *testing.T) {
	t.Parallel()
	for _, p := range append(searched(), leasedCurve(200, 0.9)) {
		earlier := solved(t, p, resall.WithEffort(testEffort()))
		s := solved(t, p, resall.WithWarmStart(earlier), resall.WithTargetGap(1), resall.WithSeed(1))
		if cold := solved(t, p, resall.WithTargetGap(1), resall.WithSeed(1)); !fixture.AtMostPrice(s.Cost, earlier.Cost) || !fixture.AtMostPrice(s.Cost, cold.Cost) {
			t.Errorf("%s: %v from a plan of %v, and %v without it", p.Kind, s.Cost, earlier.Cost, cold.Cost)
		}
	}
}

func TestWarmStartRepairsAChangedProblem(t *testing.T) {
	t.Parallel()
	p := searched()[1]
	earlier := solved(t, p, resall.WithEffort(0.5))
	p.Jobs = append(slices.Clone(p.Jobs[10:]), resall.Job{Start: 100, End: 900, Demand: 3, Required: true})
	// The earlier plan has to show in the answer, unless rounding alone comes near its cost.
	warm, cold := solved(t, p, resall.WithWarmStart(earlier), roundingOnly), solved(t, p, roundingOnly)
	if warm.Cost >= cold.Cost && cold.Cost > 1.05*earlier.Cost {
		t.Errorf("got %v with yesterday's plan, and %v without", warm.Cost, cold.Cost)
	}

	// The plan of another problem altogether does no harm.
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range fixture.Trials(2000) {
		p := fixture.Tiny(rng, jobKinds[trial%4], fixture.Shape{Jobs: 6, Resources: 4, Horizon: 6, Demand: 3, Capacity: 4, Limits: true, Required: true})
		if s, err := resall.Solve(t.Context(), p, resall.WithWarmStart(earlier)); err == nil {
			checkLean(t, p, s)
			checkOptimal(t, p, s, fixture.Optimum(p))
			earlier = s
		} else if !errors.Is(err, resall.ErrInfeasible) {
			t.Fatal(err, fmt.Sprintf("\n%+v", p))
		}
	}
}
