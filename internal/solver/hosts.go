package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/supply"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// An operatorHost is a solver as its operators see it.
type operatorHost struct{ s *Solver }

func (h operatorHost) State() operator.State {
	s := h.s
	return operator.State{
		Best: s.best, Bound: s.bound,
		Prices: s.prices(), BoundMultiplier: s.boundMultiplier,
		Spent: s.spent(), UsualWork: s.allowed(1), UsualIsOver: s.usualIsOver,
		Effort: s.opts.Effort, Prove: s.opts.Prove, Tuning: s.opts.Tuning,
	}
}

func (h operatorHost) Done() bool { return h.s.done() }

func (h operatorHost) Meter() *work.Meter { return h.s.m }

func (h operatorHost) Rand() *rand.Rand { return h.s.rng }

func (h operatorHost) Raise(bound, multiplier float64) { h.s.raiseAt(bound, multiplier) }

func (h operatorHost) Branched(bound float64) { h.s.branched = bound }

func (h operatorHost) SetPrices(multiplier float64, links []float64) {
	h.s.multiplier, h.s.boundMultiplier = multiplier, multiplier
	if h.s.linkScales != nil {
		h.s.linkPrices = links
	}
}

func (h operatorHost) Complete(cols []int, copies []int64) {
	if sub := h.s.fix(cols, copies); sub != nil {
		sub.Relax()
	}
}

// Round merges the patches in the order of the tasks. The searches' multiplier then moves halfway to the one at which
// the patches balance.
func (h operatorHost) Round(tasks ...operator.Task) {
	s := h.s
	patches := make([]cover.Patch, len(tasks))
	s.m.Each(s.opts.Workers, len(tasks), func(i int, m *work.Meter) {
		if m.Spend(0) {
			patches[i] = tasks[i](m)
		}
	})
	patches = slices.DeleteFunc(patches, func(p cover.Patch) bool { return p.X == nil })
	if len(patches) > 0 {
		balanced := s.best.Merge(s.m, s.prices(), patches...)
		halfway, latitude := math.Sqrt(s.multiplier)*math.Sqrt(balanced), s.traits.Latitude()
		s.multiplier = min(max(halfway, s.boundMultiplier/latitude), s.boundMultiplier*latitude)
	}
	s.report()
}

// A supplyHost is a solver as the search on its supply sees it.
type supplyHost struct{ s *Solver }

func (h supplyHost) Best() *cover.Incumbent { return &h.s.best }

func (h supplyHost) Bound() float64 { return h.s.bound }

func (h supplyHost) Raise(bound float64) { h.s.Raise(bound) }

func (h supplyHost) Done() bool { return h.s.done() }

func (h supplyHost) Overspent() bool { return h.s.overspent() }

func (h supplyHost) Goal() supply.Goal {
	s := h.s
	return supply.Goal{
		Effort: s.opts.Effort, Prove: s.opts.Prove, Target: s.opts.CostTarget > 0,
		ProofChance: s.traits.ProofChance(), Quota: s.quota(),
	}
}

func (h supplyHost) MultiplierSearch(c *cover.Problem) cover.MultiplierSearch {
	return h.s.multiplierSearch(c)
}

func (h supplyHost) Fix(copies, hint []int64) supply.Rest {
	sub := h.s.fix(h.s.root.Long, copies)
	if sub == nil {
		return rest{parent: h.s}
	}
	if hint != nil {
		sub.hints = append(sub.hints, sub.form.Crush(hint))
	}
	sub.Relax()
	return rest{h.s, sub}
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
		r.solver.innermost().opts.Tuning.Without |= tuning.Windows | tuning.TreeDives | tuning.Dives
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
	var weighing *Solver
	if r.solver != nil && !r.solver.traits.Levels { // With service levels, that form measures need and not weight.
		weighing = r.solver.forms[tuning.Weighing]
	}
	if weighing == nil || weighing.Plan() == nil {
		return supply.Excess{Relaxed: math.NaN(), Proven: math.NaN(), Planned: math.NaN()}
	}
	most := r.solver.c.MaxWeight
	e := supply.Excess{Relaxed: weighing.root.Bound - most, Proven: weighing.bound - most, Planned: weighing.Cost() - most}
	if weighing.root.Duals == nil {
		e.Relaxed = e.Planned
	}
	return e
}
