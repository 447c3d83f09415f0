package solver

import (
	"math/rand/v2"

	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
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

// share is large where all copies are alike, as shifts are, and for finding a first plan.
func (s *dives) share() float64 {
	const alike = 8
	if s.root.method == dualSimplex && s.root.duals != nil && (s.Plan() == nil || !s.lumpy && (s.rounds == 0 || !s.banded)) {
		return alike
	}
	return 0
}

func (s *dives) run(int64) {
	s.rounds++
	s.round(s.plunges(carefulPace * min(s.rounds, 3))...)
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
