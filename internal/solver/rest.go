package solver

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
)

// A rest is what is left of a problem when its long columns are fixed, with a solver of its own.
// Every plan that it finds goes to the outer solver.
type rest struct {
	outer     *Solver
	presolved *cover.Presolved // nil if the copies leave no plan
	// solver minimises the cost, once there is a plan within the side constraint. Until then
	// it minimises the weight, and weighing is set.
	solver   *Solver
	weighing *cover.Presolved
	hint     []int64 // a plan of the outer problem to start from, or nil
}

// fix returns the rest for some copies of the long columns, with a first plan.
func (s *Solver) fix(copies, hint []int64) *rest {
	r, b := &rest{outer: s, hint: hint}, s.c.Bounds()
	for i, j := range s.structure.long {
		b.Lo[j], b.Hi[j] = copies[i], copies[i]
	}
	if s.c.Tighten(s.m, b) {
		r.presolved = s.c.Presolve(s.m, b)
	}
	if r.presolved == nil {
		return r
	}
	c := &r.presolved.Problem
	if slices.ContainsFunc(c.Cols, func(col cover.Column) bool { return col.Price > 0 }) && r.startCosting(make([]int64, len(c.Cols))) {
		return r
	}
	if r.weighing = byWeight(s.m, c); r.weighing != nil {
		r.solver = r.newSolver(&r.weighing.Problem, weightTarget(c))
		if !r.solver.Start(make([]int64, len(r.weighing.Cols))) {
			return &rest{outer: s} // presolve has left out the drops that are too heavy
		}
		r.takeHint()
	}
	return r
}

func (r *rest) newSolver(c *cover.Problem, enough float64) *Solver {
	opts := r.outer.opts
	opts.Gap, opts.Enough, opts.Seed, opts.Report = 0, enough, r.outer.rng.Uint64(), func(_, _ float64) { r.report() }
	if enough > 0 {
		opts.Content = 0
	}
	s := New(r.outer.m, c, opts)
	s.outer = r.outer
	s.halted = func() bool { return r.outer.done() || r.bound() >= r.outer.best.Cutoff() }
	return s
}

// startCosting starts the solver for the cost from x, and reports whether that gives a plan.
func (r *rest) startCosting(x []int64) bool {
	r.solver, r.weighing = r.newSolver(&r.presolved.Problem, 0), nil
	if !r.solver.Start(x) {
		return false
	}
	r.takeHint()
	return true
}

func (r *rest) takeHint() {
	if r.hint == nil {
		return
	}
	x := r.presolved.Crush(r.hint)
	if r.weighing != nil {
		x = r.weighing.Crush(x)
	}
	r.solver.hints = append(r.solver.hints, x)
}

// solvable reports whether there is a solver with a plan.
func (r *rest) solvable() bool { return r.solver != nil && r.solver.Plan() != nil }

// plan returns the best plan of the rest, in the terms of the presolved problem.
func (r *rest) plan() []int64 {
	if r.weighing != nil {
		return r.weighing.Postsolve(r.solver.Plan())
	}
	return r.solver.Plan()
}

// feasible reports whether the best plan keeps the side constraint.
func (r *rest) feasible() bool {
	return r.solvable() && (r.weighing == nil || r.solver.Cost() <= r.presolved.MaxWeight)
}

// report passes the best plan to the outer solver.
func (r *rest) report() {
	if r.feasible() && (r.weighing != nil || r.solver.Cost() < r.outer.Cost()) {
		r.outer.Try(r.presolved.Postsolve(r.plan()))
		r.outer.Raise(r.outer.bound)
	}
}

// bound returns a cost that no plan with these copies is below. It is 0 if the meter has stopped.
func (r *rest) bound() float64 {
	switch {
	case r.outer.m.Err() != nil:
		return 0
	case r.presolved == nil || r.weighing != nil && r.solver.bound > r.solver.opts.Enough:
		return math.Inf(1)
	case r.weighing != nil:
		return r.presolved.Base
	}
	return r.solver.bound
}

// excess returns by how much the weight of the relaxation, and that of the best plan, exceed the
// side constraint. Both are NaN if that is not known.
func (r *rest) excess() (relaxed, planned float64) {
	if r.weighing == nil || !r.solvable() {
		return math.NaN(), math.NaN()
	}
	relaxed = r.solver.Cost()
	if r.solver.linear >= r.solver.c.Base {
		relaxed = r.solver.linear
	}
	return relaxed - r.presolved.MaxWeight, r.solver.Cost() - r.presolved.MaxWeight
}

// relax takes the first bound.
func (r *rest) relax() {
	if r.solvable() && !r.solver.begun {
		r.solver.relax()
		r.report()
	}
}

// search goes on until the rest has had the given effort in all. With none, it only rounds the
// relaxation.
func (r *rest) search(effort float64, prove bool) {
	r.relax()
	if !r.solvable() {
		return
	}
	r.solver.resume(effort, prove)
	r.report()
	if r.weighing != nil && r.feasible() && r.presolved.Cost(r.plan()) > r.presolved.Base && r.startCosting(r.plan()) {
		r.search(effort, prove)
	}
}

// longCopies returns the copies of the long columns in x.
func (s *Solver) longCopies(x []int64) []int64 {
	copies := make([]int64, len(s.structure.long))
	for i, j := range s.structure.long {
		copies[i] = x[j]
	}
	return copies
}
