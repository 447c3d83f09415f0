package solver

import (
	"cmp"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/knapsack"
	"github.com/resall/resall/internal/solver/projection"
	"github.com/resall/resall/internal/solver/supply"
)

// A root is the linear relaxation of a solver's whole problem, and what solving it has shown.
type root struct {
	method     method
	long       []int // the columns that the method sets apart
	relaxation cover.Relaxation
	supply     supply.Search // in place of the relaxation, if that is the method
	earlier    supply.Search // of the last solve in a series, until this one has its own

	duals      *cover.Duals           // nil until it has been solved
	bound      float64                // or -Inf
	multiplier float64                // the best that is known, perhaps from another solve or from the decomposition; 0 if there is none
	settled    bool                   // it had work enough, so searches can solve it again
	work       int64                  // that it took
	mountain   *projection.Projection // if the problem is a mountain
	nearest    []int64                // its point at the nearest copies, until that has been polished
}

// multiplierSearch returns the search for the first bound of a problem like the solver's own.
func (s *Solver) multiplierSearch(c *cover.Problem) cover.MultiplierSearch {
	const (
		// The first stride is short from another solve's multiplier, and longer from a guess.
		knownStride, guessedStride = 1.2, 1.4
		// The tolerance is on the bound, relative to it. On a large problem the work is better spent on the plan.
		tolerance, largeTolerance = 1e-4, 5e-4
	)
	search := cover.MultiplierSearch{Guess: s.root.multiplier, Stride: knownStride, Tolerance: tolerance, Cutoff: s.best.Cutoff(), Until: s.m.Work() + s.quota()}
	if s.regionCount() > 1 {
		search.Tolerance = min(largeTolerance/(s.opts.Portion*s.opts.Portion), narrowGap)
	}
	if search.Guess == 0 && c.Constrained() && s.Plan() != nil {
		search.Guess, search.Stride = c.GuessMultiplier(s.m, s.Cost()), guessedStride
	}
	return search
}

// solveRoot takes the first bound of the problem as it is, and the plainest rounding.
func (s *Solver) solveRoot() {
	const refiningStride = 1.01
	s.shortcuts()
	switch {
	case s.done():
		return
	case s.root.method == supplySearch && s.Plan() != nil:
		s.root.supply, s.root.earlier = supply.New(s.m, s.c, s.root.long, supplyHost{s}, s.root.earlier), nil
		if duals := s.root.supply.Relax(); duals != nil {
			s.setDuals(duals, duals.Bound(s.c, s.c.Bounds()))
		}
		return
	case s.root.relaxation == nil:
		s.root.relaxation = s.root.method.relaxation(s.c, s.opts)
	}
	// A plan of the parent of a reduction may have bought its way out of weight at the floor.
	bounds, search := s.c.AffordableBounds(s.Cost()+s.leastMultiplier()*s.c.MaxWeight), s.multiplierSearch(s.c)
	s.solveRelaxation(bounds, search)
	// A plan that is this near may be optimal. To show that takes the exact multiplier, and the whole flow where it was in blocks.
	inexact := s.multiplier > 0 && !s.c.General() && s.gap() < narrowGap || s.root.method == blockedFlow && s.gap() < wideGap
	if inexact && s.root.settled && !s.done() {
		search.Guess, search.Stride, search.Until = cmp.Or(s.multiplier, search.Guess), refiningStride, s.m.Work()+s.quota()
		if s.gap() < narrowGap {
			search.Tolerance = arith.OptimalGap / 4
		}
		s.solveRelaxation(bounds, search)
	}
	s.root.multiplier = cmp.Or(s.root.multiplier, search.Guess)
	if s.root.method.network() && s.c.Constrained() && !s.done() {
		s.root.mountain = projection.Project(s.m, s.c)
	}
}

// shortcuts tries what answers some questions without any relaxation.
func (s *Solver) shortcuts() {
	c := s.c
	if s.opts.Enough > 0 && c.Constrained() {
		// The largest drops often show at once that a cost is enough. If not, they would only mislead the guess of the multiplier.
		if x := c.DropLargest(s.m); c.Mend(s.m, x, 0) && c.Cost(x) <= s.opts.Enough {
			s.Try(x)
			s.report()
		}
	}
	if x, bound := knapsack.EachRow(s.m, c, s.best.Granularity(), s.m.Work()+s.quota()/4); x != nil {
		s.Try(x)
		s.Raise(bound)
	}
}

// solveRelaxation solves the relaxation, and takes its bound, its duals and its plainest rounding.
func (s *Solver) solveRelaxation(bounds cover.Bounds, search cover.MultiplierSearch) {
	m, began := s.m, s.m.Work()
	relaxed := s.root.relaxation.Solve(m, bounds, search)
	s.raiseAt(relaxed.Bound(), relaxed.Duals().Multiplier())
	if !relaxed.Solved() || m.Err() != nil {
		return
	}
	duals := *relaxed.Duals() // a copy, which does not hold on to the rest
	s.setDuals(&duals, relaxed.Bound())
	s.root.settled, s.root.work = relaxed.Settled(), m.Work()-began
	if x := relaxed.Rounded(m); x != nil && s.c.Mend(m, x, s.multiplier) {
		s.Try(x)
	}
	s.report()
	if !s.answered() || s.parent != nil {
		s.root.nearest = relaxed.Nearest()
		s.root.relaxation = s.root.relaxation.For(s.c) // which lets go of its scratch memory, and joins any blocks
	}
}

func (s *Solver) setDuals(d *cover.Duals, bound float64) {
	s.root.duals, s.root.bound, s.root.multiplier, s.multiplier, s.sampler = d, bound, d.Multiplier(), d.Multiplier(), nil
}

// linearGap returns the gap to the linear relaxation, which says how much whole copies matter.
func (s *Solver) linearGap() float64 { return arith.RelativeGap(s.Cost(), s.root.bound) }
