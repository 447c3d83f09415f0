package resall

import "math"

// solveAuto runs the default solver on an instance in which the given jobs fit.
func solveAuto(m *meter, in *instance, served []bool, s settings) (outcome, error) {
	md := newModel(m, in)
	if md == nil {
		return outcome{}, m.stopped()
	}
	sv := newSolver(m, &md.cover, s)
	if !sv.begin(md.pose(plan{served: served})) {
		return outcome{}, sv.failure()
	}
	sv.relax()
	factor := md.earnFactor(sv)
	sv.improve()
	return md.outcome(sv, factor), nil
}

// earnFactor returns the factor of the paper's theorem if the solver's plan is
// within it. When the bound cannot show that, it runs the paper's algorithm and
// keeps the better plan. If that cannot be done either, it returns the factor
// negated, for a later bound to earn.
func (md *model) earnFactor(sv *solver) float64 {
	factor := paperFactor(sv.m, md.in)
	if factor == 0 || sv.best.cost <= factor*sv.bound {
		return factor
	}
	o, err := solvePaper(sv.m, md.in, sv.workers)
	if err != nil || o.interrupted {
		return -factor
	}
	x := md.pose(o.plan)
	sv.best.offer(sv.m, x, sv.toll)
	sv.raise(o.bound)
	if sv.best.cost > md.cost(x) {
		return -factor
	}
	return factor
}

// outcome returns what the solver has reached.
func (md *model) outcome(sv *solver, factor float64) outcome {
	if factor < 0 && sv.best.cost > -factor*sv.bound {
		factor = 0
	}
	return outcome{plan: md.plan(sv.finisher(), sv.best.x), bound: sv.bound, factor: math.Abs(factor), interrupted: sv.interrupted()}
}
