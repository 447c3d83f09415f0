package solver

import (
	"cmp"
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/knapsack"
	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/projection"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/solver/supply"
)

// multiplierSearch returns the search for the first bound of a problem like the solver's own.
func (s *Solver) multiplierSearch(c *cover.Problem) cover.MultiplierSearch {
	const (
		knownStride    = 1.2  // The first stride is short from another solve's multiplier.
		guessedStride  = 1.4  // It is longer from a guess.
		tolerance      = 1e-4 // The bound may be this far under its best, relative to it.
		largeTolerance = 5e-4 // On a large problem the work is better spent on the plan.
	)
	search := cover.MultiplierSearch{
		Guess: s.boundMultiplier, Stride: knownStride, Tolerance: tolerance,
		Cutoff: s.best.Cutoff(), Until: s.m.Work() + s.quota(),
	}
	if s.traits.Regions > 1 {
		search.Tolerance = min(largeTolerance/(s.opts.Portion*s.opts.Portion), operator.NarrowGap)
	}
	if search.Guess == 0 && c.Constrained() && s.Plan() != nil {
		search.Guess, search.Stride = c.GuessMultiplier(s.m, s.Cost()), guessedStride
	}
	return search
}

// solveRoot takes the first bound of the problem as it is, and the plainest rounding.
func (s *Solver) solveRoot() {
	s.shortcuts()
	switch {
	case s.done():
		return
	case s.root.Method == relax.SupplySearch && s.Plan() != nil:
		s.relaxSupply()
		return
	case s.root.Relaxation == nil:
		s.root.Relaxation = s.root.Method.New(s.c, s.opts.Tuning, s.opts.Workers)
	}
	// A plan of the parent of a reduction may have bought its way out of weight at the floor.
	bounds := s.c.AffordableBounds(s.Cost() + s.leastMultiplier()*s.c.MaxWeight)
	search := s.multiplierSearch(s.c)
	s.solveRelaxation(bounds, search)
	if s.worthRefining() {
		const refiningStride = 1.01 // The multiplier is all but known.
		search.Guess, search.Stride = cmp.Or(s.multiplier, search.Guess), refiningStride
		search.Until = s.m.Work() + s.quota()
		if s.gap() < operator.NarrowGap {
			search.Tolerance = arith.OptimalGap / 4
		}
		s.solveRelaxation(bounds, search)
	}
	s.boundMultiplier = cmp.Or(s.boundMultiplier, search.Guess)
	if s.root.Method.Network() && s.c.Constrained() && !s.done() {
		s.root.Mountain = projection.Project(s.m, s.c)
	}
}

// worthRefining reports whether the plan is so near the bound that it may be optimal. To show that takes the exact
// multiplier, and the whole flow where it was solved in blocks.
func (s *Solver) worthRefining() bool {
	roughMultiplier := s.multiplier > 0 && !s.c.General() && s.gap() < operator.NarrowGap
	inBlocks := s.root.Method == relax.BlockedFlow && s.gap() < operator.WideGap
	return (roughMultiplier || inBlocks) && s.root.Settled && !s.done()
}

// relaxSupply begins the search on the supply, which stands in for the relaxation.
func (s *Solver) relaxSupply() {
	s.root.Supply = supply.New(s.m, s.c, s.root.Long, supplyHost{s}, s.earlierSupply)
	s.earlierSupply = nil
	if duals := s.root.Supply.Relax(); duals != nil {
		s.setDuals(duals, duals.Bound(s.c, s.c.Bounds()))
	}
}

// shortcuts tries what answers some questions without any relaxation.
func (s *Solver) shortcuts() {
	c := s.c
	if s.opts.CostTarget > 0 && c.Constrained() {
		// The largest drops often show at once that a cost is enough. If they do not, their plan would only mislead the
		// guess of the multiplier.
		x := c.DropLargest(s.m)
		if c.Mend(s.m, x, 0) && c.Cost(x) <= s.opts.CostTarget {
			s.Try(x)
			s.report()
		}
	}
	if x, bound := knapsack.EachRow(s.m, c, s.best.Granularity(), s.m.Work()+s.quota()/4); x != nil {
		s.Try(x)
		s.Raise(bound)
	}
}

// linksConflict reports whether the links alone are proven to leave no plan. Counted in copies and without the rows,
// that shows however large or uneven the amounts are.
func (s *Solver) linksConflict() bool {
	const share = 50 // It may take one part in this many of the quota.
	if len(s.c.Links) < 2 {
		return false
	}
	links := s.c.WithoutRows()
	search := cover.MultiplierSearch{Cutoff: math.Inf(1), Until: s.m.Work() + s.quota()/share}
	return math.IsInf(simplex.New(links).Solve(s.m, links.Bounds(), search).Bound(), 1)
}

// solveRelaxation solves the relaxation, and takes its bound, its duals and its plainest rounding.
func (s *Solver) solveRelaxation(bounds cover.Bounds, search cover.MultiplierSearch) {
	m, began := s.m, s.m.Work()
	relaxed := s.root.Relaxation.Solve(m, bounds, search)
	s.raiseAt(relaxed.Bound(), relaxed.Duals().Multiplier())
	if !relaxed.Solved() || m.Err() != nil {
		return
	}
	duals := *relaxed.Duals() // A copy does not hold on to the rest of the solve.
	s.setDuals(&duals, relaxed.Bound())
	s.root.Settled, s.root.Work = relaxed.Settled(), m.Work()-began
	if s.c.General() && (!s.traits.LargeCopies || s.root.Method == relax.ProximalPoint) {
		s.Raise(duals.HeadCountBound(m, s.c))
	}
	if x := relaxed.Rounded(m); x != nil && s.c.Mend(m, x, s.multiplier) {
		s.Try(x)
	}
	s.report()
	if !s.answered() || s.parent != nil {
		s.nearestPoint = relaxed.Nearest()
		s.root.Relaxation = s.root.Relaxation.For(s.c) // This lets go of its scratch memory, and joins any blocks.
	}
}

func (s *Solver) setDuals(d *cover.Duals, bound float64) {
	s.root.Duals, s.root.Bound = d, bound
	s.multiplier, s.boundMultiplier = d.Multiplier(), d.Multiplier()
	s.linkPrices = d.Links()
	if s.traits.Levels {
		s.linkScales = s.c.LinkScales(s.m)
	}
}
