package acceptance

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/arith"
)

func TestShareOfACurveWastesNothing(t *testing.T) {
	t.Parallel()
	p := resall.Problem{Kind: resall.Curve, Share: 0.99, Levels: []resall.Level{{Start: 51, End: 89, Demand: 258}}, Resources: []resall.Resource{
		{End: 168, Capacity: 1, Cost: 5.26}, {Start: 78, End: 164, Capacity: 5, Cost: 15.82},
	}}
	if s := solved(t, p, resall.WithTargetGap(0.05)); !cmp.Equal(s.Purchases, []resall.Purchase{{Resource: 0, Copies: 256}}) {
		t.Errorf("got %v", s.Purchases)
	}
	for _, opt := range []resall.Option{resall.WithTargetGap(1), resall.WithTargetGap(0.05), resall.WithEffort(1e-9), resall.WithEffort(testEffort())} {
		for _, share := range []float64{0, 0.5, 0.9, 0.999} {
			solved(t, leasedCurve(300, share), opt)
		}
	}
}

func TestInfeasibleCurveGivesAShareThatWorks(t *testing.T) {
	t.Parallel()
	staff := resall.Problem{Kind: resall.Curve, Share: 1, Levels: []resall.Level{{Start: 0, End: 1, Demand: 3}, {Start: 1, End: 2, Demand: 5}, {Start: 2, End: 3, Demand: 9}, {Start: 3, End: 4, Demand: 4}}, Resources: []resall.Resource{
		{End: 2, Capacity: 1, Cost: 8, MaxCopies: 6}, {Start: 2, End: 4, Capacity: 1, Cost: 8, MaxCopies: 6},
	}}
	problems, rng := []resall.Problem{staff}, rand.New(rand.NewPCG(25, 25))
	for i := range fixture.Trials(1000) {
		p := inBitsAndNanoseconds(rng, resall.Curve, i%2 == 0)
		p.Share, p.Resources = 1, p.Resources[:len(p.Resources)-1]
		problems = append(problems, p)
	}
	for i, p := range problems {
		var e *resall.InfeasibleError
		if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) {
			continue
		}
		p.Share = e.MaxShare
		if s := solved(t, p); i == 0 && (p.Share != 18.0/21 || s.Cost != 88) {
			t.Errorf("a share of %v costs %v", p.Share, s.Cost)
		}
		p.Share = min(p.Share+1e-9, 1)
		if _, err := resall.Solve(t.Context(), p); !errors.Is(err, resall.ErrInfeasible) {
			t.Fatalf("a share above %v gives %v\n%+v", e.MaxShare, err, p)
		}
	}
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
	t.Parallel()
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
