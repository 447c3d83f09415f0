package solver

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// branching is the operator of branch and bound.
type branching struct {
	*Solver
	tree *branch.Search // nil until the first round
	// The tree is searched on a form of the problem that has the same optimum.
	on         *cover.Problem
	relaxation cover.Relaxation
	plan       func(m *work.Meter, x []int64) []int64 // turns one of the form's plans into the solver's
	admits     func(x []int64) bool                   // if not nil, which of the form's plans are valid
	// Where bounds count only from a floor up, the form's cost has the side constraint priced at that floor, and so this much added.
	offset float64
	pruned float64 // the least cost at which a worker has pruned
}

// fewRows is about the most rows that may bind if branch and bound is to pay: the relaxation then has as few fractions.
const fewRows = 50

// fewFractions is 1 if the relaxation has few fractions, and falls towards 0 with more.
func (s *Solver) fewFractions() float64 {
	count := s.root.duals.Binding()
	if s.root.method == aggregatedFlow && s.Plan() != nil { // in which only the long columns are fractional
		count = 0
		for _, j := range s.root.long {
			count += int(min(s.Plan()[j], 1))
		}
	}
	return min(1, fewRows/float64(1+count))
}

func (s *branching) share() float64 {
	const (
		usual, alone = 6, 64 // the second is for when nothing else helps
		// Where all copies are alike there is no decomposition, and branching on head counts is all that raises the bound.
		counting = 6
		// A mountain is branched on alone up to this gap, beyond which the windows soon take over.
		mountainGap = 0.055
	)
	switch {
	case s.tree != nil && s.tree.Finished():
		return 0
	case s.Plan() == nil || s.opts.Prove && float64(s.spent()) > min(s.opts.Effort, 1)*float64(s.quota()):
		return alone
	case (!s.root.settled || s.root.method == pricedLinks) && (s.smallness() < 1 || s.root.duals == nil):
		return 0
	case s.root.mountain != nil:
		return alone * math.Pow(min(mountainGap/s.gap(), 1), 4)
	case s.c.General() && !s.lumpy && s.smallness() < 1:
		return counting * min(1, 2*s.fewFractions())
	}
	// Its own bound is of no use until it has passed the decomposition's.
	behind := arith.RelativeGap(s.Cost(), max(s.branched, s.root.bound)) / s.gap()
	return usual * math.Pow(s.fewFractions()/max(behind, 1), 2) * math.Sqrt(s.smallness())
}

// begin chooses the form to branch on, and plants the tree.
func (s *branching) begin() {
	const cutColumns = 2000 // beyond which dense cuts slow the nodes more than they prune, as they do much sooner on shifts
	c := s.c
	floor := s.leastMultiplier()
	s.relaxation, s.offset, s.pruned, s.branched = s.root.relaxation, floor*c.MaxWeight, math.Inf(1), c.Base
	if floor > 0 {
		c = c.Charged(floor)
	} else {
		s.branched = max(s.root.bound, c.Base)
	}
	s.on, s.tree = c, branch.New(s.m, s.branched, max(s.root.multiplier-floor, s.root.multiplier/8))
	s.plan = func(_ *work.Meter, x []int64) []int64 { return x[:len(c.Cols)] }
	switch p := s.root.mountain; {
	case c.General():
		lp, ok := s.relaxation.(*simplex.Relaxation)
		if !ok { // priced links give no reduced costs to prune by
			lp = simplex.New(c)
		}
		lp = lp.For(c).(*simplex.Relaxation)
		s.relaxation = lp
		if counted := c.WithCounts(s.m); counted != nil {
			s.on, s.relaxation = counted, lp.Extended(s.m, counted)
		}
	case s.relaxation == nil:
		s.relaxation = flow.New(c)
	case p != nil && floor == 0:
		s.on, s.relaxation, s.plan, s.admits = p.Resources, p.Relaxation(), p.Plan, p.Admits
	case s.root.method.network() && c.Constrained() && !c.Divisible && len(c.Cols) > smallColumns && s.root.duals.Binding() <= 2*fewRows:
		// The flow would search for the multiplier at every node, which takes longer than to factorise so few rows.
		if p := c.Presolve(s.m, c.Undominated(s.m)); p != nil {
			p.Witness = c.Witness.CostOnly()
			s.on, s.relaxation, s.plan = &p.Problem, simplex.New(&p.Problem), func(_ *work.Meter, x []int64) []int64 { return p.Postsolve(x) }
		}
	}
	if lp, ok := s.relaxation.(*simplex.Relaxation); ok && s.uses(Cuts) && len(c.Cols) <= cutColumns && (s.lumpy || s.smallness() == 1) {
		best := s.best.For(s.on).Shifted(s.offset)
		s.on, s.relaxation = branch.Strengthen(s.m, &best, lp, s.m.Work()+s.quota()/20)
	}
}

// run searches with one worker if the round is too short to share.
func (s *branching) run(units int64) {
	workers := width
	if units < s.schedule.round {
		workers = 1
	} else if s.root.mountain != nil {
		units = units * 5 / 2 // its plans come from deep nodes, which a short round does not reach
	}
	if s.tree == nil {
		s.begin()
	}
	best := s.best.For(s.on).Shifted(s.offset).Admitting(s.admits)
	searchers := s.tree.Begin(best, s.relaxation, workers)
	tasks, cutoffs := make([]task, len(searchers)), slices.Repeat([]float64{s.pruned}, len(searchers))
	for i, w := range searchers {
		tasks[i] = func(m *work.Meter) cover.Patch {
			found := w.Run(m, units/int64(workers))
			if cutoffs[i] = min(cutoffs[i], found.Cutoff()); found.Cost() < best.Cost() {
				return cover.Patch{X: s.plan(m, found.Plan())}
			}
			return cover.Patch{}
		}
	}
	s.round(tasks...)
	s.tree.End()
	if s.m.Err() == nil {
		s.pruned = slices.Min(cutoffs)
		s.branched = min(s.tree.Bound(&best), s.pruned) - s.offset
		s.raiseAt(s.branched, s.leastMultiplier())
	}
}
