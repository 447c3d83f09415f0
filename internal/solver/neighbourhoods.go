package solver

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/work"
)

// windows is the operator that solves short stretches of the best plan afresh.
type windows struct{ *Solver }

// share is less where many resources have gaps, since a window's flow takes their parts one by one.
func (s windows) share() float64 {
	if !s.searchable() {
		return 0
	}
	return 1 - s.c.GappedShare()
}

func (s windows) run(units int64) { s.round(s.tasks(width, units)...) }

// tasks returns at least so many searches that share some work. Half of them steer by the side constraint, unless the problem is
// so large that the crossover can balance it.
func (s windows) tasks(count int, units int64) []task {
	if s.multiplier == 0 || s.regionCount() > 1 {
		return s.searches(count, units, s.multiplier, (*lns.Search).FixAndOptimise)
	}
	tasks := s.searches(count/2, units/2, s.multiplier, (*lns.Search).FixAndOptimise)
	for range count / 2 {
		rng, sampler := s.fork(), s.wholeSampler()
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			return cover.Patch{X: lns.NewSearch(m, sampler, s.Plan(), s.multiplier, rng).Steer(units / int64(count))}
		})
	}
	return tasks
}

// rebuilds is the operator that takes some copies away and covers what they leave by a plunge.
type rebuilds struct{ *Solver }

// share is large where all copies are alike, as shifts are. It alone moves those well.
func (s rebuilds) share() float64 {
	const alike = 4
	switch {
	case !s.searchable() || !s.c.General() || s.root.method == interiorPoint:
		return 0
	case s.lumpy:
		return s.c.GappedShare()
	}
	return alike
}

// run has half of the searches keep the side constraint, since the crossover cannot balance the weight where all columns overlap.
func (s rebuilds) run(units int64) {
	priced := s.searches(width/2, units/2, s.multiplier, (*lns.Search).Rebuild)
	s.round(append(priced, s.searches(width/2, units/2, 0, (*lns.Search).Rebuild)...)...)
}

// searchable reports whether there is a plan to search from, and duals to guide the search.
func (s *Solver) searchable() bool { return s.Plan() != nil && s.root.duals != nil }

// searches returns at least so many tasks that search from the best plan by one kind of step, and share some work. Their
// multipliers lie on both sides of the one given, so that some find ways to drop fewer jobs and some more, for the
// crossover to balance.
func (s *Solver) searches(count int, units int64, around float64, step func(*lns.Search)) []task {
	regions := s.regions()
	each := (max(count, 2)-1)/len(regions) + 1
	units /= int64(each * len(regions))
	var tasks []task
	for _, r := range regions {
		for range each {
			multiplier := around * math.Pow(s.latitude(), s.rng.Float64()*float64(len(tasks)%2*2-1))
			tasks = append(tasks, s.within(r, func(m *work.Meter, t *lns.Sampler, e *cover.Subproblem, rng *rand.Rand) []int64 {
				search := lns.NewSearch(m, t, e.X, multiplier, rng)
				for until := m.Work() + units; m.Work() < until && m.Err() == nil; {
					step(search)
				}
				return search.Plan()
			}))
		}
	}
	return tasks
}
