// Package solver is the default solver: it runs the engines on a presolved cover.
//
// A caller makes a [Solver], gives it a first plan, and calls [Solver.Relax] and then [Solver.Improve].
//
// Relax first looks for a simpler form of the problem: without its links, without its gaps, with its rows merged, by
// weight alone, or without the drops that resources replace. Such a form is a subproblem with a solver of its own,
// which passes its plans and bounds up. If no simpler form will do, Relax solves the relaxation that [relax.Choose]
// names, for a first bound.
//
// Improve runs the operators of package [operator] in rounds, until the gap is closed, the effort is spent, or the gap
// has stopped closing. Each operator says what share of the work it should have, and the one that is furthest behind
// its share runs next. Should the simpler form end without the answer, the solver goes on with the problem as it is.
//
// The tasks of a round depend only on what earlier rounds found, and their results are merged in a fixed order, so the
// plan is the same on any number of workers. Effort only decides after which round to stop.
//
// The other packages in this folder are the engines. Each has one method, and none of them knows the solver.
package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/supply"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// A Solver searches a problem for a good plan and a bound that proves it.
type Solver struct {
	opts   Options
	m      *work.Meter
	c      *cover.Problem
	traits operator.Traits
	rng    *rand.Rand
	budget
	lineage

	best     cover.Incumbent
	bound    float64
	branched float64 // the bound of branch and bound alone
	reported struct{ cost, bound float64 }

	root            relax.Root
	multiplier      float64   // of the side constraint, for the searches
	boundMultiplier float64   // the best that is known for a bound, perhaps from another solve; 0 if there is none
	linkPrices      []float64 // for the searches
	linkScales      []float64 // nil unless there are service levels, and duals

	// These are what the search starts from.
	origin        []int64   // what the first plan was made from, unless a better plan was given
	nearestPoint  []int64   // of the relaxation, at the nearest copies
	hints         [][]int64 // plans to polish when the relaxation is rounded
	earlierSupply supply.Search
	legacy        operator.Legacy

	operators *operator.Set // nil until the search has begun
	schedule  *schedule
}

// New returns a solver for a presolved problem.
func New(m *work.Meter, c *cover.Problem, opts Options) *Solver {
	opts.Tuning = opts.Tuning.WithDefaults()
	s := &Solver{
		opts: opts, m: m, c: c,
		traits: operator.TraitsOf(c, opts.Tuning),
		rng:    rand.New(rand.NewPCG(opts.Seed, 0)),
		budget: budget{start: m.Work(), paused: m.Work()},
		best:   cover.NewIncumbent(c).WithTarget(opts.CostTarget),
		bound:  c.Base,
		root:   relax.Root{Bound: math.Inf(-1)},
	}
	s.reported.cost = s.Cost()
	return s
}

// Inherit takes over what a finished solver has learnt of the same problem at another MaxWeight.
func (s *Solver) Inherit(from *Solver) {
	s.boundMultiplier, s.rng = from.Slope(), from.rng
	s.earlierSupply, s.forms, s.legacy = from.root.Supply, from.forms, from.legacy
	if from.root.Relaxation != nil {
		s.root.Relaxation = from.root.Relaxation.For(s.c)
	}
	if from.operators != nil {
		s.legacy = from.operators.Legacy()
	}
	if from.Plan() != nil {
		s.hints = append(s.hints, slices.Clone(from.Plan()))
	}
}

// Start makes the first plan from x, which it keeps. It buys what covers most for its price, and adds weight only where
// nothing is left to buy. If links are in the way, it buys what covers most for its share of them. It reports false if
// that gives no plan.
func (s *Solver) Start(x []int64) bool {
	c := s.c
	s.origin = x
	greedy := func(cost func(col *cover.Column) float64) bool {
		y := slices.Clone(x)
		rank := func(j int) float64 {
			if c.Cols[j].Weight > 0 {
				return math.Inf(1)
			}
			return cost(&c.Cols[j]) / c.Cols[j].Area()
		}
		return c.Repair(s.m, y, math.Inf(1), rank) && s.best.Try(s.m, y, 0)
	}
	return greedy(func(col *cover.Column) float64 { return col.Price }) || len(c.Links) > 0 && greedy(c.LinkShare)
}

// WarmStart takes an earlier plan, with its drops and without, as it is if it is valid, and keeps both to polish.
func (s *Solver) WarmStart(withDrops, purchases []int64) {
	s.hints = append(s.hints, withDrops, purchases)
	s.Try(withDrops)
	if s.c.Divisible { // Its plans list no drops, since those follow from the purchases.
		x := slices.Clone(purchases)
		s.c.Settle(s.m, x)
		s.Try(x)
	}
}

// Plan returns the best plan, which must not be changed, or nil.
func (s *Solver) Plan() []int64 { return s.best.Plan() }

// Cost returns the cost of the best plan, or +Inf.
func (s *Solver) Cost() float64 { return s.best.Cost() }

