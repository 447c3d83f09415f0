package resall

import (
	"cmp"
	"slices"
)

// A series solves one instance for one number of jobs after another. With the
// default method each solve starts from the plans, flow and forest of those before.
type series struct {
	in     *instance // its k is the least that will be asked for
	served []bool    // enough jobs that fit, for the greatest
	settings

	model *model
	last  *solver
	plans [][]int64
}

func newSeries(in *instance, served []bool, s settings) *series {
	return &series{in: in, served: served, settings: s}
}

// at solves the instance for k jobs.
func (se *series) at(m *meter, k int) (outcome, error) {
	in := *se.in
	in.k = k
	if se.method == Paper {
		o, err := solvePaper(m, &in, se.workers)
		if err == nil {
			resources, penalties := in.price(o.plan)
			se.report(resources+penalties, o.bound)
		}
		return o, err
	}
	sv := se.begin(m, k)
	if sv == nil {
		return outcome{}, noPlan(m)
	}
	sv.warmStart(se.model)
	sv.relax()
	factor := 0.0
	if m.err == nil {
		factor = paperFactor(m, &in)
	}
	earned := factor > 0 && sv.best.cost > factor*sv.bound && se.runPaper(sv, &in)
	sv.improve()
	if !earned && sv.best.cost > factor*sv.bound {
		factor = 0
	}
	se.last, se.plans = sv, append(se.plans, sv.best.x)
	return se.outcome(sv, factor), nil
}

// outcome returns what a solver has reached, in the terms of the instance.
func (se *series) outcome(sv *solver, factor float64) outcome {
	copies, drops := se.model.unpose(sv.best.x)
	served := make([]bool, len(drops))
	for j, dropped := range drops {
		served[j] = dropped == 0
	}
	return outcome{plan: plan{copies, served}, bound: sv.bound, factor: factor, interrupted: sv.interrupted()}
}

// begin returns a solver for k jobs that has a plan, or nil.
func (se *series) begin(m *meter, k int) *solver {
	if se.model == nil {
		if se.model = newModel(m, se.in, float64(len(se.in.jobs)-se.in.k), se.in.dropColumn); se.model == nil {
			return nil
		}
	}
	c := se.model.cover
	c.allowance = float64(len(se.in.jobs) - k)
	sv := newSolver(m, &c, se.settings)
	if se.last != nil {
		sv.inherit(se.last)
		sv.earlier = append(sv.earlier, slices.Clone(se.last.best.x))
	}
	for _, x := range slices.Backward(se.plans) {
		sv.best.offer(m, x, sv.toll)
	}
	if sv.best.x == nil && !sv.begin(se.model.pose(plan{served: se.served})) {
		return nil
	}
	return sv
}

// runPaper earns the paper's factor where the bound does not: it runs the paper's
// algorithm, and reports whether the solver's plan is now at least as good. It comes
// before the search, so that effort has no say in whether it runs.
func (se *series) runPaper(sv *solver, in *instance) bool {
	o, err := solvePaper(sv.m, in, se.workers)
	if err != nil || o.interrupted {
		return false
	}
	x := se.model.pose(o.plan)
	sv.best.offer(sv.m, x, sv.toll)
	sv.raise(o.bound)
	return sv.best.cost <= sv.c.cost(x)
}

// noPlan returns the error for a search that ends without a plan.
func noPlan(m *meter) error { return cmp.Or(m.stopped(), ErrNoPlanFound) }
