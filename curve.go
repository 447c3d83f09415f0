package resall

import (
	"cmp"
	"context"
	"errors"
	"math"
)

// SolveCurve returns the cheapest purchase that it can find to cover a share of a
// demand curve: 1 for all of it, 0.95 for at least 95% of its demand-time, the sum
// of Demand times length over the levels. The share is met to within rounding, a
// relative 1e-9. Uncovered says what is left out and where; Served and Dropped are
// empty. Factor is 4 for a share of 1, and else 0; [Paper] takes only a share of 1.
//
// Errors, options and cancellation are as for [Solve]. Work grows about linearly
// with the number of levels and resources, and not with the size of the demands.
func SolveCurve(ctx context.Context, levels []Level, resources []Resource, share float64, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Curve, Levels: levels, Resources: resources, Share: share}, opts...)
}

// solveCurve poses a valid curve as jobs that do not overlap. For all of it they are
// a full cover. For a share, any part of each may be dropped.
func solveCurve(m *meter, p Problem, s settings) (Solution, error) {
	flat := Problem{Kind: Full, Jobs: flatten(m, p.Levels, p.Resources), Resources: p.Resources}
	in, err := compress(m, flat)
	if err != nil {
		return Solution{}, err
	}
	var o outcome
	var left []int64
	switch {
	case p.Share == 1 && in.fits(in.room()):
		o, err = newSeries(in, nil, s).at(m, in.k)
	case p.Share == 1:
		err = ErrInfeasible
	case s.method == Paper:
		err = &UnsupportedError{Reason: "the paper covers all of a demand curve, not a share of it"}
	default:
		o, left, err = coverShare(m, in, flat.Jobs, p.Share, s)
	}
	if errors.Is(err, ErrInfeasible) {
		short := shortfalls(m, flat, false)
		err = cmp.Or[error](m.stopped(), &InfeasibleError{Shortfalls: short})
	}
	if err != nil {
		return Solution{}, err
	}
	o.served = nil
	sol := in.solution(o)
	for j, demand := range left {
		l := Level{Start: flat.Jobs[j].Start, End: flat.Jobs[j].End, Demand: demand}
		if last := len(sol.Uncovered) - 1; last >= 0 && sol.Uncovered[last].End == l.Start && sol.Uncovered[last].Demand == demand {
			sol.Uncovered[last].End = l.End
		} else if demand > 0 {
			sol.Uncovered = append(sol.Uncovered, l)
		}
	}
	return sol, nil
}

// flatten returns the positive parts of a curve as jobs in order of time, cut
// wherever a level or a resource starts or ends.
func flatten(m *meter, levels []Level, resources []Resource) []Job {
	var curve sweepLine
	for _, l := range levels {
		curve.add(m, l.Start, l.End, l.Demand)
	}
	for _, r := range resources {
		curve.add(m, r.Start, r.End, 0)
	}
	var jobs []Job
	for l := range curve.positive(m) {
		jobs = append(jobs, Job{Start: l.Start, End: l.End, Demand: l.Demand})
	}
	return jobs
}

// weigh returns what a unit of each flat job's demand counts for, in proportion to its
// length, and how much of the total a share allows to be left out.
func weigh(m *meter, jobs []Job, share float64) (weights []float64, allowance float64) {
	length := func(j int) uint64 { return uint64(jobs[j].End) - uint64(jobs[j].Start) }
	var unit uint64 // in which the weights are small whole numbers, where they can be
	for j := 0; j < len(jobs) && m.spend(8); j++ {
		unit = gcd(length(j), unit)
	}
	weights = make([]float64, len(jobs))
	var total precise
	for j := 0; j < len(jobs) && m.spend(8); j++ {
		weights[j] = float64(length(j) / unit)
		total = total.plus(weights[j] * float64(jobs[j].Demand))
	}
	// A share such as 0.9 is a little off in binary, and must still leave 1 of 10.
	return weights, math.Floor(total.value() * (1 - share + 2*roundoff))
}

// coverShare covers a share of the demand-time of flat jobs, and returns the demand of
// each that it leaves out.
func coverShare(m *meter, in *instance, jobs []Job, share float64, s settings) (outcome, []int64, error) {
	weights, allowance := weigh(m, jobs, share)
	md := newModel(m, in, allowance, func(j int) column {
		return column{span: in.jobs[j].span, size: 1, limit: jobs[j].Demand, weight: weights[j], drop: true}
	})
	if md == nil {
		return outcome{}, nil, m.stopped()
	}
	sv := newSolver(m, &md.cover, s)
	if !sv.begin(md.pose(plan{})) {
		return outcome{}, nil, cmp.Or(m.stopped(), ErrInfeasible)
	}
	sv.warmStart(md)
	sv.relax()
	sv.improve()
	copies, left := md.unpose(sv.best.x)
	return outcome{plan: plan{copies: copies}, bound: sv.bound, interrupted: sv.interrupted()}, left, nil
}
