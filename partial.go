package resall

import (
	"context"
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
func solveByRanges(m *work.Meter, in *instance, workers int) (outcome, error) {
	jobs := in.jobSpans()
	solvers, windows, err := planRanges(m, in, fewestRanges(m, jobs, len(in.load)).arrange(m, jobs))
	if err != nil {
		return outcome{}, err
	}
	m.Each(workers, len(solvers), func(i int, m *work.Meter) { solvers[i].fill(m) })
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

// planRanges returns a solver for each range, and the counts that matter for
// the ranges up to it together, unless they are too large.
func planRanges(m *work.Meter, in *instance, ranges [][]mountainJobs) (solvers []*rangeSolver, windows []interval.Span, err error) {
	var size tableSize
	spare, total, before := len(in.jobs)-in.k, 0, 1
	for _, mountains := range ranges {
		held := 0
		for _, peak := range mountains {
			held += len(peak.jobs)
		}
		total += held
		own, together := minplus.Window(held, 0, spare, in.k), minplus.Window(total, 0, spare, in.k)
		size.add(float64(together.Len()), float64(before)*float64(own.Len()))
		solvers, windows = append(solvers, planRange(m, &size, in, mountains, own)), append(windows, together)
		if err := size.refusal(m); err != nil {
			return nil, nil, err
		}
		before = together.Len()
	}
	return solvers, windows, stopped(m)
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
