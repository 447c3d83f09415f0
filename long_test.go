package resall

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// spanningProblem draws jobs for resources that span them all, and at times for short ones too.
func spanningProblem(rng *rand.Rand, kind Kind, demand int64, burst bool) Problem {
	const horizon = 160
	p := tinyProblem(rng, kind, shape{jobs: 45, horizon: horizon, demand: demand, required: true})
	for i := range p.Jobs {
		if j := &p.Jobs[i]; kind != Mountain {
			j.End = min(j.End, j.Start+1+rng.Int64N(30))
		}
	}
	for range 1 + rng.IntN(4) {
		r := Resource{End: horizon, Capacity: 1 + rng.Int64N(4+demand)}
		r.Cost = math.Ceil(float64(r.Capacity)*(300+200*rng.Float64())) / 100
		if len(p.Resources) > 0 && rng.IntN(3) == 0 {
			r.MaxCopies = 1 + rng.Int64N(3)
		}
		p.Resources = append(p.Resources, r)
	}
	for start := int64(0); burst && start < horizon; start += 4 {
		p.Resources = append(p.Resources, Resource{Start: start, End: start + 4, Capacity: 2, Cost: 0.6, MaxCopies: int64(len(p.Jobs) % 3)})
	}
	return p
}

// The search on the supply agrees with branch and bound on all columns.
func TestSpanningResourcesAreSizedExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(31, 31))
	long := WithTuning(tuning.Tuning{LongRows: 8})
	for trial := range trials(400) {
		p := spanningProblem(rng, jobKinds[trial%4], int64(trial%3*4), trial%5 < 2)
		want := solved(t, p, WithTargetGap(0), WithTuning(tuning.Tuning{Without: tuning.LongColumns}))
		prove := WithTargetGap(0) // with short resources the method may be staged, which branches only for a proof
		if len(p.Resources) <= 4 {
			prove = nil
		}
		checkOptimal(t, p, solved(t, p, long, prove), want.Cost)
		if s := solved(t, p, long, WithEffort(1e-9)); !atMostPrice(s.LowerBound, want.Cost) {
			t.Fatalf("%v, and the optimum is %v\n%+v", s, want.Cost, p)
		}
		if p.Kind != Partial || prove != nil {
			continue
		}
		s, err := SolveBudget(t.Context(), p.Jobs, p.Resources, want.Cost, long)
		if err != nil || s.Status != Optimal || len(s.Served) < p.K {
			t.Fatalf("a budget of %v serves %d, got %v, %v\n%+v", want.Cost, p.K, s, err, p)
		}
	}
}

func TestLongColumnsTakeAboutLinearWork(t *testing.T) {
	units := func(n int) int64 {
		m := work.NewMeter(t.Context())
		s, _ := newSettings(nil)
		if sol, err := solve(m, awkward("spanning", n), s); err != nil || sol.Status != Optimal {
			t.Fatal(sol, err)
		}
		return m.Work()
	}
	if small, large := units(trials(4000)), units(trials(40_000)); large > 30*small {
		t.Errorf("ten times the jobs take %d units in place of %d", large, small)
	}
}
