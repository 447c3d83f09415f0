// Package solver schedules the searches that together are the default solver.
//
// A solve has three phases. A greedy sweep gives a first plan. The linear relaxation gives
// a first bound, and is rounded to better plans. Then operators run in rounds: branch and
// bound, ascent on the dual decomposition, dives and plunges, and large-neighbourhood search.
// Where many jobs are cheaper to serve than to drop, the last two phases work on a reduction without them.
//
// Operator selection is adaptive, as in Ropke and Pisinger, "An Adaptive Large Neighborhood
// Search Heuristic for the Pickup and Delivery Problem with Time Windows", Transportation
// Science 40 (2006), but deterministic. An operator's share of the work is
//
//	prior + rewardShares · reward / Σ rewards
//
// where its reward is a moving average of the gap that it has closed for its work.
//
// The tasks of a round depend only on what earlier rounds found, and their results are
// merged in a fixed order, so the plan is the same on any number of workers. Effort only
// decides after which round to stop.
package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/lns"
	"github.com/resall/resall/internal/mountain"
	"github.com/resall/resall/internal/work"
)

// Options steer one solve.
type Options struct {
	Effort  float64 // multiplies the work
	Portion float64 // of the work that this solve gets, where a call makes several
	Seed    uint64
	Workers int

	Gap     float64 // stop at this relative gap
	Prove   bool    // go on until the gap is closed, whatever the effort
	Enough  float64 // if positive, in place of Gap: stop on knowing whether some plan costs no more
	Content float64 // a gap at which a problem too large to finish is not worth more rounds

	Report func(cost, bound float64) // called, if not nil, when either has improved
	Tuning Tuning
}

// A Solver searches a problem for a good plan and a bound that proves it.
type Solver struct {
	opts  Options
	m     *work.Meter
	start int64 // the meter's work at the outset
	c     *cover.Problem
	rng   *rand.Rand

	best           cover.Incumbent
	bound          float64
	reported       struct{ cost, bound float64 }
	multiplier     float64   // for the searches
	dualMultiplier float64   // of the best relaxation
	hints          [][]int64 // plans to polish once there is a sampler

	// floor is the least multiplier at which a bound holds for the outer solver, and lagrangian the best such bound.
	floor, lagrangian float64
	reduction         *reduction // if not nil, what is searched in place of the problem

	structure structure
	search    longSearch  // if the long columns span every row
	halted    func() bool // if not nil, a reason to stop that the solver cannot see
	outer     *Solver     // if not nil, the solver of whose problem this is a part
	carried   bool        // the search starts from an earlier solve's plan, and not from the relaxation
	opened    bool        // the first rounds of windows have been run
	begun     bool        // the relaxation has been solved
	paused    int64       // the meter's work when it last stopped working

	relaxation cover.Relaxation
	relaxed    cover.Relaxed // its solution, until that has been rounded
	duals      *cover.Duals  // of the linear relaxation, or near them
	linear     float64       // its bound, or -Inf
	diving     bool          // flow dives are worth their work
	unsettled  bool          // the relaxation ran out of work, so searches that solve it again are no use
	sampler    *lns.Sampler
	tree       *branch.Search
	projection *mountain.Projection // if the problem is a mountain
	root       *root
	ascent     ascent
	selector   *selector
}

// New returns a solver for a presolved problem.
func New(m *work.Meter, c *cover.Problem, opts Options) *Solver {
	opts.Tuning = opts.Tuning.withDefaults()
	s := &Solver{
		opts: opts, m: m, start: m.Work(), c: c, rng: rand.New(rand.NewPCG(opts.Seed, 0)),
		best: cover.NewIncumbent(c).WithTarget(opts.Enough), bound: c.Base, linear: math.Inf(-1), duals: &cover.Duals{},
	}
	s.reported.cost, s.paused = s.best.Cost(), m.Work()
	return s
}

// Inherit takes over what a finished solver has learnt of the same problem at another
// MaxWeight.
func (s *Solver) Inherit(from *Solver) {
	s.learn(from)
	s.structure, s.reduction = from.structure, from.reduction
	if from.relaxation != nil {
		s.relaxation = from.relaxation.For(s.c)
	}
	s.ascent.kept, s.ascent.keptMultiplier = from.ascent.kept, from.ascent.keptMultiplier
	if from.ascent.d != nil {
		s.ascent.kept, s.ascent.keptMultiplier = from.ascent.d, from.duals.Multiplier()
	}
	if from.Plan() != nil {
		s.hints = append(s.hints, slices.Clone(from.Plan()))
	}
}

