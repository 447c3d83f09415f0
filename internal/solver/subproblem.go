package solver

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/tuning"
)

// A form is a problem that stands in for its parent.
type form interface {
	// Postsolve returns the parent's plan for a plan of the form, and Crush goes the other way. Neither need be valid.
	Postsolve(x []int64) []int64
	Crush(y []int64) []int64
}

// fixing is the technique of a form that has some of its parent's columns fixed, and so says nothing of other plans.
const fixing tuning.Technique = 0

// A lineage is a solver's place among subproblems. Every subproblem is a form of its parent's problem, with a
// solver of its own that passes plans and bounds up as it finds them.
type lineage struct {
	parent    *Solver
	form      form
	technique tuning.Technique // that made the form
	offer     func(x []int64)  // gives the parent a plan, after postsolve

	// A bound of the subproblem, less the offset, holds for the parent if the side constraint was priced at the floor or
	// above. The best such bound is parentBound.
	floor, offset float64
	parentBound   float64
	refused       bool // the best plan is not valid for the parent, and is better than the parent's

	inner *Solver                      // if not nil, the simpler form that is searched in place of the problem
	tried tuning.Technique             // the simpler forms that are not to be tried again
	forms map[tuning.Technique]*Solver // the latest of each, which the next solve of a series starts from
}

// subproblem returns the solver of a form of the problem. None of its bounds holds for the parent until its floor is
// set.
func (s *Solver) subproblem(technique tuning.Technique, f form, c *cover.Problem, opts Options) *Solver {
	sub := New(s.m, c, opts)
	sub.lineage = lineage{parent: s, form: f, technique: technique, offer: s.Try, floor: math.Inf(1)}
	for _, x := range s.hints {
		sub.hints = append(sub.hints, f.Crush(x))
	}
	return sub
}

// passUp offers the parent the best plan, if it is new, and the bound. That work is not counted against the subproblem,
// which so searches just as it would on its own.
func (s *Solver) passUp() {
	began, parent := s.m.Work(), s.parent
	if s.Cost() < s.reported.cost && (s.Cost()-s.offset < parent.Cost() || s.technique == tuning.Weighing) {
		x := s.form.Postsolve(s.Plan())
		cost := parent.c.Cost(x)
		s.offer(x)
		s.refused = s.technique&(tuning.LazyLinks|tuning.LazyGaps) != 0 && parent.Cost() > cost
	}
	if s.technique == tuning.Weighing && s.bound > s.opts.CostTarget && s.m.Err() == nil {
		s.parentBound = math.Inf(1)
	}
	parent.Raise(s.parentBound)
	s.start += s.m.Work() - began
}

// abandoned reports whether a subproblem is of no more use to its parent: its fixed columns rule out a better plan, or
// its best plan breaks what it leaves out. That counts once its search has run its usual course, and after its opening
// if the repair has spoilt the plan or there are service levels, which slow a search very little.
func (s *Solver) abandoned() bool {
	const hopeless = 1.5 // After a repair that adds less, the form's later plans have made good starts.
	if s.technique == fixing {
		return s.bound >= s.parent.best.Cutoff()
	}
	if !s.refused {
		return false
	}
	searching := s.innermost()
	return searching.usualIsOver || searching.opened && (s.parent.Cost() > hopeless*s.Cost() || s.parent.traits.Levels)
}

// leaveInner reports whether the solver has to go on without its simpler form, whose search has ended. That is so if
// the form is abandoned, or if it is solved and a gap is left. Effort has no say in it, so more effort only adds
// rounds.
func (s *Solver) leaveInner() bool {
	inner := s.inner
	if !inner.answered() && !inner.abandoned() {
		return false
	}
	// The rows that were merged are too many to be worth a search for the last percent.
	if inner.technique == tuning.Aggregation && s.gap() < operator.WideGap && !s.opts.Prove && !s.traits.Small() {
		return false
	}
	if inner.refused && inner.innermost().usualIsOver { // The problem itself is no easier than the form was.
		s.opts.TolerableGap = max(s.opts.TolerableGap, inner.gap()+operator.NarrowGap/2)
	}
	s.learn(inner)
	s.inner = nil
	return true
}

// learn takes the multiplier and the plan of a simpler form that will not do, as a start.
func (s *Solver) learn(from *Solver) {
	if from.Plan() != nil && from.technique != tuning.Weighing {
		s.boundMultiplier = from.Slope()
		s.hints = append(s.hints, from.form.Postsolve(from.Plan()))
	}
	if from.technique == tuning.LazyLinks {
		s.limitByLinks()
	}
}

// limitByLinks cuts each column's limit to the whole copies that the links allow, which tightens every relaxation.
// Presolve leaves that undone, so that the form without links is the very problem that the caller would have posed
// without them.
func (s *Solver) limitByLinks() {
	b, limited := s.c.Bounds(), *s.c
	if !s.c.LimitByLinks(s.m, b) || s.m.Err() != nil {
		return
	}
	limited.Cols = slices.Clone(s.c.Cols)
	for j, most := range b.Hi {
		limited.Cols[j].Limit = most
	}
	s.c, s.best = &limited, s.best.Within(&limited)
}

// leastMultiplier returns the multiplier below which a bound is of no use.
func (s *Solver) leastMultiplier() float64 {
	if math.IsInf(s.floor, 1) {
		return 0
	}
	return s.floor
}

// innermost returns the solver that does the searching.
func (s *Solver) innermost() *Solver {
	for s.inner != nil {
		s = s.inner
	}
	return s
}

// outermost returns the solver of the caller's problem.
func (s *Solver) outermost() *Solver {
	for s.parent != nil {
		s = s.parent
	}
	return s
}

// fix returns the subproblem in which some columns have given copies, with a first plan if a greedy pass finds one.
// It is nil if the copies plainly leave no plan, or if the meter has stopped.
func (s *Solver) fix(cols []int, copies []int64) *Solver {
	b := s.c.Bounds()
	for i, j := range cols {
		b.Lo[j], b.Hi[j] = copies[i], copies[i]
	}
	if !s.c.Tighten(s.m, b) {
		return nil
	}
	form := s.c.Presolve(s.m, b)
	if form == nil {
		return nil
	}
	opts := s.opts
	opts.Gap, opts.CostTarget, opts.Seed = 0, 0, s.rng.Uint64()
	sub := s.subproblem(fixing, form, &form.Problem, opts)
	if form.Priced() {
		sub.Start(make([]int64, len(form.Cols)))
	}
	sub.paused = s.m.Work()
	return sub
}
