package solver

import (
	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/flow"
	"github.com/resall/resall/internal/knapsack"
	"github.com/resall/resall/internal/mountain"
)

// Relax solves the linear relaxation for a first bound, and rounds it to plans. If the solver has no
// plan, it searches until it has one, its bound is infinite, or it has spent its effort.
func (s *Solver) Relax() {
	if s.Plan() == nil {
		s.findPlan()
	}
	if s.Plan() != nil && !s.begun {
		s.relax()
	}
	if s.Plan() != nil {
		s.roundRelaxation()
	}
}

// multiplierSearch returns the search for the first bound of a problem like the solver's own.
func (s *Solver) multiplierSearch(c *cover.Problem) cover.MultiplierSearch {
	search := cover.MultiplierSearch{
		Guess: s.dualMultiplier, Stride: inheritedStride, Tolerance: rootTolerance, Cutoff: s.best.Cutoff(), Until: s.m.Work() + s.quota()/relaxParts,
	}
	if s.large() {
		search.Tolerance = min(rootTolerance/(s.opts.Portion*s.opts.Portion), loosestTolerance) // a small portion is better spent on the plan
	}
	if s.dualMultiplier == 0 && c.Constrained() && s.Plan() != nil {
		search.Guess, search.Stride = c.GuessMultiplier(s.m, s.Cost()), guessedStride
	}
	return search
}

// relax takes the first bound, and its plainest rounding.
func (s *Solver) relax() {
	defer func() { s.paused = s.m.Work() }()
	s.begun = true
	s.Raise(s.bound)
	if !s.done() && s.opts.Enough > 0 && s.c.Constrained() {
		// That often shows at once that a cost is enough. If not, it would only mislead the guess of the multiplier.
		if x := s.c.DropLargest(s.m); s.c.Mend(s.m, x, 0) && s.c.Cost(x) <= s.opts.Enough {
			s.Try(x)
		}
	}
	if !s.done() {
		s.solveRows()
	}
	if s.done() {
		return
	}
	if s.relaxation == nil {
		s.structure = classify(s.c, s.opts.Tuning)
	}
	switch {
	case s.structure.method == spanning:
		s.search = s.newSpanningSearch()
		s.search.relax()
	case !s.reduces() || !s.relaxReduced():
		s.reduction = nil
		s.relaxWhole()
	}
}

// relaxWhole is relax by the relaxation of all columns.
func (s *Solver) relaxWhole() {
	c, m := s.c, s.m
	// A plan of the outer problem may have bought its way out of weight at the floor.
	bounds := c.AffordableBounds(s.Cost() + s.floor*c.MaxWeight)
	search, began := s.multiplierSearch(c), m.Work()
	blocks := s.relaxation == nil && s.chooseRelaxation(bounds, search)
	switch s.structure.method {
	case staged:
		search.Tolerance, search.Until = stagedTolerance, m.Work()+s.quota()
	case general, priced:
		search.Tolerance, search.Until = pricedTolerance, m.Work()+s.quota()
	case plain:
		if s.structure.long != nil {
			search.Until = m.Work() + s.quota()
		}
	}
	relaxed := s.relaxation.Solve(m, bounds, search)
	if blocks {
		s.relaxation = s.relaxation.For(c) // the whole flow, in less memory
	}
	if !s.takeRelaxed(relaxed) {
		return
	}
	if blocks && s.gap() < wideGap { // what the blocks lose at their edges matters then
		search.Guess, search.Stride, search.Until = s.multiplier, refiningStride, m.Work()+s.quota()
		if !s.takeRelaxed(s.relaxation.Solve(m, bounds, search)) {
			return
		}
	}
	quick := m.Work()-began < quickRelax
	if s.multiplier > 0 && s.structure.flows() {
		search.Guess = s.multiplier
		search.Stride, search.Tolerance = refiningStride, arith.OptimalGap/4
		if !s.unsettled && s.structure.method != staged && s.gap() < refiningGap && !s.takeRelaxed(s.relaxation.Solve(m, bounds, search)) {
			return
		}
	}
	s.relaxation = s.relaxation.For(c) // which lets go of its scratch memory
	s.tree = branch.New(s.bound, search.Guess)
	if s.structure.method == plain && c.Constrained() {
		s.projection = mountain.Project(m, c)
	}
	if quick && s.uses(Branching) && s.structure.branches() {
		s.branch(1, quickFinish)
	}
	if !s.done() && len(c.Need) <= knapsack.FewRows && !c.Constrained() && s.structure.flows() {
		x, bound := knapsack.Rows(m, c, s.duals, s.best.Cutoff(), m.Work()+rowsQuota)
		s.Try(x)
		if m.Err() == nil {
			s.Raise(bound)
		}
	}
}

// chooseRelaxation sets the relaxation that suits the structure and the size, and reports whether it is in blocks.
func (s *Solver) chooseRelaxation(bounds cover.Bounds, search cover.MultiplierSearch) (blocks bool) {
	var r *flow.Relaxation
	switch t := s.opts.Tuning; {
	case s.structure.method == staged:
		if r = flow.NewIfShort(s.m, s.c, bounds, search.Guess, int(activeRows*float64(t.LongRows)), search.Until); r != nil {
			s.structure.method = plain
		}
	case s.structure.method == plain && len(s.c.Cols) >= blockedRegions*t.RegionColumns:
		r = flow.NewBlocked(s.m, s.c, len(s.c.Cols)/t.RegionColumns, s.opts.Workers)
		blocks = r != nil
	}
	if s.relaxation = r; r == nil {
		s.relaxation = s.structure.relaxation(s.c)
	}
	return blocks
}

// takeRelaxed takes the relaxation's bound and its plainest rounding, and reports whether there is
// more to do.
func (s *Solver) takeRelaxed(relaxed cover.Relaxed) bool {
	m := s.m
	s.relaxed, s.unsettled = relaxed, !relaxed.Settled()
	s.raiseAt(s.relaxed.Bound(), s.relaxed.Duals().Multiplier())
	if !s.relaxed.Solved() || m.Err() != nil {
		return false
	}
	duals := *s.relaxed.Duals() // so that they do not hold on to the rest
	s.setDuals(&duals, s.relaxed.Bound())
	if x := s.relaxed.Rounded(m); x != nil && s.c.Mend(m, x, s.multiplier) {
		// The plan for a higher service level may cost more, and yet be the better start: windows soon
		// turn the weight that it leaves into savings.
		worth := func(x []int64) float64 { return s.c.Cost(x) + s.multiplier*s.c.Weight(x) }
		if s.carried = s.large() && s.opts.Portion < 1 && s.Plan() != nil && !s.overspent() && worth(s.Plan()) < worth(x); !s.carried {
			s.Try(x)
		}
	}
	s.Raise(s.bound)
	return !s.done()
}

// setDuals takes the duals and the bound of the linear relaxation.
func (s *Solver) setDuals(d *cover.Duals, bound float64) {
	s.duals, s.linear, s.multiplier, s.dualMultiplier, s.sampler = d, bound, d.Multiplier(), d.Multiplier(), nil
}