// Bound returns a cost that no plan is below. It is +Inf if there is none.
func (s *Solver) Bound() float64 { return s.bound }

// Slope returns what a unit more of MaxWeight saves in the relaxation, or 0 if that has not been solved.
func (s *Solver) Slope() float64 {
	switch {
	case s.inner != nil && s.inner.technique == tuning.Aggregation:
		return s.boundMultiplier
	case s.inner != nil:
		return s.inner.Slope()
	case s.root.Duals != nil:
		return s.root.Duals.Multiplier()
	}
	return 0
}

// Dense reports whether the problem's relaxation is too dense for the simplex method. It follows Relax.
func (s *Solver) Dense() bool { return s.innermost().root.Method == relax.ProximalPoint }

// Try takes a plan if it is valid and better.
func (s *Solver) Try(x []int64) {
	if s.best.Try(s.m, x, s.multiplier) {
		s.origin = nil
	}
}

// Raise takes a lower bound, and reports any progress.
func (s *Solver) Raise(bound float64) { s.raiseAt(bound, 0) }

// raiseAt takes a lower bound that holds with the side constraint priced at a multiplier.
func (s *Solver) raiseAt(bound, multiplier float64) {
	if bound > s.bound {
		s.bound = s.best.RoundBound(bound)
		s.c.Witness.CheckBound("the solver", s.bound)
	}
	if multiplier >= s.floor {
		s.parentBound = max(s.parentBound, bound-s.offset)
	}
	s.report()
}

// report passes any progress on, to the parent or else to the caller.
func (s *Solver) report() {
	was := &s.reported
	switch {
	case s.parent != nil:
		s.passUp()
	case s.Plan() != nil && (was.cost != s.Cost() || was.bound != s.bound):
		if was.cost != s.Cost() {
			s.tidy()
		}
		if s.opts.Report != nil {
			s.opts.Report(s.Cost(), s.bound)
		}
	}
	was.cost, was.bound = s.Cost(), s.bound
}

// tidy has the caller remove waste from the best plan, for as long as that makes it cheaper.
func (s *Solver) tidy() {
	for cheaper := s.opts.Tidy != nil; cheaper; {
		cheaper = s.best.Try(s.m, s.opts.Tidy(s.Plan()), s.multiplier)
	}
}

// prices returns the prices for the searches.
func (s *Solver) prices() cover.Prices {
	return cover.Prices{Multiplier: s.multiplier, Links: s.linkPrices, Scales: s.linkScales}
}

func (s *Solver) gap() float64 { return arith.RelativeGap(s.Cost(), s.bound) }

// answered reports whether the solver has all that was asked for.
func (s *Solver) answered() bool { return s.opts.Answered(s.Cost(), s.bound) }

// Interrupted reports whether the meter stopped before the solver had its answer.
func (s *Solver) Interrupted() bool { return s.m.Err() != nil && !s.answered() }

// done reports whether there is no point in going on, whatever effort is left.
func (s *Solver) done() bool {
	return s.m.Err() != nil || s.answered() || s.parent != nil && (s.parent.done() || s.abandoned())
}

// Relax takes the first bound, and its plainest rounding. If it leaves no plan, Improve may yet find one.
func (s *Solver) Relax() {
	defer s.resumeClock()()
	s.report()
	if s.Plan() == nil && s.plainlyInfeasible() {
		s.Raise(math.Inf(1))
	}
	s.relax()
}

// plainlyInfeasible reports whether one row, one link or the links together rule out every plan.
func (s *Solver) plainlyInfeasible() bool {
	return s.m.Spend(16*len(s.c.Cols)) && (s.c.Excluded(s.c.Bounds()) || s.linksConflict())
}

// relax relaxes the first simpler form that will do, and failing that the problem itself.
func (s *Solver) relax() {
	if s.done() {
		return
	}
	s.root.Method, s.root.Long = relax.Choose(s.c, s.opts.Tuning)
	if !s.simplify() && !s.done() {
		s.measure("relaxation", s.solveRoot)
	}
}

// Improve searches until the question is answered, the effort is spent, or the search has stopped making progress. It
// follows Relax.
func (s *Solver) Improve() { s.improve(s.opts.Effort, s.opts.Prove) }

// ImproveTo is Improve with another effort. It goes on from where the solver last stopped.
func (s *Solver) ImproveTo(effort float64) { s.improve(effort, s.opts.Prove) }

// improve goes on from where the solver last stopped, until it has had the given effort in all.
func (s *Solver) improve(effort float64, prove bool) {
	defer s.resumeClock()()
	s.opts.Effort, s.opts.Prove = effort, prove
	for s.inner != nil && !s.done() {
		s.inner.improve(effort, prove)
		if s.done() || !s.leaveInner() {
			return
		}
		s.relax()
	}
	if !s.done() {
		s.search()
	}
}
