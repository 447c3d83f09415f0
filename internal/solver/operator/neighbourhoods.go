package operator

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/work"
)

// neighbourhoods makes the tasks that search near a plan. It holds what guides them, which the operators share: the
// duals at first, and the min-marginals of the trees once there are any.
type neighbourhoods struct {
	view
	marginals    []float32
	treesAreKept bool
	sampler      *lns.Sampler // of the whole problem; nil until it is needed
}

func (n *neighbourhoods) guide(now State) lns.Guide {
	return lns.Guide{Duals: n.root.Duals, Prices: now.Prices, Gap: n.linearGap(now), Marginals: n.marginals}
}

// follow has some min-marginals guide the searches from now on.
func (n *neighbourhoods) follow(marginals []float32) { n.marginals, n.sampler = marginals, nil }

// wholeSampler returns the sampler of the whole problem.
func (n *neighbourhoods) wholeSampler(now State) *lns.Sampler {
	if n.sampler == nil {
		n.sampler = lns.NewSampler(n.host.Meter(), n.c, n.guide(now))
	}
	return n.sampler
}

// polishing returns the task of making a good plan of x, which it may change.
func (n *neighbourhoods) polishing(now State, x []int64) Task {
	rng, sampler := n.fork(), n.wholeSampler(now)
	return func(m *work.Meter) cover.Patch { return cover.Patch{X: sampler.Polish(m, x, now.Multiplier, rng)} }
}

// searches returns at least count tasks that search from the best plan by one kind of step, and share some work. Their
// multipliers lie on both sides of the one given, so that some find ways to drop fewer jobs and some more, for the
// crossover to balance. For the same reason, half of them pay for the service levels and need not keep them.
func (n *neighbourhoods) searches(now State, count int, units int64, around float64, step func(*lns.Search)) []Task {
	regions := n.regions(now.Plan())
	each := (max(count, 2)-1)/len(regions) + 1
	units /= int64(each * len(regions))
	var tasks []Task
	for _, r := range regions {
		for range each {
			side := float64(len(tasks)%2*2 - 1)
			multiplier := around * math.Pow(n.traits.Latitude(), n.host.Rand().Float64()*side)
			run := func(m *work.Meter, sampler *lns.Sampler, sub *cover.Subproblem, rng *rand.Rand) []int64 {
				if now.Scales != nil && rng.IntN(2) == 0 {
					sampler = sampler.Scattered(m, rng)
				}
				search := lns.NewSearch(m, sampler, sub.X, multiplier, rng)
				for until := m.Work() + units; m.Work() < until && m.Err() == nil; {
					step(search)
				}
				return search.Plan()
			}
			tasks = append(tasks, n.within(now, r, run))
		}
	}
	return tasks
}

// windowTasks returns at least count searches by windows that share some work. Half of them steer by the side
// constraint, unless the problem is so large that the crossover can balance it.
func (n *neighbourhoods) windowTasks(now State, count int, units int64) []Task {
	if now.Multiplier == 0 || n.traits.Regions > 1 {
		return n.searches(now, count, units, now.Multiplier, (*lns.Search).FixAndOptimise)
	}
	tasks := n.searches(now, count/2, units/2, now.Multiplier, (*lns.Search).FixAndOptimise)
	for range count / 2 {
		rng, sampler := n.fork(), n.wholeSampler(now)
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			search := lns.NewSearch(m, sampler, now.Plan(), now.Multiplier, rng)
			return cover.Patch{X: search.Steer(units / int64(count))}
		})
	}
	return tasks
}

// windows is the operator that solves short stretches of the best plan afresh.
type windows struct{ *neighbourhoods }

func (windows) Name() string { return "windows" }

func (w windows) Run(units int64) { w.host.Round(w.windowTasks(w.host.State(), width, units)...) }

// rebuilds is the operator that takes some copies away and covers what they leave by a plunge.
type rebuilds struct{ *neighbourhoods }

func (rebuilds) Name() string { return "rebuilds" }

// Run has half of the searches keep the side constraint, since the crossover cannot balance the weight where all
// columns overlap.
func (r rebuilds) Run(units int64) {
	now := r.host.State()
	priced := r.searches(now, width/2, units/2, now.Multiplier, (*lns.Search).Rebuild)
	kept := r.searches(now, width/2, units/2, 0, (*lns.Search).Rebuild)
	r.host.Round(append(priced, kept...)...)
}
