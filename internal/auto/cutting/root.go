package cutting

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/solver/tuning"
)

// A guide is what the root has shown of each decided column. Its lists are nil if there has been no root.
type guide struct {
	copies []float32 // in the relaxation
	margin []float32 // the magnitude of the reduced cost, as a share of the column's own
}

// Relax solves the root, unless the problem is too large for one.
func (s *Search) Relax() {
	if !s.done() && s.division.Rootable() {
		s.measure("relaxation", s.solveRoot)
	}
}

// solveRoot takes the bound of the whole problem's relaxation. The simplex method has the first try, since it is exact.
// Where a side is on most columns, or columns are on thousands of rows, its pivots are so slow that the augmented
// Lagrangian method takes over.
func (s *Search) solveRoot() {
	const (
		leastEffort = 0.1  // The first bound gets this much at any effort.
		exactWork   = 60e6 // The simplex method gets this work. With a third of it, bounds on curves were weaker.
		leastYield  = 0.01 // The rough rounds end when a whole quota of them would add less than this share.
	)
	m, began := s.m, s.m.Work()
	own := began + s.share(rootShare)
	until := min(own, began+max(s.allowed(), s.share(leastEffort)))
	r, rounds := newRelaxation(s.ledger.Whole(m, &s.scratch[0]), 0, s.cost-s.c.Base), 0
	look := func() {
		s.raiseTo(r)
		s.learn(r)
		// A few points are rounded on the way, so that a deadline or a small effort finds a fair plan.
		if rounds++; rounds == 2 || rounds > 2 && !r.Rough && bits.OnesCount(uint(rounds)) == 1 {
			s.round(r, nearest)
		}
	}
	finished := s.opts.Tuning.Uses(tuning.ExactRoot) && s.tighten(r, min(until, m.Work()+exactWork), 0, look)
	if !finished && m.Work() < until && m.Err() == nil {
		r, s.slow = r.fork(m, s.slope), true
		finished = s.tighten(r, until, leastYield, look)
	}
	s.raiseTo(r)
	if finished || until == own {
		s.roundSomehow(r)
		s.pending = s.firstSteps(r)
	} else { // A greater effort would have gone on, so nothing may follow.
		s.cutShort = true
	}
}

// raiseTo takes the bound of a relaxation that has all the plans which are no dearer than the best.
func (s *Search) raiseTo(r *relaxation) { s.Raise(min(s.c.Base+r.bound, s.cost)) }

// tighten solves a relaxation round after round of rows, until they stop raising its bound. Rough rounds have stopped
// when they add less than a share of leastYield for the work of a quota. It calls look after each solve that finishes,
// and reports false if the work has run out first.
func (s *Search) tighten(r *relaxation, until int64, leastYield float64, look func()) bool {
	const (
		tolerance = 1e-4 // A bill may be this share too low.
		tailing   = 1e-3 // Exact rounds have stopped when two of them add less than this share.
		settled   = 0.9  // Until its bound is this share of its cost, a rough solve has far to go.
	)
	m := s.m
	var past []solver.Standing
	for r.separate(m, tolerance, until); m.Err() == nil; {
		solved := r.solve(m, math.Inf(1), until)
		bound := r.lp.Bound(m)
		if r.bound = max(r.bound, bound); !solved {
			return math.IsInf(bound, 1)
		}
		look()
		r.prune()
		stuck := false
		if past = append(past, solver.Standing{Work: m.Work(), Bound: bound}); len(past) > 2 {
			was, least := past[len(past)-3], tailing
			if r.Rough {
				least = leastYield * float64(m.Work()-was.Work) / s.quota
			}
			stuck = math.Abs(bound-was.Bound) <= least*bound && bound >= settled*r.value && bound > 0
		}
		if s.done() || stuck || s.c.Base+bound >= s.cost || !r.separate(m, tolerance, until) && !r.Rough {
			return m.Work() < until
		}
	}
	return false
}

// learn keeps what the windows need of a solve of the root.
func (s *Search) learn(r *relaxation) {
	if r.Weighs {
		s.slope = r.lp.Price(0)
	}
	s.guide = guide{make([]float32, s.ledger.Decided()), make([]float32, s.ledger.Decided())}
	for v, j := range r.Columns {
		cost := max(s.c.Cols[j].Lagrangian(s.slope), math.SmallestNonzeroFloat64)
		s.guide.copies[j], s.guide.margin[j] = float32(r.point[v]), float32(min(math.Abs(r.lp.ReducedCost(v))/cost, 1))
	}
	s.m.Spend(4 * len(r.Columns))
}

// A firstStep is one of the steps between the root and the windows.
type firstStep struct {
	name string
	run  func()
}

// firstSteps returns the steps that follow the root. The simplex method dives on it if it has solved it. Branching
// comes next, and then a rough dive, on the most promising part if there are parts, and else if there has been no dive.
func (s *Search) firstSteps(root *relaxation) (steps []firstStep) {
	undived := root
	if exact := root; !exact.Rough {
		steps = append(steps, firstStep{"dive", func() {
			root = exact.fork(s.m, s.slope)
			if undived = root; s.diveExactly(exact, diveShare, 0) {
				undived = nil
			}
		}})
	}
	branch := func() { undived = cmp.Or(s.branch(root), undived) }
	dive := func() {
		if undived != nil {
			s.diveRoughly(undived)
		}
	}
	return append(steps, firstStep{"branching", branch}, firstStep{"rough dive", dive})
}
