package families

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall"
)

// Combined draws a problem of about n jobs in which several features meet: kinds of capacity that overlap, a curve or
// metered demand in place of the jobs, a fine unit, outages, and limits. Every such problem has a plan.
func Combined(seed uint64, n int) resall.Problem {
	rng := rand.New(rand.NewPCG(seed, 3))
	largest := []int64{1, 8, 64}[rng.IntN(3)]
	demand := func() int64 { return logUniform(rng, 1, largest) }
	p := resall.Problem{Kind: resall.Full, Jobs: arrivals(rng, n, int64(n)/3+1, 5, 12*hour, 1, demand)}
	horizon := end(p.Jobs)
	p.Resources = leases(horizon, 1,
		lease{hour, hour, 1 + rng.Int64N(largest)/4, 1},
		lease{6 * hour, 3 * hour, 2 + rng.Int64N(largest), 0.8},
		lease{day, day, 2 + rng.Int64N(3*largest), 0.6})
	switch rng.IntN(4) {
	case 0:
		p.Kind = resall.PrizeCollecting
	case 1, 2:
		p.Kind, p.K = resall.Partial, int([]float64{0.3, 0.85, 0.95}[rng.IntN(3)]*float64(n))
	}
	for _, feature := range []struct {
		chance float64
		add    func(*rand.Rand, *resall.Problem)
	}{{0.2, addFineUnit}, {0.8, addKinds}, {0.3, addLevels}, {0.3, addOutages}, {0.6, addLimits}} {
		if rng.Float64() < feature.chance {
			feature.add(rng, &p)
		}
	}
	return p
}

// addFineUnit counts all amounts in a fine unit, of which the demands are no round multiples.
func addFineUnit(rng *rand.Rand, p *resall.Problem) {
	const unit = 1 << 30
	for j := range p.Jobs {
		p.Jobs[j].Demand = p.Jobs[j].Demand*unit - rng.Int64N(unit/4)
	}
	for i := range p.Resources {
		p.Resources[i].Capacity *= unit
	}
}

// addKinds offers the price list once for each of several kinds, each dearer than the last. A job accepts its own kind,
// and either every dearer one or a few at random.
func addKinds(rng *rand.Rand, p *resall.Problem) {
	offers, tiered := p.Resources, rng.IntN(3) == 0
	p.Resources, p.Pools = nil, make([]resall.Pool, []int{2, 3, 5, 12}[rng.IntN(4)])
	for kind := range p.Pools {
		p.Pools[kind].ID = fmt.Sprint("kind-", kind)
		for _, r := range offers {
			r.Cost = cents(r.Cost * (1 + 0.1*float64(kind)))
			p.Pools[kind].Resources = append(p.Pools[kind].Resources, len(p.Resources))
			p.Resources = append(p.Resources, r)
		}
	}
	for j := range p.Jobs {
		own := rng.IntN(len(p.Pools))
		for kind := range p.Pools {
			if kind == own || tiered && kind > own || !tiered && rng.IntN(4) == 0 {
				p.Pools[kind].Jobs = append(p.Pools[kind].Jobs, j)
			}
		}
	}
}

// addLevels turns the jobs into a curve with a share, or into metered demand.
func addLevels(rng *rand.Rand, p *resall.Problem) {
	first := p.Resources[0]
	rate := 1.5 * first.Cost / float64(first.Capacity) / hour
	p.Kind, p.K = []resall.Kind{resall.Curve, resall.Metered}[rng.IntN(2)], 0
	for _, j := range p.Jobs {
		if p.Kind == resall.Curve {
			p.Levels, p.Share = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: j.Demand}), 0.9
		} else {
			p.Metered = append(p.Metered, resall.MeteredLevel{Start: j.Start, End: j.End, Demand: j.Demand, Rate: rate})
		}
	}
	p.Jobs = nil
	for i := range p.Pools {
		pool := &p.Pools[i]
		if p.Kind == resall.Curve {
			pool.Levels = pool.Jobs
		} else {
			pool.Metered = pool.Jobs
		}
		pool.Jobs = nil
	}
}

// addOutages gives each daily lease half an hour off.
func addOutages(rng *rand.Rand, p *resall.Problem) {
	at := hour * (1 + rng.Int64N(22))
	for i, r := range p.Resources {
		if r.End-r.Start == day {
			p.Breaks = append(p.Breaks, resall.Break{Resource: i, Start: r.Start + at, End: r.Start + at + hour/2})
		}
	}
}

// addLimits adds one sort of limit on the leases that are longer than an hour: a cap on their cost in each day, a least
// sum to spend on them, a least share of all copies, or a licence for each.
func addLimits(rng *rand.Rand, p *resall.Problem) {
	var long []int
	var costs []float64
	for i, r := range p.Resources {
		if r.End-r.Start > hour {
			long, costs = append(long, i), append(costs, r.Cost)
		}
	}
	dearest := slices.Max(costs)
	switch rng.IntN(4) {
	case 0:
		for at, i := range long {
			today := int(p.Resources[i].Start / day)
			for len(p.Limits) <= today {
				p.Limits = append(p.Limits, resall.Limit{Bound: dearest})
			}
			l := &p.Limits[today]
			l.Resources, l.Weights = append(l.Resources, i), append(l.Weights, costs[at])
		}
	case 1:
		p.Limits = []resall.Limit{{Resources: long, Weights: costs, Bound: 5 * dearest, AtLeast: true}}
	case 2:
		var ratio resall.Limit
		for i := range p.Resources {
			weight := 1.0
			if slices.Contains(long, i) {
				weight = -2
			}
			ratio.Resources, ratio.Weights = append(ratio.Resources, i), append(ratio.Weights, weight)
		}
		p.Limits = []resall.Limit{ratio}
	case 3:
		for at, i := range long {
			p.Limits = append(p.Limits, resall.Limit{Resources: []int{i, len(p.Resources)}, Weights: []float64{1, -2}})
			p.Resources = append(p.Resources, resall.Resource{Start: -2, End: -1, Capacity: 1, Cost: cents(costs[at] / 10)})
		}
	}
}
