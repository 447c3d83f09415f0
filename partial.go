package resall

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/minplus"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// solveByRanges is Theorem 1: it splits the jobs of a feasible instance into L
// mountain ranges, prices every count in each, and shares k among them by
// dynamic programming. Each range buys for itself, and needs no more than the
// optimum does for its part of the optimum's jobs, hence the factor of 384·L.
func solveByRanges(m *work.Meter, in *instance.Instance, limits tablesize.Limits) (instance.Outcome, error) {
	jobs := jobSpans(in)
	size := tablesize.New(limits)
	solvers, windows := planRanges(m, size, in, fewestRanges(m, jobs, len(in.Load)).arrange(m, jobs))
	forecast := func() float64 { return forecastRanges(m, solvers, windows) }
	if err := refusedForSize(m, size, forecast, rangesCause(size, in)); err != nil {
		return instance.Outcome{}, err
	}
	m.Each(limits.Workers, len(solvers), func(i int, m *work.Meter) { solvers[i].fill(m) })
	if m.Err() != nil {
		return instance.Outcome{}, stopped(m)
	}
	curves := make([]minplus.Curve, len(solvers))
	for i, s := range solvers {
		curves[i] = s.table.counts()
	}
	cost, shares := shareCount(m, curves, windows, in.K)
	if m.Err() != nil || math.IsInf(cost, 1) {
		return instance.Outcome{}, noPaperPlan(m)
	}
	factor := rangeFactor * float64(len(solvers))
	o := instance.Outcome{Plan: idlePlan(in), Bound: cost / factor, Factor: factor}
	for i, s := range solvers {
		s.serve(m, shares[i], o.Plan)
		if m.Err() != nil {
			return instance.Outcome{}, stopped(m)
		}
	}
	return o, nil
}

// planRanges returns a solver for each range, and the counts that matter for the ranges
// up to it together. It adds their work to size, and they are of no use if that is refused.
func planRanges(
	m *work.Meter, size *tablesize.Estimate, in *instance.Instance, ranges [][]mountainJobs,
) (solvers []*rangeSolver, windows []interval.Span) {
	spare, total, before := len(in.Jobs)-in.K, 0, 1
	for i := 0; i < len(ranges) && m.Err() == nil; i++ {
		held := 0
		for _, peak := range ranges[i] {
			held += len(peak.jobs)
		}
		total += held
		own, together := minplus.Window(held, 0, spare, in.K), minplus.Window(total, 0, spare, in.K)
		size.AddWords(tablesize.AllocatedWords(float64(together.Len())))
		size.AddSteps(slraEverySplitSteps*float64(before)*float64(own.Len()), 0)
		solvers = append(solvers, planRange(m, size, in, ranges[i], own))
		windows = append(windows, together)
		before = together.Len()
	}
	return solvers, windows
}

// forecastRanges returns the likely steps of filling the tables and of sharing k
// among them. The result is of no use if m stops.
func forecastRanges(m *work.Meter, solvers []*rangeSolver, windows []interval.Span) (steps float64) {
	before := interval.Span{Lo: 0, Hi: 1}
	for i, s := range solvers {
		steps += s.forecast(m) + joinSteps(windows[i], before, s.table.window(0, len(s.mountains), 0))
		before = windows[i]
	}
	return steps
}

// rangesCause says what makes the tables of a partial cover large. The caller knows a mountain as a peak.
func rangesCause(size *tablesize.Estimate, in *instance.Instance) tablesize.Cause {
	const shape = "the tables grow with the peaks of the load that the longest resource spans (%d), the jobs in the " +
		"largest peak (%d), and the lesser of the jobs to serve (%d) and those that may be dropped (%d)"
	return tablesize.Cause{
		Shape:      fmt.Sprintf(shape, size.Longest, size.Highest, in.K, len(in.Jobs)-in.K),
		MoreMemory: " unless WithMemoryLimit sets another",
	}
}

// shareCount returns the least cost of k jobs from all the curves, and how many
// come from each. It is the paper's table DP, kept for the given windows.
func shareCount(m *work.Meter, curves []minplus.Curve, windows []interval.Span, k int) (cost float64, shares []int) {
	first := []minplus.Curve{{First: 0, Cost: []float64{0}}} // first[i] is for the first i curves together
	for i, c := range curves {
		first = append(first, minplus.NewCurve(windows[i]))
		first[i+1].Convolve(m, first[i], c)
	}
	cost, shares = first[len(curves)].At(k), make([]int, len(curves))
	for i, c := range slices.Backward(curves) {
		_, shares[i] = minplus.BestSplit(first[i], c, k)
		k -= shares[i]
	}
	return cost, shares
}

// SolvePartial returns the cheapest purchase that it can find to serve at least
// k jobs, the required ones among them, and the jobs that it serves. For unit
// demands without required jobs or copy limits, Factor is at most 384 times the
// number of mountain ranges in the jobs, which is O(log n).
//
// Errors, options, cancellation and cost are as for [Solve].
func SolvePartial(ctx context.Context, jobs []Job, resources []Resource, k int, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Partial, K: k, Jobs: jobs, Resources: resources}, opts...)
}
