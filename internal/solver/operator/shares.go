package operator

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
)

// This file says how the work is shared among the operators. Shares are relative to that of the windows, which is 1.
// They were set by comparing plans and bounds on the public traces and the seeded families, and the scheduler lowers
// each while its operator gains nothing. "resall-bench worth" shows what the solver loses without each operator.
const (
	supplyShare    = 8   // The search on a fleet's supply is nearly all that helps there.
	branchShare    = 6   // Branch and bound has this where it may finish, or where it alone raises the bound.
	aloneShare     = 64  // It has this where nothing else helps.
	ascentShare    = 10  // The ascent has this where whole copies matter most.
	treeDiveShare  = 1.5 // Tree dives turn the ascent's work into plans.
	rebuildShare   = 4   // Rebuilds have this on shifts, which nothing else moves as well.
	exchangeShare  = 8   // Exchanges have this on a small team.
	plungeShare    = 8   // Dives on the simplex method have this on shifts, and until there is a plan.
	flowDivesShare = 2   // Dives on a flow stand in for the tree dives.
)

// fewRows is about the most rows that may bind if branch and bound is to pay. The relaxation has no more fractions.
const fewRows = 50

// fewFractions is 1 if the relaxation has few fractions, and falls towards 0 with more.
func (v *view) fewFractions(now State) float64 {
	count := v.root.Duals.Binding()
	if v.root.Method == relax.AggregatedFlow && now.Plan() != nil { // Only the long columns are fractional there.
		count = 0
		for _, j := range v.root.Long {
			count += int(min(now.Plan()[j], 1))
		}
	}
	return min(1, fewRows/float64(1+count))
}

func (s *supplying) Share() float64 {
	if s.root.Supply == nil || s.finished {
		return 0
	}
	return supplyShare
}

// Share is large where branch and bound may finish, or has a bound near the best.
func (b *branching) Share() float64 {
	const mountainGap = 0.055 // A mountain is branched on alone up to this gap, beyond which the windows take over.
	now := b.host.State()
	onlyProofIsLeft := now.Prove && float64(now.Spent) > min(now.Effort, 1)*float64(b.traits.Quota)
	slowNodes := !b.root.Settled || b.root.Method == relax.PricedLinks
	switch {
	case b.tree != nil && b.tree.Finished():
		return 0
	case now.Plan() == nil || onlyProofIsLeft:
		return aloneShare
	case slowNodes && (!b.traits.Small() || b.root.Duals == nil):
		return 0
	case b.root.Mountain != nil:
		return aloneShare * math.Pow(min(mountainGap/now.Gap(), 1), 4)
	case b.c.General() && !b.traits.LargeCopies && !b.traits.Small():
		// There is no decomposition, so branching on head counts is all that raises the bound.
		return branchShare * min(1, 2*b.fewFractions(now))
	}
	// Its own bound is of no use until it has passed the decomposition's.
	behind := arith.RelativeGap(now.Best.Cost(), max(b.bound, b.root.Bound)) / now.Gap()
	return branchShare * math.Pow(b.fewFractions(now)/max(behind, 1), 2) * math.Sqrt(b.traits.ProofChance())
}

// Share is large where whole copies matter and too many rows bind for branch and bound.
func (a ascent) Share() float64 {
	const least = 0.1 // It keeps this much of its share however few rows bind.
	now := a.host.State()
	leftToBranching := a.root.Mountain != nil && now.Tuning.Uses(tuning.Branching)
	afterBuilding := float64(now.Spent) + buildShare*a.traits.Portion*float64(a.traits.Quota)
	switch {
	case !a.searchable(now) || a.c.General() && !a.traits.LargeCopies || leftToBranching:
		return 0
	case !a.begun && a.traits.Regions > 1 && !now.UsualIsOver && afterBuilding > now.UsualWork:
		return 0 // One run would overspend by much.
	case a.kept != nil || !a.begun && now.Gap() > NarrowGap:
		return ascentShare * (1 + least - a.fewFractions(now)) * min(1, a.linearGap(now)/(2*WideGap))
	}
	return 0
}

func (t *treeDives) Share() float64 {
	const readyVisits = 2 // The min-marginals are worth rounding after the start and one visit.
	if t.kept == nil || t.kept.Visits() < readyVisits {
		return 0
	}
	return treeDiveShare
}

// Share is less where many resources have gaps, since a window's flow takes their parts one by one.
func (w windows) Share() float64 {
	if !w.searchable(w.host.State()) {
		return 0
	}
	return 1 - w.c.GappedShare()
}

// Share takes up what the windows leave on a general problem, and is large where all copies are alike.
func (r rebuilds) Share() float64 {
	switch {
	case !r.searchable(r.host.State()) || !r.c.General() || r.root.Method == relax.ProximalPoint:
		return 0
	case r.traits.LargeCopies:
		return r.c.GappedShare()
	}
	return rebuildShare
}

// Share is large for a small team, in which each copy is much of the cost.
func (e *exchanges) Share() float64 {
	const smallTeam = 30 // Beyond this many copies, the share falls with the cube of their number.
	switch {
	case e.root.Duals == nil || !e.c.General() || e.traits.Aggregated:
		return 0
	case e.root.Method == relax.ProximalPoint: // There are no dives or rebuilds.
		return exchangeShare
	case e.traits.LargeCopies:
		return 0
	}
	team := 0.0
	for j, n := range e.host.State().Plan() {
		if !e.c.Cols[j].Drop {
			team += float64(n)
		}
	}
	if team < smallTeam {
		return exchangeShare
	}
	ratio := smallTeam / team
	return exchangeShare * ratio * ratio * ratio
}

// Share is large where all copies are alike, and for finding a first plan. On a flow the dives stand in for the tree
// dives until there is a tree, and where that is too large to keep.
func (d *dives) Share() float64 {
	now := d.host.State()
	alike := !d.traits.LargeCopies && (d.rounds == 0 || !d.traits.Banded)
	switch {
	case d.root.Method == relax.DualSimplex && d.root.Duals != nil && (now.Plan() == nil || alike):
		return plungeShare
	case d.quickFlow(now) && !d.near.treesAreKept && now.Gap() > WideGap:
		return flowDivesShare
	}
	return 0
}

// quickFlow reports whether there is a flow that is worth diving on. A dive does not aggregate, so no column may be
// long. On a mountain branch and bound does better.
func (d *dives) quickFlow(now State) bool {
	const leastSolves = 25 // A dive takes several solves of the relaxation, and the quota must pay for this many.
	method := d.root.Method
	short := method.Network() || method == relax.AggregatedFlow && len(d.c.Need) < now.Tuning.LongRows
	quick := d.root.Work*leastSolves < d.traits.Quota && d.traits.Regions == 1
	return short && quick && d.searchable(now) && d.root.Mountain == nil
}
