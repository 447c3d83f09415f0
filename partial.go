package resall

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/minplus"
	"github.com/resall/resall/internal/work"
)

// solveByRanges is Theorem 1: it splits the jobs of a feasible instance into L
// mountain ranges, prices every count in each, and shares k among them by
// dynamic programming. Each range buys for itself, and needs no more than the
// optimum does for its part of the optimum's jobs, hence the factor of 384·L.
func solveByRanges(m *work.Meter, in *instance, limits paperLimits) (outcome, error) {
	jobs := in.jobSpans()
	size := tableSize{limits: limits}
	solvers, windows := planRanges(m, &size, in, fewestRanges(m, jobs, len(in.load)).arrange(m, jobs))
	forecast := func() float64 { return forecastRanges(m, solvers, windows) }
	if err := size.refusal(m, forecast, rangesCause(&size, in)); err != nil {
		return outcome{}, err
	}
	m.Each(limits.workers, len(solvers), func(i int, m *work.Meter) { solvers[i].fill(m) })
	if m.Err() != nil {
		return outcome{}, stopped(m)
	}
	curves := make([]minplus.Curve, len(solvers))
	for i, s := range solvers {
		curves[i] = s.table.counts()
	}
	cost, shares := shareCount(m, curves, windows, in.k)
	if m.Err() != nil || math.IsInf(cost, 1) {
		return outcome{}, noPaperPlan(m)
	}
	factor := rangeFactor * float64(len(solvers))
	o := outcome{plan: in.idlePlan(), bound: cost / factor, factor: factor}
	for i, s := range solvers {
		s.serve(m, shares[i], o.plan)
		if m.Err() != nil {
			return outcome{}, stopped(m)
		}
	}
	return o, nil
}

// planRanges returns a solver for each range, and the counts that matter for the ranges
// up to it together. It adds their work to size, and they are of no use if that is refused.
func planRanges(
	m *work.Meter, size *tableSize, in *instance, ranges [][]mountainJobs,
) (solvers []*rangeSolver, windows []interval.Span) {
	spare, total, before := len(in.jobs)-in.k, 0, 1
	for i := 0; i < len(ranges) && m.Err() == nil; i++ {
		held := 0
		for _, peak := range ranges[i] {
			held += len(peak.jobs)
		}
		total += held
		own, together := minplus.Window(held, 0, spare, in.k), minplus.Window(total, 0, spare, in.k)
		size.addWords(allocatedWords(float64(together.Len())))
		size.addSteps(slraEverySplitSteps*float64(before)*float64(own.Len()), 0)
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
func rangesCause(size *tableSize, in *instance) tableCause {
	const shape = "the tables grow with the peaks of the load that the longest resource spans (%d), the jobs in the " +
		"largest peak (%d), and the lesser of the jobs to serve (%d) and those that may be dropped (%d)"
	return tableCause{
		shape:      fmt.Sprintf(shape, size.longest, size.highest, in.k, len(in.jobs)-in.k),
		moreMemory: " unless WithMemoryLimit sets another",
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
