package acceptance

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// cloned returns a problem that shares no list with p.
func cloned(p resall.Problem) resall.Problem {
	p.Jobs, p.Resources, p.Levels, p.Metered = slices.Clone(p.Jobs), slices.Clone(p.Resources), slices.Clone(p.Levels), slices.Clone(p.Metered)
	p.Breaks, p.Limits = slices.Clone(p.Breaks), slices.Clone(p.Limits)
	return p
}

// withTwin appends a copy of a resource, with its breaks, at its cost times a factor. The twin is in no limit.
func withTwin(p resall.Problem, i int, factor float64) resall.Problem {
	p = cloned(p)
	for _, b := range p.Breaks {
		if b.Resource == i {
			p.Breaks = append(p.Breaks, resall.Break{Resource: len(p.Resources), Start: b.Start, End: b.End})
		}
	}
	twin := p.Resources[i]
	twin.Cost, twin.MinCopies = factor*twin.Cost, 0
	p.Resources = append(p.Resources, twin)
	return p
}

// inUnits returns the same problem with times and amounts counted in finer units.
func inUnits(p resall.Problem, time, amount int64) resall.Problem {
	p = cloned(p)
	p.Period *= time
	for i, j := range p.Jobs {
		p.Jobs[i].Start, p.Jobs[i].End, p.Jobs[i].Demand = time*j.Start, time*j.End, amount*max(j.Demand, 1)
	}
	for i, r := range p.Resources {
		p.Resources[i].Start, p.Resources[i].End, p.Resources[i].Capacity = time*r.Start, time*r.End, amount*r.Capacity
	}
	for i, l := range p.Levels {
		p.Levels[i] = resall.Level{Start: time * l.Start, End: time * l.End, Demand: amount * l.Demand}
	}
	for i, l := range p.Metered {
		p.Metered[i] = resall.MeteredLevel{Start: time * l.Start, End: time * l.End, Demand: amount * l.Demand, Rate: l.Rate / float64(time) / float64(amount)}
	}
	for i, b := range p.Breaks {
		p.Breaks[i] = resall.Break{Resource: b.Resource, Start: time * b.Start, End: time * b.End}
	}
	return p
}

// roughened takes a little off every demand, so that the amounts have no common divisor.
func roughened(rng *rand.Rand, p resall.Problem) resall.Problem {
	p = cloned(p)
	less := func(demand *int64) { *demand -= rng.Int64N(*demand/4 + 1) }
	for i := range p.Jobs {
		less(&p.Jobs[i].Demand)
	}
	for i := range p.Levels {
		less(&p.Levels[i].Demand)
	}
	for i := range p.Metered {
		less(&p.Metered[i].Demand)
	}
	return p
}

// limitMetBy returns a limit on some resources that the given copies meet exactly.
func limitMetBy(rng *rand.Rand, p resall.Problem, copies []int64, resources []int) resall.Limit {
	l, style := resall.Limit{Resources: resources, AtLeast: rng.IntN(4) == 0}, rng.IntN(5)
	for at, i := range resources {
		if style > 0 {
			l.Weights = append(l.Weights, []float64{p.Resources[i].Cost, float64(1+rng.IntN(3)) / 3, float64(rng.IntN(5) - 1), rng.Float64()}[style-1])
		}
		l.Bound += weightIn(l, at) * float64(copies[i])
	}
	return l
}

// likeRealData gives a tiny problem what real ones have and independent draws lack: equal resources, equal prices,
// prices in cents, resources that cost nothing, limits on one resource, and limits that some copies meet exactly.
func likeRealData(rng *rand.Rand, p resall.Problem) resall.Problem {
	p = withTwin(p, rng.IntN(len(p.Resources)), 1)
	copies := make([]int64, len(p.Resources))
	for i := range p.Resources {
		r, other := &p.Resources[i], p.Resources[rng.IntN(len(p.Resources))]
		switch rng.IntN(8) {
		case 0:
			r.Cost = 0
		case 1, 2:
			r.Cost = other.Cost
		case 3:
			r.Cost, r.Capacity = other.Cost, other.Capacity
		case 4:
			r.Cost = float64(rng.IntN(1000)) / 100
		}
		copies[i] = max(rng.Int64N(r.MaxCopies+1), r.MinCopies)
	}
	for range rng.IntN(3) {
		p.Limits = append(p.Limits, limitMetBy(rng, p, copies, rng.Perm(len(copies))[:1+rng.IntN(2)*rng.IntN(len(copies))]))
	}
	return p
}

func TestRealisticProblemsAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	const hour, gigabyte = 3600, 1 << 30
	rng := rand.New(rand.NewPCG(61, 61))
	for trial := range fixture.Trials(2000) {
		p := likeRealData(rng, tinyShifts(rng, shiftKinds[trial%5], trial%7))
		if trial%2 == 0 {
			p = roughened(rng, inUnits(p, 1, gigabyte*(1+rng.Int64N(1000))))
		}
		best := shiftsOptimum(p)
		if p.Kind != resall.Curve { // whose share can be met more closely in a finer unit of time
			p = inUnits(p, 1+int64(trial%3)*hour, 1)
		}
		if math.IsInf(best, 1) {
			if _, err := resall.Solve(t.Context(), p); !errors.Is(err, resall.ErrInfeasible) {
				t.Fatalf("got %v for an infeasible problem\n%+v", err, p)
			}
			continue
		}
		s := solved(t, p)
		checkOptimal(t, p, s, best)
		checkOptimal(t, p, solved(t, p, withWitness(t, p, s), resall.WithSeed(1)), best)
	}
}

// None of these changes takes a plan away, so no bound may pass the cost of one that is known. That needs no
// oracle, and so can be tested at a size at which every part of the solver runs.
func TestChangesThatKeepAPlanKeepTheBoundBelowIt(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(62, 62))
	size := fixture.Trials(2000)
	for _, p := range []resall.Problem{
		fixture.Leased(rng, resall.Partial, size, 20), fixture.Workload(resall.PrizeCollecting, size, size/4, 12), leasedCurve(size, 0.95), withShiftRules(fixture.Leased(rng, resall.Full, size, 20)),
	} {
		known := solved(t, p, resall.WithEffort(testEffort()))
		copies, bought := make([]int64, len(p.Resources)), known.Purchases[rng.IntN(len(known.Purchases))].Resource
		for _, b := range known.Purchases {
			copies[b.Resource] = b.Copies
		}
		limited, capped := cloned(p), withTwin(p, bought, 1)
		for resources := range slices.Chunk(rng.Perm(len(copies)), len(copies)/3+1) {
			limited.Limits = append(limited.Limits, limitMetBy(rng, p, copies, resources))
		}
		capped.Limits = append(capped.Limits, resall.Limit{Resources: []int{bought}, Bound: float64(copies[bought])})
		for name, q := range map[string]resall.Problem{
			"a twin of a capped resource": capped, "a dearer twin": withTwin(p, bought, 1.01), "limits that are met exactly": limited, "finer units": inUnits(p, 60, 1<<20),
		} {
			s := solved(t, q, resall.WithEffort(testEffort()/3), withWitness(t, q, known))
			if !fixture.AtMostPrice(s.LowerBound, known.Cost) {
				t.Errorf("%s with %s: %v, but a plan costs %v", p.Kind, name, s, known.Cost)
			}
		}
	}
}
