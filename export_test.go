package resall

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// Most tests of this package share their problems and oracles with the acceptance tests, and so have to import the
// package. This file lets them reach the steps that they test on their own.

var (
	NewSolution  = newSolution
	ShareCount   = shareCount
	AssignAtMost = assignAtMost
	ReadWithin   = readProblem
)

const FirstPassBytes = firstPassBytes

func unstopped() *work.Meter { return work.NewMeter(context.Background()) }

// Compressed returns the instance of a valid problem.
func Compressed(t testing.TB, p Problem) *instance.Instance {
	t.Helper()
	in, err := compress(unstopped(), p, 0)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// Verified returns the Solution of an outcome as a solve would, after the check.
func Verified(t testing.TB, p Problem, o instance.Outcome) (Solution, error) {
	return newChecker(unstopped(), p).verified(newSolution(Compressed(t, p), o))
}

// SolvePaper runs the paper's algorithms within some limits.
func SolvePaper(m *work.Meter, in *instance.Instance, limits tablesize.Limits) (instance.Outcome, error) {
	return paperAlgorithms{limits}.Solve(m, in)
}

// PaperFactor returns the factor that the paper's algorithms have on an instance.
func PaperFactor(in *instance.Instance) float64 { return paperAlgorithms{}.Factor(unstopped(), in) }

// Forecast returns the likely steps of a partial cover, and their worst case.
func Forecast(in *instance.Instance) (likely, worst float64) {
	m, size, jobs := unstopped(), tablesize.New(tablesize.DefaultLimits(1)), jobSpans(in)
	solvers, windows := planRanges(m, size, in, fewestRanges(m, jobs, len(in.Load)).arrange(m, jobs))
	return forecastRanges(m, solvers, windows), size.Steps()
}

// LocalRatio returns a function that covers one need after another with the same offers.
func LocalRatio(offers []instance.Offer, rows int) func(need []int64) (bought []Purchase, bound float64, found bool) {
	lr := newLocalRatio(unstopped(), offers, rows)
	return func(need []int64) ([]Purchase, float64, bool) {
		c, found := lr.cover(unstopped(), need)
		return c.purchases, c.bound, found
	}
}

// ExtremalCandidate returns the jobs of a mountain that are served when some of the first starters are dropped.
func ExtremalCandidate(in *instance.Instance, early int) []bool {
	s := newMountainSolver(unstopped(), jobSpans(in), in.Resources, len(in.Load))
	s.pose(unstopped(), in.K, early)
	return s.served
}

// RangeTable fills the table of an instance that is one range. It returns the table's cost of each count, and the plan
// behind it.
func RangeTable(t testing.TB, in *instance.Instance) (cost func(count int) float64, plan func(count int) instance.Plan) {
	m := unstopped()
	ranges := fewestRanges(m, jobSpans(in), len(in.Load)).arrange(m, jobSpans(in))
	if len(ranges) != 1 {
		t.Fatalf("%d ranges\n%+v", len(ranges), *in)
	}
	s := planRange(m, tablesize.New(tablesize.DefaultLimits(1)), in, ranges[0], interval.Span{Hi: len(in.Jobs) + 1})
	s.fill(m)
	return s.table.counts().At, func(count int) instance.Plan {
		p := idlePlan(in)
		s.serve(m, count, p)
		return p
	}
}

// Constructions returns the ranges of each way to decompose the jobs of an instance, and the number that it claims.
func Constructions(in *instance.Instance) (ranges map[string][]MountainRange, counts map[string]int) {
	m, spans := unstopped(), jobSpans(in)
	ranges, counts = map[string][]MountainRange{}, map[string]int{}
	for name, group := range map[string]func(*work.Meter, []interval.Span, int) mountainGrouping{
		"tree": groupByTree, "length": groupByLength, "layer": groupByLayer,
	} {
		g := group(m, spans, len(in.Load))
		g.countRanges(m, spans, len(in.Load))
		ranges[name], counts[name] = exportRanges(g.arrange(m, spans)), g.ranges
	}
	return ranges, counts
}

func DrawSlotDemands(rng *rand.Rand, slots int, most int64) []int64 {
	demands := make([]int64, slots)
	for t := range demands {
		demands[t] = rng.Int64N(most + 1)
	}
	return demands
}

// DrawSlotResources returns up to most resources of up to longest slots.
func DrawSlotResources(rng *rand.Rand, most, slots, longest int) []Resource {
	resources := make([]Resource, rng.IntN(most+1))
	for i := range resources {
		start := rng.IntN(slots)
		end := min(slots, start+1+rng.IntN(longest))
		resources[i] = Resource{Start: int64(start), End: int64(end), Capacity: 1 + rng.Int64N(3), Cost: float64(rng.IntN(12))}
	}
	return resources
}

// SlotSupply returns the capacity on each slot, and the cost, of buying one
// copy of some resources and several of others.
func SlotSupply(slots int, once []Resource, chosen []int, many []Resource, bought []Purchase) (supply []int64, cost float64) {
	supply = make([]int64, slots)
	buy := func(r Resource, copies int64) {
		cost += float64(copies) * r.Cost
		for t := max(r.Start, 0); t < min(r.End, int64(slots)); t++ {
			supply[t] += copies * r.Capacity
		}
	}
	for _, i := range chosen {
		buy(once[i], 1)
	}
	for _, b := range bought {
		buy(many[b.Resource], b.Copies)
	}
	return supply, cost
}
