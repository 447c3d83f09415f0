package solver

import (
	"math"

	"github.com/resall/resall/internal/cover"
)

// A reduction is a solver's problem without the drops that resources replace at a multiplier, its floor. On a log
// of many short jobs those are most of the columns, and most rows go with them.
//
// Its plans are the problem's. So are its Lagrangian bounds, at any multiplier from the floor up, and without a
// floor all its bounds.
type reduction struct {
	presolved *cover.Presolved // for any MaxWeight
	floor     float64
	solver    *Solver
}

// reduced reports whether the solver's problem is a reduction.
func (s *Solver) reduced() bool { return s.outer != nil && s.outer.reduction != nil }

// reduces reports whether the problem is of a kind to reduce. A proof with a side constraint needs all columns.
func (s *Solver) reduces() bool {
	return s.uses(Reductions) && s.outer == nil && !s.c.Divisible && len(s.c.Cols) >= s.opts.Tuning.ReducedColumns &&
		(s.structure.method == plain || s.structure.method == staged) && (!s.opts.Prove || !s.c.Constrained())
}

// relaxReduced takes the first bound and its roundings from a reduction, and reports whether there is one.
func (s *Solver) relaxReduced() bool {
	multiplier, floor := 0.0, 0.0
	if s.c.Constrained() {
		multiplier = s.multiplierSearch(s.c).Guess
		if floor = guessedFloor * multiplier; s.dualMultiplier > 0 {
			floor = usualFloor * multiplier
		}
	}
	// Fewer drops can only lower the relaxation's multiplier, so the second floor is below the next one.
	for range 2 {
		if !s.startReduced(multiplier, floor) {
			return false
		}
		r := s.reduction
		r.solver.relax()
		multiplier, floor = r.solver.Slope(), usualFloor*r.solver.Slope()
		if s.passUp(); s.done() || r.suits(multiplier) || r.solver.done() && r.floor <= multiplier {
			s.duals.SetSide(multiplier, nil)
			r.solver.roundRelaxation()
			return true
		}
	}
	return false
}

// suits reports whether the floor leaves the searches room below a multiplier, and not much more.
func (r *reduction) suits(multiplier float64) bool {
	return lowestFloor*multiplier <= r.floor && r.floor <= highestFloor*multiplier
}

// reduce returns the problem reduced at a floor, or nil if that is not small enough to pay.
func (s *Solver) reduce(floor float64) *cover.Presolved {
	c, sampled := s.c, 0
	every := len(c.Cols)/reductionSample + 1
	for range c.Replaceable(s.m, floor, every) {
		sampled++
	}
	if float64(sampled*every) < s.opts.Tuning.LeastReduction*float64(len(c.Cols)) {
		return nil
	}
	b := c.Bounds()
	for j := range c.Replaceable(s.m, floor, 1) {
		b.Hi[j] = 0
	}
	return c.WithMaxWeight(math.Inf(1)).Presolve(s.m, b)
}

// startReduced starts a solver on the last reduction if that suits a multiplier, and else on a new one at a
// floor. It reports whether there is one, with a plan.
func (s *Solver) startReduced(multiplier, floor float64) bool {
	last, r := s.reduction, &reduction{floor: floor}
	if last != nil && last.suits(multiplier) {
		r.presolved, r.floor = last.presolved, last.floor
	} else if r.presolved = s.reduce(floor); r.presolved == nil {
		return false
	}
	opts := s.opts
	opts.Report = func(_, _ float64) { s.passUp() }
	inner := New(s.m, r.presolved.WithMaxWeight(s.c.MaxWeight), opts)
	inner.outer, inner.halted, inner.floor = s, s.done, r.floor
	if last != nil && last.presolved == r.presolved {
		inner.Inherit(last.solver)
	} else if last != nil {
		inner.learn(last.solver)
	}
	inner.hints = nil
	for _, x := range s.hints {
		inner.hints = append(inner.hints, r.presolved.Crush(x))
	}
	r.solver, s.reduction = inner, r
	// A search on the supply has no one multiplier.
	return (r.floor == 0 || classify(inner.c, opts.Tuning).method != spanning) && inner.Start(r.presolved.Crush(s.Plan()))
}

// passUp takes the reduction's plan and bound.
func (s *Solver) passUp() {
	r := s.reduction
	if r.solver.Cost() < s.Cost() {
		s.Try(r.presolved.Postsolve(r.solver.Plan()))
	}
	if r.floor == 0 {
		s.Raise(r.solver.bound)
	}
	s.Raise(r.solver.lagrangian)
}

// improveReduced searches the reduction. If that is solved, the drops that it lacks may still lead to a
// better plan, so the search goes on with all.
func (s *Solver) improveReduced() {
	inner := s.reduction.solver
	inner.Improve()
	if s.passUp(); !s.done() && inner.answered() && !s.overspent() {
		s.dualMultiplier, s.hints = inner.Slope(), nil
		s.relaxWhole()
		s.roundRelaxation()
		s.runRounds()
	}
}
