// Package solver is the default solver: it runs the engines on a presolved cover.
//
// A caller makes a [Solver], gives it a first plan, and calls [Solver.Relax] and then [Solver.Improve].
//
// Relax first looks for a simpler form of the problem: without its links, without its gaps, with its rows merged, by weight
// alone, or without the drops that resources replace. Such a form is a subproblem with a solver of its own, which passes its plans and bounds up.
// If no simpler form will do, Relax solves the relaxation that [choose] names, for a first bound.
//
// Improve rounds the relaxation to plans, and then runs operators in rounds until the gap is closed, the effort is spent, or
// the gap has stopped closing. Each operator says what share of the work it should have, and the one that is furthest behind
// its share runs next. Should the simpler form end without the answer, the solver goes on with the problem as it is.
//
// The tasks of a round depend only on what earlier rounds found, and their results are merged in a fixed order, so the
// plan is the same on any number of workers. Effort only decides after which round to stop.
package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// A Solver searches a problem for a good plan and a bound that proves it.
type Solver struct {
	opts   Options
	m      *work.Meter
	c      *cover.Problem
	rng    *rand.Rand
	lumpy  bool // some column has a size above 1, so whole copies can cost far more than the relaxation
	banded bool // it is general and not lumpy, and its columns are short
	budget
	lineage

	best     cover.Incumbent
	bound    float64
	branched float64 // the bound of branch and bound alone
	reported struct{ cost, bound float64 }
	origin   []int64   // what the first plan was made from, unless a better plan was given
	hints    [][]int64 // plans to polish when the relaxation is rounded

	root       root
	multiplier float64 // of the side constraint, for the searches
	sampler    *lns.Sampler
	marginals  []float32 // of the decomposition, which guide the searches once there are any
	ascent     ascent
	schedule   *schedule // nil until the relaxation has been rounded
}

// New returns a solver for a presolved problem.
func New(m *work.Meter, c *cover.Problem, opts Options) *Solver {
	opts.Tuning = opts.Tuning.withDefaults()
	s := &Solver{
		opts: opts, m: m, c: c, rng: rand.New(rand.NewPCG(opts.Seed, 0)), budget: budget{columns: len(c.Cols), start: m.Work(), paused: m.Work()},
		best: cover.NewIncumbent(c).WithTarget(opts.Enough), bound: c.Base, root: root{bound: math.Inf(-1)},
	}
	s.lumpy = slices.ContainsFunc(c.Cols, func(col cover.Column) bool { return col.Size > 1 })
	s.banded = !s.lumpy && c.General() && banded(c)
	s.reported.cost, s.ascent.Solver = s.Cost(), s
	return s
}

// Inherit takes over what a finished solver has learnt of the same problem at another MaxWeight.
func (s *Solver) Inherit(from *Solver) {
	s.root.multiplier, s.root.earlier, s.rng, s.forms = from.Slope(), from.root.supply, from.rng, from.forms
	if from.root.relaxation != nil {
		s.root.relaxation = from.root.relaxation.For(s.c)
	}
	s.ascent.inherit(&from.ascent)
	if from.Plan() != nil {
		s.hints = append(s.hints, slices.Clone(from.Plan()))
	}
}

// Start makes the first plan from x, which it keeps, by buying what covers most for its price, and adding weight only where nothing
// is left to buy. If links are in the way, it buys what covers most for its share of them. It reports false if that gives no plan.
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
	if s.c.Divisible { // whose plans list no drops, since they follow from the purchases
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
	case s.inner != nil && s.inner.part == Aggregation:
		return s.root.multiplier
	case s.inner != nil:
		return s.inner.Slope()
	case s.root.duals != nil:
		return s.root.duals.Multiplier()
	}
	return 0
}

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

func (s *Solver) gap() float64 { return arith.RelativeGap(s.Cost(), s.bound) }

// answered reports whether the solver has all that was asked for.
func (s *Solver) answered() bool {
	// The cost is summed again for the caller, which needs a margin for rounding.
	const proven = arith.OptimalGap * 3 / 4
	if enough := s.opts.Enough; enough > 0 {
		return s.Cost() <= enough || s.bound > enough
	}
	if s.Plan() == nil {
		return math.IsInf(s.bound, 1)
	}
	return s.gap() <= max(s.opts.Gap, proven)
}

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
	if s.Plan() == nil && s.m.Spend(16*len(s.c.Cols)) && (s.c.Excluded(s.c.Bounds()) || s.linksConflict()) {
		s.Raise(math.Inf(1))
	}
	s.relax()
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

// relax relaxes the first simpler form that will do, and failing that the problem itself.
func (s *Solver) relax() {
	if s.done() {
		return
	}
	s.root.method, s.root.long = choose(s.c, s.opts.Tuning)
	if !s.simplify() && !s.done() {
		s.measure("relaxation", s.solveRoot)
	}
}

// Improve searches until the question is answered, the effort is spent, or the search has stopped making progress. It
// follows Relax.
func (s *Solver) Improve() { s.improve(s.opts.Effort, s.opts.Prove) }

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
