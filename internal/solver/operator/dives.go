package operator

import (
	"math/rand/v2"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// dives is the operator that rounds some fractions of the relaxation, solves it again, and so on down to a plan. A dive
// on the simplex method is called a plunge.
type dives struct {
	view
	near   *neighbourhoods
	rounds int // of plunges so far
}

// A plunge rounds one in pace of the fractions at each step.
const (
	quickPace   = 2  // The first plan is wanted soon.
	carefulPace = 12 // Later plunges have to beat it.
)

func (*dives) Name() string { return "dives" }

func (d *dives) Run(units int64) {
	const slowestRound = 3 // The pace falls with each round up to this one.
	now := d.host.State()
	if d.root.Method == relax.DualSimplex {
		d.rounds++
		d.host.Round(d.near.plunges(now, carefulPace*min(d.rounds, slowestRound))...)
		return
	}
	d.near.diveTwice(now, units, func(m *work.Meter, rng *rand.Rand) []int64 {
		network := d.root.Relaxation.For(d.c).(*flow.Relaxation)
		return network.Dive(m, d.root.Duals.Multiplier(), rng, m.Work()+d.traits.Quota/4)
	})
}

// plunges returns two tasks that plunge from the simplex method's basis, at a pace and at half that speed.
// A large banded problem with a plan gets one in each region instead.
func (n *neighbourhoods) plunges(now State, pace int) (tasks []Task) {
	if n.traits.Banded && n.traits.Regions > 1 && now.Plan() != nil {
		replan := func(m *work.Meter, _ *lns.Sampler, sub *cover.Subproblem, rng *rand.Rand) []int64 {
			return lns.Replan(m, &sub.Problem, sub.Cost(sub.X), rng, pace, n.traits.Quota/int64(2*n.traits.Regions))
		}
		for _, r := range n.regions(now.Plan()) {
			tasks = append(tasks, n.within(now, r, replan))
		}
		return tasks
	}
	for _, pace := range []int{pace, 2 * pace} {
		best, rng := now.Best, n.fork()
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			branch.Plunge(m, &best, n.root.Relaxation.For(n.c), rng, pace, n.traits.Quota/2)
			return cover.Patch{X: best.Plan()}
		})
	}
	return tasks
}

// A diver rounds some relaxation of the whole problem to copies within the limits, which need not cover.
type diver func(m *work.Meter, rng *rand.Rand) []int64

// diveTwice runs a round of two tasks that dive.
func (n *neighbourhoods) diveTwice(now State, units int64, dive diver) {
	n.host.Round(n.diving(now, units/width, dive), n.diving(now, units/width, dive))
}

// diving returns the task of diving and polishing, again and again for about the given work. If that only comes near
// the best plan, which has had many windows, it gives the nearest plan some windows too.
func (n *neighbourhoods) diving(now State, units int64, dive diver) Task {
	rng, sampler := n.fork(), n.wholeSampler(now)
	cost, multiplier := now.Best.Cost(), now.Multiplier
	return func(m *work.Meter) cover.Patch {
		best, nearest := now.Best, cover.Below(n.c, cost*(1+now.Gap()))
		var last cover.Patch
		for m.Work() <= units && m.Err() == nil {
			last = cover.Patch{X: sampler.Polish(m, dive(m, rng), multiplier, rng)}
			best.Merge(m, now.Prices, last)
			nearest.Try(m, last.X, multiplier)
		}
		if best.Cost() >= cost && nearest.Plan() != nil && now.Tuning.Uses(tuning.Windows) {
			last.X = lns.NewSearch(m, sampler, nearest.Plan(), multiplier, rng).Steer(m.Work())
			best.Merge(m, now.Prices, last)
		}
		if best.Cost() < cost {
			return cover.Patch{X: best.Plan()}
		}
		return last // Its components may yet combine with those of other tasks.
	}
}
