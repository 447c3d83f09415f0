package resall

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// A series solves one instance for one service level after another. With the default
// method each solve starts from the plans and relaxations of those before.
type series struct {
	in     *instance // its service level is the least that will be asked for
	served []bool    // enough jobs that fit, for the greatest
	settings

	model *model
	last  *solver.Solver
	plans []keptPlan // the latest
}

// A keptPlan is the best plan of one solve.
type keptPlan struct {
	x            []int64
	cost, weight float64
}

// keptPlans is more than the solves of a bisection. A frontier needs only the last.
const keptPlans = 32

func newSeries(in *instance, served []bool, s settings) *series {
	return &series{in: in, served: served, settings: s}
}

// at solves the instance when so much may be left out: a number of jobs, or a curve's weight. If
// limits leave no plan, the error is a bare ErrInfeasible.
func (se *series) at(m *work.Meter, left float64) (outcome, error) {
	in := *se.in
	if in.curve == nil {
		in.k = len(in.jobs) - int(left)
	}
	if se.method == Paper {
		o, err := solvePaper(m, &in, callerPaperLimits(m.Context(), in.account.Spare(), se.Workers))
		if err == nil && se.Report != nil {
			resources, penalties := in.price(o.plan)
			se.Report(resources+penalties, o.bound)
		}
		return o, err
	}
	if in.summed() {
		return solveSummed(m, &in, se.settings)
	}
	sv, err := se.begin(m, left)
	if err != nil {
		return outcome{}, err
	}
	if se.warm != nil {
		earlier := in.earlierPlan(se.warm)
		sv.WarmStart(se.model.pose(earlier), se.model.pose(plan{copies: earlier.copies}))
	}

	sv.Relax()
	factor := 0.0
	if m.Err() == nil && sv.Plan() != nil {
		factor = paperFactor(m, &in)
	}
	earned := factor > 0 && sv.Cost() > factor*sv.Bound() && se.runPaper(m, sv, &in)
	sv.Improve()
	se.last = sv
	switch {
	case sv.Plan() == nil && math.IsInf(sv.Bound(), 1):
		return outcome{bound: sv.Bound()}, ErrInfeasible
	case sv.Plan() == nil:
		return outcome{bound: sv.Bound()}, noPlan(m)
	}
	if !earned && sv.Cost() > factor*sv.Bound() {
		factor = 0
	}
	if len(se.plans) == keptPlans {
		se.plans = slices.Delete(se.plans, 0, 1)
	}
	se.plans = append(se.plans, keptPlan{sv.Plan(), sv.Cost(), se.model.Weight(sv.Plan())})
	return outcome{plan: se.model.plan(sv.Plan(), left), bound: sv.Bound(), factor: factor, interrupted: sv.Interrupted()}, nil
}

// begin returns a solver for a service level, with a first plan unless limits are in the way.
func (se *series) begin(m *work.Meter, left float64) (*solver.Solver, error) {
	if se.model == nil {
		md := newModel(m, se.in, se.known)
		if md == nil {
			return nil, noPlan(m)
		}
		if err := reserveSearch(m, se.in.account, &md.Problem); err != nil {
			return nil, err
		}
		se.model = md
	}
	c, opts := se.model.WithMaxWeight(left), se.Options
	if md := se.model; md.division != nil {
		opts.Tidy = func(x []int64) []int64 { return md.Crush(md.tidied(md.division, md.Postsolve(x), left)) }
	}
	sv := solver.New(m, c, opts)
	if se.last != nil {
		sv.Inherit(se.last)
	}
	for _, kept := range slices.Backward(se.plans) {
		if kept.weight <= c.MaxWeight && kept.cost < sv.Cost() {
			sv.Try(kept.x)
		}
	}
	if sv.Plan() == nil {
		sv.Start(se.model.pose(plan{served: se.served}))
	}
	if se.last == nil {
		if x := se.model.plannedInTurn(m, left, se.Options); x != nil {
			sv.Start(se.model.Crush(x))
		}
	}
	return sv, nil
}

// runPaper earns the paper's factor where the bound does not: it runs the paper's
// algorithm, and reports whether the solver's plan is now at least as good. It comes
// before the search, so that effort has no say in whether it runs.
func (se *series) runPaper(m *work.Meter, sv *solver.Solver, in *instance) bool {
	limits := defaultPaperLimits(se.Workers)
	limits.bytes = min(limits.bytes, cmp.Or(in.account.Spare(), limits.bytes))
	o, err := solvePaper(m, in, limits)
	if err != nil || o.interrupted {
		return false
	}
	x := se.model.pose(o.plan)
	sv.Try(x)
	sv.Raise(o.bound)
	return sv.Cost() <= se.model.Cost(x)
}

// noPlan returns the error for a search that ends without a plan.
func noPlan(m *work.Meter) error { return cmp.Or(stopped(m), ErrNoPlanFound) }
