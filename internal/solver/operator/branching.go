package operator

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// branching is the operator of branch and bound.
type branching struct {
	view
	tree *branch.Search // nil until the first round
	on   equivalent
	// Where bounds count only from a floor up, the tree's costs have the side constraint priced at that floor. They are
	// then higher than the solver's by the offset.
	offset float64
	pruned float64 // the least cost at which a worker has pruned
	bound  float64 // of the tree
}

// An equivalent is a problem with the same optimum as the solver's, on which branching is quicker.
type equivalent struct {
	*cover.Problem
	relaxation cover.Relaxation
	plan       func(m *work.Meter, x []int64) []int64 // turns one of its plans into the solver's
	admits     func(x []int64) bool                   // if not nil, says which of its plans are valid
}

func (*branching) Name() string { return "branch and bound" }

// plant makes the tree.
func (b *branching) plant(now State) {
	const cutColumns = 2000 // On more columns, dense cuts slow the nodes more than they prune. On shifts that is sooner.
	c, floor, m := b.c, b.traits.Floor, b.host.Meter()
	b.offset, b.pruned, b.bound = floor*c.MaxWeight, math.Inf(1), c.Base
	if floor > 0 {
		c = c.Charged(floor)
	} else {
		b.bound = max(b.root.Bound, c.Base)
	}
	b.host.Branched(b.bound)
	b.tree = branch.New(m, b.bound, max(now.BoundMultiplier-floor, now.BoundMultiplier/8))
	b.on = b.equivalentOf(c)
	lp, isSimplex := b.on.relaxation.(*simplex.Relaxation)
	worthCuts := len(c.Cols) <= cutColumns && (b.traits.LargeCopies || b.traits.Small())
	if isSimplex && worthCuts && now.Tuning.Uses(tuning.Cuts) {
		best := now.Best.For(b.on.Problem).Shifted(b.offset)
		b.on.Problem, b.on.relaxation = branch.Strengthen(m, &best, lp, m.Work()+b.traits.Quota/20)
	}
}

// equivalentOf returns what to branch on for c, which is the solver's problem with any floor in its prices.
func (b *branching) equivalentOf(c *cover.Problem) equivalent {
	m, root := b.host.Meter(), b.root
	e := equivalent{Problem: c, relaxation: root.Relaxation}
	e.plan = func(_ *work.Meter, x []int64) []int64 { return x[:len(c.Cols)] }
	switch {
	case c.General():
		lp, ok := root.Relaxation.(*simplex.Relaxation)
		if !ok { // The other methods give no basis to go on from.
			lp = simplex.New(c)
		}
		lp = lp.For(c).(*simplex.Relaxation)
		e.relaxation = lp
		if counted := c.WithCounts(m); counted != nil {
			e.Problem, e.relaxation = counted, lp.Extended(m, counted)
		}
	case root.Relaxation == nil:
		e.relaxation = flow.New(c)
	case root.Mountain != nil && b.traits.Floor == 0:
		p := root.Mountain
		e = equivalent{p.Resources, p.Relaxation(), p.Plan, p.Admits}
	case b.fewRowsBindInAFlow(c):
		if p := c.Presolve(m, c.Undominated(m)); p != nil {
			p.Witness = c.Witness.CostOnly()
			e.Problem, e.relaxation = &p.Problem, simplex.New(&p.Problem)
			e.plan = func(_ *work.Meter, x []int64) []int64 { return p.Postsolve(x) }
		}
	}
	return e
}

// fewRowsBindInAFlow reports whether the simplex method is quicker at a node than the flow, which would search for the
// multiplier every time.
func (b *branching) fewRowsBindInAFlow(c *cover.Problem) bool {
	searchesMultiplier := b.root.Method.Network() && c.Constrained() && !c.Divisible
	return searchesMultiplier && len(c.Cols) > relax.SmallColumns && b.root.Duals.Binding() <= 2*fewRows
}

// Run searches with one worker if the round is too short to share.
func (b *branching) Run(units int64) {
	now, workers := b.host.State(), width
	if units < b.traits.RoundWork {
		workers = 1
	} else if b.root.Mountain != nil {
		units = units * 5 / 2 // Its plans come from deep nodes, which a short round does not reach.
	}
	if b.tree == nil {
		b.plant(now)
	}
	best := now.Best.For(b.on.Problem).Shifted(b.offset).Admitting(b.on.admits)
	searchers := b.tree.Begin(best, b.on.relaxation, workers)
	tasks, cutoffs := make([]Task, len(searchers)), slices.Repeat([]float64{b.pruned}, len(searchers))
	for i, w := range searchers {
		tasks[i] = func(m *work.Meter) cover.Patch {
			found := w.Run(m, units/int64(workers))
			cutoffs[i] = min(cutoffs[i], found.Cutoff())
			if found.Cost() < best.Cost() {
				return cover.Patch{X: b.on.plan(m, found.Plan())}
			}
			return cover.Patch{}
		}
	}
	b.host.Round(tasks...)
	b.tree.End()
	if b.host.Meter().Err() == nil {
		b.pruned = slices.Min(cutoffs)
		b.bound = min(b.tree.Bound(&best), b.pruned) - b.offset
		b.host.Branched(b.bound)
		b.host.Raise(b.bound, b.traits.Floor)
	}
}
