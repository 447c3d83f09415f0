package solver

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/work"
)

// open makes good plans of the relaxation. Up to the rounding it runs whatever the effort.
func (s *Solver) open() {
	const (
		// A problem that is relaxed in less than the first figure is often finished in the second.
		quickRelax, quickFinish = 100_000, 1_000_000
		// A rounded plan is often a few small changes from a good one. Rounds of windows with this work for each column find
		// those before anything larger is begun, for as long as a round closes this part of the gap.
		quickWork, worthwhile = 600, 0.025
	)
	run := func(part Part, units int64) {
		if o := s.schedule.slot(part); o != nil && !s.done() {
			s.measure(o.name, func() { o.run(units) })
		}
	}
	if s.root.supply != nil {
		run(0, 0)
		return
	}
	if s.root.duals == nil {
		return
	}
	if s.root.work < quickRelax {
		run(Branching, quickFinish)
	}
	if s.root.method == aggregatedFlow && !s.done() {
		s.measure("rounding", func() { s.completeLong(s.root.long, s.root.nearest) })
	}
	if !s.done() {
		s.measure("rounding", s.roundRoot)
	}
	for paid := true; paid && !s.overspent(); {
		was := s.standing()
		run(Windows, quickWork*int64(len(s.c.Cols)))
		paid = s.Cost() < was.cost && s.closed(was) > worthwhile
	}
	if s.root.method != dualSimplex && !s.overspent() { // on which the rounding has dived
		run(Dives, 0)
	}
}

// completeLong fixes some long columns at their copies in x, and takes the plainest plan for the rest, which is a knapsack on each row.
func (s *Solver) completeLong(long []int, x []int64) {
	copies := make([]int64, len(long))
	for i, j := range long {
		copies[i] = x[j]
	}
	if sub := s.fix(long, copies); sub != nil {
		sub.Relax()
	}
}

// roundRoot dives from the relaxation, and polishes its nearest rounding and the hints.
func (s *Solver) roundRoot() {
	var tasks []task
	if s.uses(Dives) {
		tasks = (&dives{Solver: s}).first()
	}
	tasks = append(tasks, s.polishing(s.root.nearest))
	for _, x := range s.hints {
		if s.regionCount() == 1 || !s.c.Valid(x) {
			tasks = append(tasks, s.polishing(x))
		}
	}
	s.root.nearest, s.hints, s.origin = nil, nil, nil
	s.round(tasks...)
}

// polishing returns the task of making a good plan of x, which it may change.
func (s *Solver) polishing(x []int64) task {
	rng, sampler := s.fork(), s.wholeSampler()
	return func(m *work.Meter) cover.Patch { return cover.Patch{X: sampler.Polish(m, x, s.multiplier, rng)} }
}

// wholeSampler returns the sampler of the whole problem.
func (s *Solver) wholeSampler() *lns.Sampler {
	if s.sampler == nil {
		s.sampler = lns.NewSampler(s.m, s.c, s.guide())
	}
	return s.sampler
}

func (s *Solver) guide() lns.Guide {
	return lns.Guide{Duals: s.root.duals, Gap: s.linearGap(), Marginals: s.marginals}
}
