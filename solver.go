package resall

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A solver searches a cover for a good plan and a bound that proves it.
//
// It works in rounds. The tasks of a round depend only on what earlier rounds
// found, and their results are merged in a fixed order, so the plan is the same on
// any number of workers. Effort only decides after which round to stop.
type solver struct {
	settings
	m     *meter
	start int64 // the meter's work at the outset
	c     *cover
	rng   *rand.Rand

	best     incumbent
	bound    float64
	reported struct{ cost, bound float64 }
	toll     float64   // for the searches
	dualToll float64   // of the best relaxation
	earlier  [][]int64 // plans of other problems, to adapt once there is a terrain

	net       *network
	relaxed   relaxed
	unsettled bool // the flow ran out of work, so searches that solve it again are no use
	terrain   *terrain
	brancher  *brancher
	forest    *forest // nil until it is grown, and if it is not to be swept
	anneal    annealing
	tables    chan *tables // spare ones
	rota      *rota
}

func newSolver(m *meter, c *cover, s settings) *solver {
	sv := &solver{
		settings: s, m: m, start: m.work, c: c, rng: rand.New(rand.NewPCG(s.seed, 0)),
		best: incumbent{c: c, cost: math.Inf(1), grain: c.grain()}, bound: c.base, tables: make(chan *tables, s.workers),
	}
	sv.reported.cost = sv.best.cost
	return sv
}

// begin makes the first plan from x, by buying what covers most for its price, and
// using the allowance only where nothing is left to buy. It reports false if that
// gives no plan.
func (sv *solver) begin(x []int64) bool {
	c := sv.c
	value := func(j int) float64 {
		if c.cols[j].weight > 0 {
			return math.Inf(1)
		}
		return c.cols[j].price / (float64(c.cols[j].size) * float64(c.cols[j].len()))
	}
	return c.repair(sv.m, x, math.Inf(1), value) && sv.best.offer(sv.m, x, 0)
}

// raise takes a lower bound, and reports any progress to the caller.
func (sv *solver) raise(bound float64) {
	if bound > sv.bound {
		sv.bound = sv.best.lift(bound)
	}
	if was := &sv.reported; was.cost != sv.best.cost || was.bound != sv.bound {
		was.cost, was.bound = sv.best.cost, sv.bound
		sv.report(was.cost, was.bound)
	}
}

// answered reports whether the solver has all that was asked for.
func (sv *solver) answered() bool {
	// The cost is summed again for the Solution, which needs a margin for rounding.
	const proven = optimalGap * 3 / 4
	return relativeGap(sv.best.cost, sv.bound) <= max(sv.gap, proven) ||
		sv.enough > 0 && (sv.best.cost <= sv.enough || sv.bound > sv.enough)
}

func (sv *solver) interrupted() bool { return sv.m.err != nil && !sv.answered() }

func (sv *solver) done() bool { return sv.m.err != nil || sv.answered() }

// An errand is a task of a round.
type errand func(m *meter) patch

// round runs errands side by side, and takes what is good in their patches.
func (sv *solver) round(errands ...errand) {
	patches := make([]patch, len(errands))
	sv.m.each(sv.workers, len(errands), func(i int, m *meter) {
		if m.spend(0) {
			patches[i] = errands[i](m)
		}
	})
	if patches = slices.DeleteFunc(patches, func(p patch) bool { return p.x == nil }); len(patches) > 0 {
		// The toll follows the plans' parts, but not far from where the bounds put it.
		const drift = 1.15
		suggested := sv.best.absorb(sv.m, sv.toll, patches...)
		sv.toll = min(max(math.Sqrt(sv.toll)*math.Sqrt(suggested), sv.dualToll/drift), sv.dualToll*drift)
	}
	sv.raise(sv.bound)
}

// fork returns a source of random numbers for an errand.
func (sv *solver) fork() *rand.Rand { return rand.New(rand.NewPCG(sv.rng.Uint64(), 0)) }

// inherit takes over what a finished solver has learnt of the same cover at another
// allowance.
func (sv *solver) inherit(from *solver) {
	sv.toll, sv.dualToll = from.toll, from.relaxed.duals.toll
	sv.rng, sv.rota, sv.tables = from.rng, from.rota, from.tables
	if sv.net = from.net; sv.net != nil {
		sv.net.c = sv.c
	}
	if from.forest != nil {
		sv.anneal.kept, sv.anneal.keptToll = from.forest, from.relaxed.duals.toll
	} else {
		sv.anneal.kept, sv.anneal.keptToll = from.anneal.kept, from.anneal.keptToll
	}
}
