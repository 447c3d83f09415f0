package solver

import (
	"math/rand/v2"

	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/flow"
	"github.com/resall/resall/internal/lns"
	"github.com/resall/resall/internal/work"
)

// dives is the operator that rounds some fractions of the relaxation, solves it again, and so on down to a plan.
type dives struct {
	*Solver
	rounds int // of plunges so far
}

// A plunge rounds one in so many of the fractions at a step.
const quickPace, carefulPace = 2, 12

// share is large where all copies are alike, as shifts are, and for finding a first plan. On a flow it is for large problems, where the
// first dives could not move the edges of the regions.
func (s *dives) share() float64 {
	const alike, large = 8, 0.5
	switch {
	case s.root.method == dualSimplex && s.root.duals != nil && (s.Plan() == nil || !s.lumpy && (s.rounds == 0 || !s.banded)):
		return alike
	case s.flows() && s.regionCount() > 1:
		return large
	}
	return 0
}

func (s *dives) run(int64) {
	if s.root.method == dualSimplex {
		s.rounds++
		s.round(s.plunges(carefulPace * min(s.rounds, 3))...)
	} else {
		s.round(s.flowDives(2)...)
	}
}

// first returns the tasks of the first round.
func (s *dives) first() []task {
	switch {
	case s.root.method == dualSimplex && (!s.lumpy || s.Plan() == nil || s.smallness() == 1 || s.c.GappedShare() > 0.5):
		return s.plunges(quickPace)
	case s.flows() && s.ascent.inherited == nil: // whose tree dives soon do better
		return s.flowDives(1)
	}
	return nil
}

// flows reports whether to dive on the flow. A dive does not aggregate, so no column may be long. On a large problem it is slow, and
// windows do better where the side constraint and large copies together make the relaxation a poor guide.
func (s *dives) flows() bool {
	short := s.root.method.network() || s.root.method == aggregatedFlow && len(s.c.Need) < s.opts.Tuning.LongRows
	return short && s.searchable() && s.root.settled && (s.regionCount() == 1 || s.multiplier == 0 || s.linearGap() < wideGap)
}

// flowDives returns tasks that dive from the flow in each region, at least so many in all.
func (s *dives) flowDives(count int) (tasks []task) {
	network, regions := s.root.relaxation.(*flow.Relaxation), s.regions()
	for _, r := range regions {
		for range max(count/len(regions), 1) {
			tasks = append(tasks, s.within(r, func(m *work.Meter, t *lns.Sampler, e *cover.Subproblem, rng *rand.Rand) []int64 {
				x := branch.Dive(m, &e.Problem, network.Restrict(e, r.rows.Lo), s.root.duals.Multiplier(), rng, s.quota()/int64(2*len(regions)))
				return t.Polish(m, x, s.multiplier, rng)
			}))
		}
	}
	return tasks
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
