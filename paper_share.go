package resall

import (
	"math"
	"slices"
)

// solveByRanges is Theorem 1: it splits the jobs of a feasible instance into L
// mountain ranges, prices every count in each, and shares k among them by
// dynamic programming. Each range buys for itself, and needs no more than the
// optimum does for its part of the optimum's jobs, hence the factor of 384·L.
func solveByRanges(m *meter, in *instance, workers int) (outcome, error) {
	jobs := in.jobSpans()
	solvers, windows, err := planRanges(m, in, fewestRanges(m, jobs, len(in.load)).arrange(m, jobs))
	if err != nil {
		return outcome{}, err
	}
	m.each(workers, len(solvers), func(i int, m *meter) { solvers[i].fill(m) })
	if m.err != nil {
		return outcome{}, m.stopped()
	}
	curves := make([]countCurve, len(solvers))
	for i, s := range solvers {
		curves[i] = s.table.counts()
	}
	cost, shares := shareCount(m, curves, windows, in.k)
	if m.err != nil || math.IsInf(cost, 1) {
		return outcome{}, noPaperPlan(m)
	}
	factor := rangeFactor * float64(len(solvers))
	o := outcome{plan: in.idlePlan(), bound: cost / factor, factor: factor}
	for i, s := range solvers {
		if s.serve(m, shares[i], o.plan); m.err != nil {
			return outcome{}, m.stopped()
		}
	}
	return o, nil
}

// planRanges returns a solver for each range, and the counts that matter for
// the ranges up to it together, unless they are too large.
func planRanges(m *meter, in *instance, ranges [][]mountainJobs) (solvers []*rangeSolver, windows []span, err error) {
	var budget paperBudget
	spare, total, before := len(in.jobs)-in.k, 0, 1
	for _, mountains := range ranges {
		held := 0
		for _, peak := range mountains {
			held += len(peak.jobs)
		}
		total += held
		own, together := countWindow(held, 0, spare, in.k), countWindow(total, 0, spare, in.k)
		budget.charge(float64(together.len()), float64(before)*float64(own.len()))
		solvers, windows = append(solvers, planRange(m, &budget, in, mountains, own)), append(windows, together)
		if err := budget.refusal(m); err != nil {
			return nil, nil, err
		}
		before = together.len()
	}
	return solvers, windows, m.stopped()
}

// shareCount returns the least cost of k jobs from all the curves, and how many
// come from each. It is the paper's table DP, kept for the given windows.
func shareCount(m *meter, curves []countCurve, windows []span, k int) (cost float64, shares []int) {
	first := []countCurve{{0, []float64{0}}} // first[i] is for the first i curves together
	for i, c := range curves {
		first = append(first, newCountCurve(windows[i]))
		first[i+1].combine(m, first[i], c)
	}
	cost, shares = first[len(curves)].at(k), make([]int, len(curves))
	for i, c := range slices.Backward(curves) {
		_, shares[i] = bestCountSplit(first[i], c, k)
		k -= shares[i]
	}
	return cost, shares
}
