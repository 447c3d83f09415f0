package solver

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/flow"
	"github.com/resall/resall/internal/lns"
	"github.com/resall/resall/internal/work"
)

// searches returns tasks that search from the best plan by one kind of step, with as much
// work between them as count of the given. Their multipliers lie on both sides of the
// one given, so that some find ways to drop fewer jobs and some more, for the crossover to
// balance.
func (s *Solver) searches(count int, units int64, around float64, step func(*lns.Search)) []task {
	regions := s.regions()
	each := max(count/len(regions), 2)
	if len(regions) >= width {
		each = 1
	}
	spread := multiplierSpread
	if s.inRegions() {
		spread = largeSpread
	}
	units = units * int64(count) / int64(each*len(regions))
	var tasks []task
	for _, r := range regions {
		for range each {
			multiplier := around * math.Pow(spread, s.rng.Float64()*float64(len(tasks)%2*2-1))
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

// windows returns tasks that search windows of the best plan, with as much work between them as count of the given.
// Half of them steer by the side constraint, unless the problem is so large that the crossover can balance it.
func (s *Solver) windows(count int, units int64) []task {
	if s.multiplier == 0 || !s.structure.flows() || s.inRegions() {
		return s.searches(count, units, s.multiplier, (*lns.Search).FixAndOptimise)
	}
	tasks := s.searches(count/2, units, s.multiplier, (*lns.Search).FixAndOptimise)
	for range count / 2 {
		rng, sampler := s.fork(), s.wholeSampler()
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			return cover.Patch{X: lns.NewSearch(m, sampler, s.Plan(), s.multiplier, rng).Steer(units)}
		})
	}
	return tasks
}

// rebuilds returns tasks that rebuild the best plan. Half of them keep the side constraint, since the
// crossover cannot balance the weight where all columns overlap.
func (s *Solver) rebuilds(units int64) []task {
	priced := s.searches(width/2, units, s.multiplier, (*lns.Search).Rebuild)
	return append(priced, s.searches(width/2, units, 0, (*lns.Search).Rebuild)...)
}

// divesPay reports whether to dive, after the relaxation's plainest rounding. A dive does not aggregate, so no column
// may be long. On a large problem it is slow, and windows do better where the side constraint and large copies
// together make the relaxation a poor guide.
func (s *Solver) divesPay() bool {
	short := s.structure.method == plain || s.structure.method == aggregated && len(s.c.Need) < s.opts.Tuning.LongRows
	return short && !s.unsettled && (!s.large() || s.multiplier == 0 || s.gap() < quickGap)
}

// flowDives returns tasks that dive from the relaxation in each region, at least so many in all.
func (s *Solver) flowDives(count int) (tasks []task) {
	network, regions := s.relaxation.(*flow.Relaxation), s.regions()
	for _, r := range regions {
		for range max(count/len(regions), 1) {
			tasks = append(tasks, s.within(r, func(m *work.Meter, t *lns.Sampler, e *cover.Subproblem, rng *rand.Rand) []int64 {
				x := branch.Dive(m, &e.Problem, network.Restrict(e, r.rows.Lo), s.duals.Multiplier(), rng, s.quota()/int64(flowDiveParts*len(regions)))
				return t.Polish(m, x, s.multiplier, rng)
			}))
		}
	}
	return tasks
}
