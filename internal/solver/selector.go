package solver

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
)

// An operator is a kind of round.
type operator struct {
	part   Part
	run    func()
	prior  func() float64 // 0 while it cannot run
	reward float64        // what it has gained for its work, mostly of late
	clock  float64        // the work that it has had, over its share at the time
}

// A selector shares the work among operators, by their priors and rewards.
type selector struct {
	operators []operator
	round     int64 // the work of a usual round
	clock     float64
}

func (s *Solver) newSelector() *selector {
	// A smaller portion has fewer rounds as well as shorter ones.
	sel := &selector{round: int64(math.Sqrt(s.opts.Portion)*float64(s.quota())/rounds) + 1}
	sel.round = max(sel.round, roundWork*int64(len(s.c.Cols)))
	each := sel.round/width + 1
	few := min(1, fewRows/float64(1+s.duals.Binding()))
	if s.structure.method == aggregated {
		bought := slices.DeleteFunc(s.longCopies(s.Plan()), func(n int64) bool { return n == 0 })
		few = min(1, fewRows/float64(1+len(bought))) // only the long columns are fractional
	}
	a, flows, lumpy := &s.ascent, 1.0, true
	if !s.structure.flows() {
		flows, lumpy = s.plainShare(), s.lumpy()
	}
	sel.operators = []operator{
		{part: Branching, run: func() { s.branch(width, each) }, prior: func() float64 {
			switch {
			case s.opts.Prove && float64(s.m.Work()-s.start) > min(s.opts.Effort, 1)*float64(s.quota()):
				return provingPrior
			case s.unsettled || !s.structure.branches():
				return 0
			}
			if s.projection != nil {
				return provingPrior * math.Pow(min(mountainGap/s.gap(), 1), 4)
			}
			if !s.structure.flows() && !lumpy {
				return countingPrior * min(1, countingRows/float64(1+s.duals.Binding()))
			}
			return branchPrior * few * few * math.Sqrt(s.smallness())
		}},
		{part: Ascent, run: s.ascend, prior: func() float64 {
			switch {
			case !lumpy || s.projection != nil && s.uses(Branching):
				return 0
			case a.left > 0 || !a.tried && s.gap() > narrowGap:
				return ascentPrior * (1 + leastAscent - few) * min(1, s.linearGap()/urgentGap)
			case a.d != nil:
				return lateAscentPrior
			}
			return 0
		}},
		{part: Windows, run: func() { s.round(s.windows(width, each)...) }, prior: func() float64 { return flows * windowPrior }},
		{part: Rebuilds, run: func() { s.round(s.rebuilds(each)...) }, prior: func() float64 {
			if s.structure.flows() {
				return 0
			}
			if lumpy {
				return windowPrior
			}
			return rebuildPrior
		}},
		{part: FlowDives, run: func() { s.round(s.flowDives(2)...) }, prior: func() float64 {
			if !s.diving {
				return 0
			}
			return flowDivePrior * min(float64(len(s.c.Cols))/float64(s.opts.Tuning.RegionColumns), 1)
		}},
		{part: TreeDives, run: func() { s.diveTrees(each / 2) }, prior: func() float64 {
			if a.visits() < readyVisits {
				return 0
			}
			return divePrior
		}},
	}
	sel.operators = slices.DeleteFunc(sel.operators, func(op operator) bool { return !s.uses(op.part) })
	if was := s.selector; was != nil { // the search has been resumed
		sel.clock = was.clock
		for i, op := range was.operators {
			sel.operators[i].reward, sel.operators[i].clock = op.reward, op.clock
		}
	}
	return sel
}

// runNext runs the operator that is furthest behind its share, and reports whether one can run.
func (s *Solver) runNext() bool {
	sel := s.selector
	rewards := math.SmallestNonzeroFloat64
	for i := range sel.operators {
		if op := &sel.operators[i]; op.prior() > 0 {
			rewards += op.reward
		} else {
			op.clock = sel.clock // it earns no credit while it cannot run
		}
	}
	var next *operator
	var nextShare, due float64
	for i := range sel.operators {
		if op := &sel.operators[i]; op.prior() > 0 {
			share := op.prior() + rewardShares*(op.reward/rewards)
			if halfway := op.clock + 1/(2*share); next == nil || halfway < due {
				next, nextShare, due = op, share, halfway
			}
		}
	}
	if next == nil {
		return false
	}
	sel.clock = max(sel.clock, next.clock)
	was := s.standing()
	next.run()
	now := s.standing()
	spent := max(float64(now.work-was.work)/float64(sel.round), idleRound)
	next.reward = (next.reward + now.gainSince(was)/spent) / 2
	next.clock += spent / nextShare
	return true
}

// plainShare returns the share of the resources that have no gap and are in no link.
func (s *Solver) plainShare() float64 {
	var plain, all float64
	for j := range s.c.Cols {
		if col := &s.c.Cols[j]; !col.Drop {
			if all++; col.Shape == nil {
				plain++
			}
		}
	}
	return plain / max(all, 1)
}

// lumpy reports whether the columns differ in size, so that whole copies can cost far more than the relaxation.
func (s *Solver) lumpy() bool {
	return slices.ContainsFunc(s.c.Cols, func(col cover.Column) bool { return col.Size > 1 })
}
