package solver

import (
	"math"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/supply"
)

// supplying is the operator that goes on with the search on the supply, where that is the relaxation.
type supplying struct {
	*Solver
	finished bool
}

func (s *supplying) share() float64 {
	const usual = 8
	if s.root.supply == nil || s.finished {
		return 0
	}
	return usual
}

func (s *supplying) run(int64) { s.finished = !s.root.supply.Step() }

// A supplyHost is a solver as the search on its supply sees it.
type supplyHost struct{ *Solver }

func (h supplyHost) Best() *cover.Incumbent { return &h.best }

func (h supplyHost) Done() bool { return h.done() }

func (h supplyHost) Overspent() bool { return h.overspent() }

func (h supplyHost) Goal() supply.Goal {
	return supply.Goal{Effort: h.opts.Effort, Prove: h.opts.Prove, Target: h.opts.Enough > 0, Smallness: h.smallness(), Quota: h.quota()}
}

func (h supplyHost) MultiplierSearch(c *cover.Problem) cover.MultiplierSearch {
	return h.multiplierSearch(c)
}

func (h supplyHost) Fix(copies, hint []int64) supply.Rest {
	sub := h.fix(h.root.long, copies)
	if sub == nil {
		return rest{parent: h.Solver}
	}
	if hint != nil {
		sub.hints = append(sub.hints, sub.form.Crush(hint))
	}
	sub.Relax()
	return rest{h.Solver, sub}
}

// A rest is what is left of a problem when its long columns are fixed. Its solver is nil if they plainly leave no plan.
type rest struct{ parent, solver *Solver }

func (r rest) Search(effort float64, prove bool) {
	if r.solver != nil {
		r.solver.improve(effort, prove)
	}
}

func (r rest) Refute(effort float64) {
	if r.solver != nil {
		r.solver.innermost().opts.Tuning.Without |= Windows | TreeDives | Dives
		r.solver.improve(effort, false)
	}
}

func (r rest) Feasible() bool { return r.solver != nil && r.solver.Plan() != nil }

func (r rest) Bound() float64 {
	switch {
	case r.parent.m.Err() != nil:
		return 0
	case r.solver == nil:
		return math.Inf(1)
	}
	return r.solver.bound
}

func (r rest) Excess() supply.Excess {
	if r.solver == nil || r.solver.forms[Weighing] == nil || r.solver.forms[Weighing].Plan() == nil {
		return supply.Excess{Relaxed: math.NaN(), Proven: math.NaN(), Planned: math.NaN()}
	}
	weighing, most := r.solver.forms[Weighing], r.solver.c.MaxWeight
	e := supply.Excess{Relaxed: weighing.root.bound - most, Proven: weighing.bound - most, Planned: weighing.Cost() - most}
	if weighing.root.duals == nil {
		e.Relaxed = e.Planned
	}
	return e
}
