// Package cutting searches a cover whose rows are not written out, by cutting planes.
//
// With many overlapping pools there are far too many Hall rows, but few of them bind. A [lanes.Program] finds those
// that a point breaks, and rounds them, since copies are whole. That makes the linear relaxation both small and much
// tighter than the plain one. The search has four stages, which all work on such programs:
//
//   - The root solves the relaxation of the whole problem, round after round of rows. It gives the bound. Where the
//     simplex method is slow, the augmented Lagrangian method solves it roughly instead.
//   - Branching splits the root on the numbers of its dearest resources, if it has only a few of those.
//   - A dive rounds the relaxation to a plan, the dearest columns first.
//   - Windows then solve one stretch of time after another afresh, each by a dive of its own.
//
// It branches only a few times, so it seldom proves a plan optimal. Like the solver, it counts its work and merges its
// tasks in a fixed order, and effort only decides when it stops.
package cutting

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// A Search is the search of one cover. Its methods mean what those of [solver.Solver] do.
type Search struct {
	m        *work.Meter
	c        *cover.Problem
	division *lanes.Division
	ledger   *lanes.Ledger
	opts     solver.Options
	rng      *rand.Rand
	budget

	best        []int64 // without waste
	cost, bound float64
	rounder     cover.Incumbent // only rounds bounds

	slope   float64     // what a unit more of MaxWeight saves in the relaxation
	slow    bool        // the root has been too slow for the simplex method
	pending []firstStep // those that are still to run
	guide   guide
	windows *windows // nil until those are over
	scratch [width]lanes.Scratch
}

// New returns the search of a cover without rows, given its division. The first columns are so many resources. The
// slope is a guess at the multiplier of the side constraint, or 0.
func New(
	m *work.Meter, c *cover.Problem, division *lanes.Division, resources int, slope float64, opts solver.Options,
) *Search {
	ledger := division.NewLedger(m, resources, c.MaxWeight)
	return &Search{
		m: m, c: c, division: division, ledger: ledger, opts: opts, budget: budget{quota: quotaFor(ledger.Size())},
		rng: rand.New(rand.NewPCG(opts.Seed, 0)), slope: slope,
		cost: math.Inf(1), bound: c.Base, rounder: cover.NewIncumbent(c),
	}
}

// Start makes a first plan from x, which it keeps. It reports false if a greedy pass finds none.
func (s *Search) Start(x []int64) bool {
	return s.complete(slices.Clone(x), lanes.ByArea) || s.complete(x, lanes.ByPrice)
}

// WarmStart makes a plan from an earlier one, which need not be valid.
func (s *Search) WarmStart(withDrops, _ []int64) { s.complete(withDrops, lanes.ByPrice) }

// Plan returns the best plan, which must not be changed, or nil.
func (s *Search) Plan() []int64 { return s.best }

// Cost returns the cost of the best plan, or +Inf.
func (s *Search) Cost() float64 { return s.cost }

// Bound returns a cost that no plan is below. It is +Inf if there is none.
func (s *Search) Bound() float64 { return s.bound }

// Slope returns what a unit more of MaxWeight saves in the relaxation.
func (s *Search) Slope() float64 { return s.slope }

// Guess takes a guess at the slope, unless the search has one.
func (s *Search) Guess(slope float64) { s.slope = cmp.Or(s.slope, slope) }

// Slow reports whether the relaxation has been too slow for the simplex method. It follows Relax.
func (s *Search) Slow() bool { return s.slow }

// Interrupted reports whether the meter stopped before the search had its answer.
func (s *Search) Interrupted() bool { return s.m.Err() != nil && !s.opts.Answered(s.cost, s.bound) }

func (s *Search) done() bool { return s.m.Err() != nil || s.opts.Answered(s.cost, s.bound) }

func (s *Search) gap() float64 { return arith.RelativeGap(s.cost, s.bound) }

// Raise takes a lower bound.
func (s *Search) Raise(bound float64) {
	if bound > s.bound {
		s.bound = s.rounder.RoundBound(bound)
		s.c.Witness.CheckBound("the cutting planes", s.bound)
		s.report()
	}
}

func (s *Search) report() {
	if s.opts.Report != nil && s.best != nil {
		s.opts.Report(s.cost, s.bound)
	}
}

// ImproveTo goes on from where the search last stopped, until it has had an effort in all. It follows Relax.
func (s *Search) ImproveTo(effort float64) {
	s.opts.Effort = effort
	for len(s.pending) > 0 && !s.done() && !s.overspent() {
		s.measure(s.pending[0].name, s.pending[0].run)
		s.pending = slices.Delete(s.pending, 0, 1)
	}
	if len(s.pending) > 0 || s.best == nil {
		return
	}
	if s.windows == nil {
		s.windows = &windows{Search: s, multiplier: s.slope}
		s.beginWindows()
	}
	for !s.done() && !s.overspent() && !s.stalled() {
		s.measure("windows", s.windows.run)
	}
}

// complete buys what x lacks, takes the plan if it is better, and reports whether it is valid.
func (s *Search) complete(x []int64, rank lanes.Rank) bool {
	s.c.MendLinks(s.m, x)
	s.division.Buy(s.m, x, s.c.MaxWeight, rank)
	return s.try(x) || s.division.BuyRoom(s.m, x, s.c.MaxWeight, rank) && s.try(x)
}

// try takes over x if it is valid and, without its waste, better. It reports whether it is valid.
func (s *Search) try(x []int64) bool {
	// Only a curve of hundreds of thousands of pieces takes more work to tidy. The caller removes what is left.
	const mostTidying = 50e6
	if !s.ledger.Load(s.m, x) {
		return false
	}
	s.m.Capped(mostTidying, func(m *work.Meter) { s.division.Tidy(m, x, s.c.MaxWeight) })
	if cost := s.c.Cost(x); cost < s.cost {
		s.best, s.cost = x, cost
		s.report()
	}
	return true
}

// round makes a plan from the point of a relaxation, and reports whether it is valid. It adds up to each resource
// before it rounds down.
func (s *Search) round(r *relaxation, up float64) bool {
	x := s.roundDrops(r)
	for v, j := range r.Columns {
		if col := &s.c.Cols[j]; !col.Drop {
			x[j] = arith.FloorDiv(r.point[v]+up, 1, col.Limit)
		}
	}
	return s.complete(x, lanes.ByPrice)
}

// roundDrops returns the plan that buys nothing, and drops the jobs that the point of a relaxation drops most.
func (s *Search) roundDrops(r *relaxation) []int64 {
	var drops []int
	for v, j := range r.Columns {
		if col := &s.c.Cols[j]; col.Drop && (r.point[v] > 0.5 || col.Weight > 0 && r.point[v] > 0) {
			drops = append(drops, v)
		}
	}
	x, spare := make([]int64, len(s.c.Cols)), s.c.MaxWeight
	for _, v := range order.SortBy(s.m, drops, func(v int) uint64 { return ^order.FloatKey(r.point[v]) }) {
		if j := r.Columns[v]; s.c.Cols[j].Weight <= spare {
			x[j], spare = 1, spare-s.c.Cols[j].Weight
		}
	}
	return x
}

// These are added to a resource's copies before they are rounded down.
const (
	nearest   = 0.5
	upwards   = 1 - cover.Whole
	downwards = cover.Whole
)

// roundSomehow rounds a point in each way, since any of them may be the only one that keeps the limits. A rough point
// is large, so the first way that does is enough.
func (s *Search) roundSomehow(r *relaxation) {
	for _, up := range []float64{nearest, upwards, downwards} {
		if s.done() || s.round(r, up) && r.Rough {
			return
		}
	}
}