// learn is the part of Inherit that also holds for a problem with other columns.
func (s *Solver) learn(from *Solver) {
	s.multiplier, s.dualMultiplier = from.multiplier, from.duals.Multiplier()
	s.rng = from.rng
}

// Plan returns the best plan, which must not be changed, or nil.
func (s *Solver) Plan() []int64 { return s.best.Plan() }

// Cost returns the cost of the best plan, or +Inf.
func (s *Solver) Cost() float64 { return s.best.Cost() }

// Bound returns a cost that no plan is below.
func (s *Solver) Bound() float64 { return s.bound }

// Slope returns what a unit more of MaxWeight saves in the relaxation, or 0 if that has not been solved.
func (s *Solver) Slope() float64 { return s.duals.Multiplier() }

// Spent returns the work done so far, as a multiple of what the effort allows a whole solve.
func (s *Solver) Spent() float64 {
	return float64(s.m.Work()-s.start) / float64(s.quota()) / s.opts.Effort
}

// Try takes a plan if it is valid and better.
func (s *Solver) Try(x []int64) { s.best.Try(s.m, x, s.multiplier) }

// Raise takes a lower bound, and reports any progress.
func (s *Solver) Raise(bound float64) {
	if bound > s.bound {
		s.bound = s.best.RoundBound(bound)
		s.c.Witness.CheckBound("the solver", s.bound)
	}
	if was := &s.reported; s.opts.Report != nil && s.Plan() != nil && (was.cost != s.Cost() || was.bound != s.bound) {
		was.cost, was.bound = s.Cost(), s.bound
		s.opts.Report(was.cost, was.bound)
	}
}

func (s *Solver) gap() float64 { return arith.RelativeGap(s.Cost(), s.bound) }

// linearGap returns the gap to the linear relaxation, which says how much whole copies matter.
func (s *Solver) linearGap() float64 { return arith.RelativeGap(s.Cost(), s.linear) }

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

func (s *Solver) done() bool {
	return s.m.Err() != nil || s.answered() || s.halted != nil && s.halted()
}

// A task is a part of a round.
type task func(m *work.Meter) cover.Patch

// round runs tasks side by side, and takes what is good in their patches.
func (s *Solver) round(tasks ...task) {
	patches := make([]cover.Patch, len(tasks))
	s.m.Each(s.opts.Workers, len(tasks), func(i int, m *work.Meter) {
		if m.Spend(0) {
			patches[i] = tasks[i](m)
		}
	})
	patches = slices.DeleteFunc(patches, func(p cover.Patch) bool { return p.X == nil })
	if len(patches) > 0 {
		suggested := s.best.Merge(s.m, s.multiplier, patches...)
		halfway := math.Sqrt(s.multiplier) * math.Sqrt(suggested)
		least, most := s.multiplierRange()
		s.multiplier = min(max(halfway, least), most)
	}
	s.Raise(s.bound)
}

// fork returns a source of random numbers for a task.
func (s *Solver) fork() *rand.Rand { return rand.New(rand.NewPCG(s.rng.Uint64(), 0)) }

// raiseAt takes a Lagrangian bound at a multiplier.
func (s *Solver) raiseAt(bound, multiplier float64) {
	if multiplier >= s.floor {
		s.lagrangian = max(s.lagrangian, bound)
	}
	s.Raise(bound)
}

// multiplierRange returns the least and the greatest multiplier for the searches. Weight that a carried plan leaves
// unused takes a lower one to spend.
func (s *Solver) multiplierRange() (least, most float64) {
	drift := multiplierDrift
	if s.inRegions() {
		drift = largeDrift
	}
	most = s.dualMultiplier * drift
	if s.carried {
		drift += spendingDrift * s.dualMultiplier * (s.c.MaxWeight - s.c.Weight(s.Plan())) / s.Cost()
	}
	return s.dualMultiplier / drift, most
}
