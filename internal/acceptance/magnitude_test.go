package acceptance

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/arith"
)

// fewJobs draws up to eight jobs and six resources whose demands, capacities and prices
// range over many orders of magnitude. Prices are in cents, and at times in proportion to
// capacity and length, which makes ties. It has a plan.
func fewJobs(rng *rand.Rand, kind resall.Kind) resall.Problem {
	const horizon = 6
	p := fixture.Tiny(rng, kind, fixture.Shape{Jobs: 8, Resources: 5, Horizon: horizon, Capacity: 1, Required: true})
	p.Resources = append(p.Resources, resall.Resource{End: horizon})
	up := func(most float64) int64 { return int64(arith.LogUniform(rng, 1, most)) }
	demand, capacity, style := float64(1+up(1e15)), float64(4+up(1e9)), rng.IntN(4)
	if style == 0 {
		capacity = 12
	}
	size := func(most float64) int64 {
		if style == 1 {
			return up(most)
		}
		return 1 + rng.Int64N(int64(most))
	}
	for i := range p.Resources {
		r := &p.Resources[i]
		switch r.Capacity = size(capacity); style {
		case 0:
			r.Cost = float64(1 + rng.IntN(20))
		case 1:
			r.Cost = float64(up(1e8)) / 100
		case 2:
			r.Cost = float64(1+rng.IntN(2000)) / 100
		default:
			r.Capacity = int64(capacity) << rng.IntN(5)
			r.Cost = float64(r.Capacity/int64(capacity)*(r.End-r.Start)*(20+rng.Int64N(3))) / 100
		}
		if i < len(p.Resources)-1 && rng.IntN(4) == 0 {
			r.MaxCopies = up(2 + demand/capacity)
		}
	}
	unitPrice := p.Resources[len(p.Resources)-1].Cost / float64(p.Resources[len(p.Resources)-1].Capacity)
	for i := range p.Jobs {
		j := &p.Jobs[i]
		j.Demand = size(demand)
		j.Penalty = math.Ceil(100*unitPrice*float64(j.Demand)*rng.Float64()) / 100
	}
	return p
}

// bestOverJobSets returns the least cost of a full cover of any allowed set of jobs.
func bestOverJobSets(t *testing.T, p resall.Problem) float64 {
	best := math.Inf(1)
	for set := range uint(1) << len(p.Jobs) {
		full, penalty, allowed := resall.Problem{Kind: resall.Full, Resources: p.Resources}, 0.0, bits.OnesCount(set) >= p.K
		for i, j := range p.Jobs {
			if set>>i&1 == 1 {
				full.Jobs = append(full.Jobs, j)
			} else if allowed = allowed && !j.Required && p.Kind != resall.Full; p.Kind == resall.PrizeCollecting {
				penalty += j.Penalty
			}
		}
		if allowed {
			best = min(best, penalty+solved(t, full).Cost)
		}
	}
	return best
}

func TestFewJobsAreProvenAtAnyMagnitude(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(21, 21))
	for trial := range fixture.Trials(8000) {
		p := fewJobs(rng, jobKinds[trial%4])
		s := solved(t, p)
		if s.Status != resall.Optimal {
			t.Fatalf("trial %d: %v\n%+v", trial, s, p)
		}
		if trial%25 == 0 {
			if best := bestOverJobSets(t, p); !fixture.AtMostPrice(s.LowerBound, best) || s.Cost > best*(1+2*1e-9) {
				t.Fatalf("trial %d: %v, and the best set of jobs costs %v\n%+v", trial, s, best, p)
			}
		}
	}
}

// Here the copies are many enough for a radius to narrow them, and few enough for exhaustive search.
func TestManyCopiesAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(22, 22))
	for trial := range fixture.Trials(600) {
		p := fixture.Tiny(rng, jobKinds[trial%4], fixture.Shape{Jobs: 3, Resources: 2, Horizon: 3, Demand: 60, Capacity: 3, Limits: true})
		p.Resources = append(p.Resources, resall.Resource{End: 3, Capacity: 2 + rng.Int64N(3), Cost: float64(5 + rng.IntN(15))})
		checkOptimal(t, p, solved(t, p), fixture.Optimum(p))
	}
}

func TestFewJobsOfLargeDemand(t *testing.T) {
	t.Parallel()
	for cost, p := range map[float64]resall.Problem{
		14002: {Kind: resall.Partial, K: 2,
			Jobs:      []resall.Job{{Start: 1, End: 3, Demand: 1000}, {Start: 1, End: 3, Demand: 3000}, {End: 1, Demand: 6000}},
			Resources: []resall.Resource{{End: 3, Capacity: 4, Cost: 16}, {End: 2, Capacity: 3, Cost: 6}, {End: 3, Capacity: 2, Cost: 13}}},
		13092: {Kind: resall.Partial, K: 2,
			Jobs: []resall.Job{{End: 1, Demand: 6000}, {Start: 2, End: 3, Demand: 5000}, {Start: 1, End: 3, Demand: 1000},
				{Start: 1, End: 2, Demand: 5000}, {Start: 1, End: 2, Demand: 3000}, {End: 2, Demand: 7000}},
			Resources: []resall.Resource{{End: 3, Capacity: 3, Cost: 20}, {Start: 2, End: 3, Capacity: 4, Cost: 7}, {Start: 1, End: 3, Capacity: 3, Cost: 13}}},
		6653178: {Kind: resall.Partial, K: 1,
			Jobs:      []resall.Job{{Start: 1, End: 3, Demand: 700994826}, {Start: 3, End: 4, Demand: 156719209}},
			Resources: []resall.Resource{{End: 4, Capacity: 371, Cost: 15.75}, {Start: 3, End: 4, Capacity: 79, Cost: 18.38}}},
	} {
		checkOptimal(t, p, solved(t, p), cost)
	}
}
