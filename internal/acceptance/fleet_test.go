package acceptance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

// spanningProblem draws jobs for resources that span them all, and at times for short ones too.
func spanningProblem(rng *rand.Rand, kind resall.Kind, demand int64, burst bool) resall.Problem {
	const horizon = 160
	p := fixture.Tiny(rng, kind, fixture.Shape{Jobs: 45, Horizon: horizon, Demand: demand, Required: true})
	for i := range p.Jobs {
		if j := &p.Jobs[i]; kind != resall.Mountain {
			j.End = min(j.End, j.Start+1+rng.Int64N(30))
		}
	}
	for range 1 + rng.IntN(4) {
		r := resall.Resource{End: horizon, Capacity: 1 + rng.Int64N(4+demand)}
		r.Cost = math.Ceil(float64(r.Capacity)*(300+200*rng.Float64())) / 100
		if len(p.Resources) > 0 && rng.IntN(3) == 0 {
			r.MaxCopies = 1 + rng.Int64N(3)
		}
		p.Resources = append(p.Resources, r)
	}
	for start := int64(0); burst && start < horizon; start += 4 {
		p.Resources = append(p.Resources, resall.Resource{Start: start, End: start + 4, Capacity: 2, Cost: 0.6, MaxCopies: int64(len(p.Jobs) % 3)})
	}
	return p
}

// The search on the supply agrees with branch and bound on all columns.
func TestSpanningResourcesAreSizedExactly(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(31, 31))
	long := instrument.Tuning(tuning.Tuning{LongRows: 8})
	for trial := range fixture.Trials(400) {
		p := spanningProblem(rng, jobKinds[trial%4], int64(trial%3*4), trial%5 < 2)
		want := solved(t, p, resall.WithTargetGap(0), instrument.Tuning(tuning.Tuning{Without: tuning.LongColumns}))
		prove := resall.WithTargetGap(0) // with short resources the method may be staged, which branches only for a proof
		if len(p.Resources) <= 4 {
			prove = nil
		}
		checkOptimal(t, p, solved(t, p, long, prove), want.Cost)
		if s := solved(t, p, long, resall.WithEffort(1e-9)); !fixture.AtMostPrice(s.LowerBound, want.Cost) {
			t.Fatalf("%v, and the optimum is %v\n%+v", s, want.Cost, p)
		}
		if p.Kind != resall.Partial || prove != nil {
			continue
		}
		s, err := resall.SolveBudget(t.Context(), p.Jobs, p.Resources, want.Cost, long)
		if err != nil || s.Status != resall.Optimal || len(s.Served) < p.K {
			t.Fatalf("a budget of %v serves %d, got %v, %v\n%+v", want.Cost, p.K, s, err, p)
		}
	}
}
