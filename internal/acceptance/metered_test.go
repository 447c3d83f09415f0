package acceptance

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// tinyMetered draws metered demand, at times above firm demand, over so many slots.
func tinyMetered(rng *rand.Rand, slots int) resall.Problem {
	from := fixture.Tiny(rng, resall.Full, fixture.Shape{Jobs: 6, Resources: 4, Horizon: slots, Demand: 3, Capacity: 4, Limits: true})
	p := resall.Problem{Kind: resall.Metered, Resources: from.Resources}
	for _, j := range from.Jobs {
		if rng.IntN(6) == 0 {
			p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: j.Demand})
		} else {
			p.Metered = append(p.Metered, resall.MeteredLevel{Start: j.Start, End: j.End, Demand: j.Demand, Rate: float64(rng.IntN(12)) / 4})
		}
	}
	return p
}

func meteredOptimum(p resall.Problem, capacity []int64, resources []resall.Resource) float64 {
	if len(resources) == 0 {
		return billBySlots(p, capacity)
	}
	const mostDemand = 12
	r, best := resources[0], math.Inf(1)
	for copies := r.MinCopies; copies <= min(mostDemand/r.Capacity+1, cmp.Or(r.MaxCopies, math.MaxInt64)); copies++ {
		more := slices.Clone(capacity)
		for t := r.Start; t < r.End; t++ {
			more[t] += copies * r.Capacity
		}
		best = min(best, float64(copies)*r.Cost+meteredOptimum(p, more, resources[1:]))
	}
	return best
}

func TestMeteredAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	const slots = 6
	rng := rand.New(rand.NewPCG(41, 41))
	for trial := range fixture.Trials(2000) {
		p := tinyMetered(rng, slots)
		best := meteredOptimum(p, make([]int64, slots), p.Resources)
		if math.IsInf(best, 1) {
			var e *resall.InfeasibleError
			if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) || len(e.Shortfalls) == 0 {
				t.Fatalf("got %v for firm demand that cannot be met\n%+v", err, p)
			}
			continue
		}
		s := solved(t, p)
		checkOptimal(t, p, s, best)
		checkOptimal(t, p, solved(t, p, resall.WithWarmStart(s), resall.WithTargetGap(0)), best)
		// Even the first plan has no copy that saves less than it costs.
		first := solved(t, p, resall.WithTargetGap(1))
		for _, removed := range first.Purchases {
			capacity := make([]int64, slots)
			for _, b := range first.Purchases {
				if b == removed {
					b.Copies--
				}
				for slot := p.Resources[b.Resource].Start; slot < p.Resources[b.Resource].End; slot++ {
					capacity[slot] += b.Copies * p.Resources[b.Resource].Capacity
				}
			}
			if r := p.Resources[removed.Resource]; removed.Copies > r.MinCopies && billBySlots(p, capacity) <= first.PenaltyCost+r.Cost {
				t.Fatalf("a copy of resource %d is wasted in %#v\n%+v", removed.Resource, first, p)
			}
		}
		if trial%100 == 0 && !testing.Short() && onPath("cbc") {
			lpAgainstPeers(t, p, best)
		}
	}
}

func TestMeteredPlansAreChecked(t *testing.T) {
	t.Parallel()
	p := resall.Problem{Kind: resall.Metered, Levels: []resall.Level{{Start: 0, End: 4, Demand: 1}}, Metered: []resall.MeteredLevel{{Start: 0, End: 4, Demand: 2, Rate: 3}, {Start: 2, End: 4, Demand: 2, Rate: 0.5}}, Resources: []resall.Resource{{End: 4, Capacity: 1, Cost: 5}}}
	s := solved(t, p)
	if u, err := resall.Measure(t.Context(), p, s); err != nil || s.ResourceCost != 15 || s.PenaltyCost != 2 || u.OnDemandCost != 26 || u.Saving != 9 || u.Coverage != 0.75 || u.Utilisation != 1 {
		t.Fatalf("got %v, %+v, %v", s, u, err)
	}
	for field, spoilt := range map[string]resall.Solution{
		"PenaltyCost": {Purchases: s.Purchases, Uncovered: s.Uncovered, ResourceCost: 15, PenaltyCost: 12, Cost: 27},
		"Purchases":   {Purchases: s.Purchases, ResourceCost: 15, Cost: 15},
		"Uncovered":   {Uncovered: []resall.Level{{Start: 0, End: 2, Demand: 3}, {Start: 2, End: 4, Demand: 5}}, PenaltyCost: 26, Cost: 26},
	} {
		_, measured := resall.Measure(t.Context(), p, spoilt)
		for _, err := range []error{resall.Check(p, spoilt), measured} {
			if e := (*resall.ViolationError)(nil); !errors.As(err, &e) || e.Field != field {
				t.Errorf("got %v, want a fault in %s", err, field)
			}
		}
	}
	if _, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper)); !errors.Is(err, resall.ErrUnsupported) {
		t.Errorf("Paper gives %v", err)
	}
	p.Metered[1].Rate = math.NaN()
	_, err := resall.Solve(t.Context(), p)
	fixture.CheckInputError(t, err, "metered level 1: Rate is NaN")
}

func TestMeteredRefusesTooManyOverlappingRates(t *testing.T) {
	t.Parallel()
	const n = 5000
	usage := make([]resall.MeteredLevel, n)
	for i := range int64(n) {
		usage[i] = resall.MeteredLevel{Start: i, End: 2*n - i, Demand: 1, Rate: float64(i)}
	}
	_, err := resall.SolveMetered(t.Context(), usage, nil)
	fixture.CheckInputError(t, err, "round the rates")
	for i := range usage {
		usage[i].Rate = float64(i % 3)
	}
	solved(t, resall.Problem{Kind: resall.Metered, Metered: usage})
}
