package solver

import (
	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/simplex"
	"github.com/resall/resall/internal/work"
)

// A root is the form of the problem on which branch and bound runs. It has the same optimum.
type root struct {
	c          *cover.Problem
	relaxation cover.Relaxation
	plan       func(m *work.Meter, x []int64) []int64 // turns one of its plans into the solver's
	admits     func(x []int64) bool                   // if not nil, which of its plans are valid
}

// ownRoot returns the solver's own form.
func (s *Solver) ownRoot() *root {
	return &root{c: s.c, relaxation: s.relaxation, plan: func(_ *work.Meter, x []int64) []int64 { return x[:len(s.c.Cols)] }}
}

// branchRoot returns the form to branch on. The first time it chooses it, and starts the tree afresh if
// that is not the solver's own.
func (s *Solver) branchRoot() *root {
	if s.root != nil {
		return s.root
	}
	c, r := s.c, s.ownRoot()
	if lp, ok := s.relaxation.(*simplex.Relaxation); ok {
		if counted := c.WithCounts(s.m); counted != nil {
			r.c, r.relaxation = counted, lp.Extended(s.m, counted)
		}
	} else if p := s.projection; p != nil {
		r = &root{p.Resources, p.Relaxation(), p.Plan, p.Admits}
	} else if s.structure.method == plain && c.Constrained() && !c.Divisible && len(c.Cols) > smallColumns && s.duals.Binding() <= factorisedRows {
		// The flow would search for the multiplier at every node, which takes longer than to factorise so few rows.
		if p := c.Presolve(s.m, c.Undominated(s.m)); p != nil {
			r = &root{c: &p.Problem, relaxation: simplex.New(&p.Problem), plan: func(_ *work.Meter, x []int64) []int64 { return p.Postsolve(x) }}
		}
	}
	if r.c != c {
		s.tree = branch.New(s.bound, s.dualMultiplier)
	}
	s.root = r
	return r
}

// branch runs a round of branch and bound, with the given work for each worker.
func (s *Solver) branch(workers int, units int64) {
	if !s.structure.branches() || s.relaxation == nil { // a proof needs an exact relaxation
		s.structure = classify(s.c, Tuning{Without: LongColumns})
		s.relaxation = s.structure.relaxation(s.c)
	}
	r := s.branchRoot()
	var tasks []task
	for _, w := range s.tree.Begin(s.best.For(r.c).Admitting(r.admits), r.relaxation, workers) {
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			if best := w.Run(m, units); best.Plan() != nil && best.Cost() < s.Cost() {
				return cover.Patch{X: r.plan(m, best.Plan())}
			}
			return cover.Patch{}
		})
	}
	s.round(tasks...)
	s.tree.End()
	if s.m.Err() == nil {
		s.Raise(s.tree.Bound(&s.best))
	}
}
