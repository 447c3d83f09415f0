package solver

import (
	"math/rand/v2"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/work"
)

// dives is the operator that rounds some fractions of the relaxation, solves it again, and so on down to a plan.
type dives struct {
	*Solver
	rounds int // of plunges so far
}

// A plunge rounds one in so many of the fractions at a step.
const quickPace, carefulPace = 2, 12

// share is large where all copies are alike, as shifts are, and for finding a first plan. On a flow it stands in for the tree
// dives until there is a tree, and where that is too large to keep.
func (s *dives) share() float64 {
	const alike, standIn = 8, 2
	switch {
	case s.root.method == dualSimplex && s.root.duals != nil && (s.Plan() == nil || !s.lumpy && (s.rounds == 0 || !s.banded)):
		return alike
	case s.flows() && s.ascent.d == nil && s.gap() > wideGap:
		return standIn
	}
	return 0
}

func (s *dives) run(units int64) {
	if s.root.method == dualSimplex {
		s.rounds++
		s.round(s.plunges(carefulPace * min(s.rounds, 3))...)
		return
	}
	s.diveTwice(units, func(m *work.Meter, rng *rand.Rand) []int64 {
		return s.root.relaxation.For(s.c).(*flow.Relaxation).Dive(m, s.root.duals.Multiplier(), rng, m.Work()+s.quota()/4)
	})
}

// flows reports whether there is a flow to dive on. A dive does not aggregate, so no column may be long. It takes several
// times the work of the relaxation, which must be a small part of the quota. On a mountain branch and bound does better.
func (s *dives) flows() bool {
	const parts = 25
	short := s.root.method.network() || s.root.method == aggregatedFlow && len(s.c.Need) < s.opts.Tuning.LongRows
	return short && s.searchable() && s.root.work*parts < s.quota() && s.regionCount() == 1 && s.root.mountain == nil
}

// first returns the tasks of the first round.
func (s *dives) first() []task {
	if s.root.method == dualSimplex && (!s.lumpy || s.Plan() == nil || s.smallness() == 1 || s.c.GappedShare() > 0.5) {
		return s.plunges(quickPace)
	}
	return nil
}

// plunges returns two tasks that plunge from the simplex method's basis, at a pace and at half that speed.
// A large problem with a plan gets one in each region instead.
func (s *dives) plunges(pace int) (tasks []task) {
	if s.banded && s.regionCount() > 1 && s.Plan() != nil {
		for _, r := range s.regions() {
			tasks = append(tasks, s.within(r, func(m *work.Meter, _ *lns.Sampler, e *cover.Subproblem, rng *rand.Rand) []int64 {
				return lns.Replan(m, &e.Problem, e.Cost(e.X), rng, pace, s.quota()/int64(2*s.regionCount()))
			}))
		}
		return tasks
	}
	for _, pace := range []int{pace, 2 * pace} {
		best, rng := s.best, s.fork()
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			branch.Plunge(m, &best, s.root.relaxation.For(s.c), rng, pace, s.quota()/2)
			return cover.Patch{X: best.Plan()}
		})
	}
	return tasks
}

// A diver rounds some relaxation of the whole problem to copies within the limits, which need not cover.
type diver func(m *work.Meter, rng *rand.Rand) []int64

// diveTwice runs a round of two tasks that dive.
func (s *Solver) diveTwice(units int64, dive diver) {
	s.round(s.diving(units/width, dive), s.diving(units/width, dive))
}

// diving returns the task of diving and polishing, again and again for about the given work. If that only comes near
// the best plan, which has had many windows, it gives the nearest some too.
func (s *Solver) diving(units int64, dive diver) task {
	rng, sampler := s.fork(), s.wholeSampler()
	return func(m *work.Meter) cover.Patch {
		best, near, last := s.best, cover.Below(s.c, s.Cost()*(1+s.gap())), cover.Patch{}
		for m.Work() <= units && m.Err() == nil {
			last = cover.Patch{X: sampler.Polish(m, dive(m, rng), s.multiplier, rng)}
			best.Merge(m, s.multiplier, last)
			near.Try(m, last.X, s.multiplier)
		}
		if best.Cost() >= s.Cost() && near.Plan() != nil && s.uses(Windows) {
			last.X = lns.NewSearch(m, sampler, near.Plan(), s.multiplier, rng).Steer(m.Work())
			best.Merge(m, s.multiplier, last)
		}
		if best.Cost() < s.Cost() {
			return cover.Patch{X: best.Plan()}
		}
		return last // its components may yet combine with those of other tasks
	}
}
