package acceptance

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/families"
	"github.com/resall/resall/internal/instrument"
)

// withoutRules returns a problem without its pools, limits and breaks.
func withoutRules(p resall.Problem) resall.Problem {
	p.Pools, p.Limits, p.Breaks = nil, nil, nil
	return p
}

// inFirstPools returns a problem in which each demand accepts only the first of its pools.
func inFirstPools(p resall.Problem) resall.Problem {
	p.Pools = slices.Clone(p.Pools)
	placed := map[int]bool{}
	for i := range p.Pools {
		for _, list := range []*[]int{&p.Pools[i].Jobs, &p.Pools[i].Levels, &p.Pools[i].Metered} {
			*list = slices.DeleteFunc(slices.Clone(*list), func(j int) bool { return placed[j] })
			for _, j := range *list {
				placed[j] = true
			}
		}
	}
	return p
}

// A user could pose either easy problem, so a small effort must do about as well as the same effort on those.
func TestEasyAnswersComeFirst(t *testing.T) {
	t.Parallel()
	const margin = 1.02 // Two searches of one problem differ by this much at a small effort.
	effort := resall.WithEffort(0.02)
	for seed := range uint64(fixture.Trials(24)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := families.Combined(seed, 300)
			s, err := resall.Solve(t.Context(), p, effort)
			loose, looseErr := resall.Solve(t.Context(), withoutRules(p), effort)
			strict, strictErr := resall.Solve(t.Context(), inFirstPools(p), effort)
			if err := errors.Join(err, looseErr, strictErr); err != nil {
				t.Fatal(err)
			}
			if s.LowerBound*margin < loose.LowerBound {
				t.Errorf("the bound is %v, and %v without pools, limits and breaks", s.LowerBound, loose.LowerBound)
			}
			if s.Cost > margin*strict.Cost || !fixture.AtMostPrice(s.LowerBound, strict.Cost) {
				t.Errorf("got %v, and %v with one pool for each demand", s, strict)
			}
		})
	}
}

func TestCombinedFeaturesHaveAFloor(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("these take a few seconds")
	}
	for seed := range uint64(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := families.Combined(100+seed, 120)
			solve := func(opts ...resall.Option) resall.Solution {
				s, err := resall.Solve(t.Context(), p, opts...)
				if err != nil {
					t.Fatal(err)
				}
				return s
			}
			brief := solve(resall.WithEffort(0.03), resall.WithWorkers(1))
			s := solve(withWitness(t, p, brief))
			if s.Gap() > 0.12 || s.Cost > brief.Cost {
				t.Errorf("got %v, and %v with less effort", s, brief)
			}
			if diff := cmp.Diff(brief, solve(resall.WithEffort(0.03), resall.WithWorkers(3))); diff != "" {
				t.Errorf("the plan depends on the workers:\n%s", diff)
			}
		})
	}
}

// Cutting planes never branch, so on their own they need not find every optimum, or even a plan within tight limits.
func TestCuttingPlanesAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(81, 81))
	alone := []resall.Option{instrument.Encoding(lanes.Generated), resall.WithEffort(0.001)}
	feasible, found, proven := 0, 0, 0
	for trial := range fixture.Trials(1500) {
		p := tinyPools(rng, trial)
		o := newPoolOracle(p)
		best := o.optimum()
		s, err := resall.Solve(t.Context(), p, alone...)
		switch {
		case errors.Is(err, resall.ErrNoPlanFound) && p.Limits != nil:
			continue
		case math.IsInf(best, 1):
			if !errors.Is(err, resall.ErrInfeasible) && !errors.Is(err, resall.ErrNoPlanFound) {
				t.Fatalf("got %v: %v for a problem without a plan\n%+v", s, err, p)
			}
			continue
		}
		s = o.solved(t, append(alone, withWitness(t, p, o.solved(t)))...)
		if !fixture.AtMostPrice(s.LowerBound, best) {
			t.Fatalf("got %v, and the optimum is %v\n%+v", s, best, p)
		}
		feasible++
		if fixture.AtMostPrice(s.Cost, best) {
			found++
		}
		if s.Gap() < 1e-4 {
			proven++
		}
	}
	if feasible < fixture.Trials(1500)/3 || 100*found < 95*feasible || 100*proven < 75*feasible {
		t.Errorf("of %d problems it solved %d, and came to the bound on %d", feasible, found, proven)
	}
}

// The relaxation spends the whole cap, so its point breaks that if any fraction is rounded up.
func TestCommitmentsAreBoughtUpToACashCap(t *testing.T) {
	t.Parallel()
	p := underOnePlan(8, 168)
	for i := range p.Metered {
		p.Metered[i].Demand *= 1000
	}
	cash := resall.Limit{Bound: 5e6 + 100}
	for i, r := range p.Resources {
		cash.Resources, cash.Weights = append(cash.Resources, i), append(cash.Weights, r.Cost)
	}
	p.Limits = []resall.Limit{cash}
	s, err := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Summed), resall.WithEffort(0.02))
	if err != nil || s.Gap() > 1e-3 || s.ResourceCost < 0.99*cash.Bound {
		t.Errorf("got %v: %v", s, err)
	}
}

// Amounts and prices of any magnitude may slow the cutting planes, but must not lift their bound above a plan.
func TestCuttingPlanesAtExtremeMagnitudes(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(82, 82))
	for trial := range fixture.Trials(400) {
		p := fixture.MidPools(rng, allKinds[trial%len(allKinds)])
		amount := func(n *int64) { *n = max(*n, 1) << []int{0, 20, 50}[rng.IntN(3)] }
		for i := range p.Resources {
			amount(&p.Resources[i].Capacity)
			p.Resources[i].Cost *= math.Pow(10, []float64{0, 0, -9, 9, 150}[rng.IntN(5)])
		}
		for i := range p.Jobs {
			amount(&p.Jobs[i].Demand)
		}
		for i := range p.Levels {
			amount(&p.Levels[i].Demand)
		}
		for i := range p.Metered {
			amount(&p.Metered[i].Demand)
		}
		known, err := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Hall), resall.WithEffort(0.002))
		if err != nil {
			continue
		}
		s, err := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Generated), resall.WithEffort(0.05))
		if err != nil || s.LowerBound > known.Cost*(1+1e-9) || known.LowerBound > s.Cost*(1+1e-9) {
			t.Fatalf("got %v: %v, and the solver %v\n%+v", s, err, known, p)
		}
	}
}
