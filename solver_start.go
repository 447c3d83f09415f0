package resall

import (
	"math/rand/v2"
	"slices"
)

// warmStart takes an earlier Solution as it is, if it is valid.
func (sv *solver) warmStart(md *model) {
	if sv.warm == nil {
		return
	}
	plans := md.poseEarlier(sv.warm)
	sv.earlier = append(sv.earlier, plans...)
	sv.best.offer(sv.m, plans[0], 0)
	// A demand curve's Solution lists no drops, but they follow from its purchases.
	x, c := slices.Clone(plans[1]), sv.c
	if c.repair(sv.m, x, c.allowance, func(j int) float64 { return -c.cols[j].weight }) {
		sv.best.offer(sv.m, x, 0)
	}
}

// relax solves the linear relaxation for a first bound, and rounds it to plans.
func (sv *solver) relax() {
	if sv.raise(sv.bound); sv.done() {
		return
	}
	c, m := sv.c, sv.m
	if sv.net == nil {
		sv.net = newNetwork(c)
	}
	for j := range c.cols {
		sv.net.hi[j] = c.affordable(j, sv.best.cost)
	}
	// The last solve's toll is near this one's; a guess from the plan may be far off.
	ts := tollSearch{guess: sv.dualToll, stride: 1.2, tolerance: 1e-4, cutoff: sv.best.cutoff(), until: m.work + sv.budget()/3}
	if sv.dualToll == 0 {
		ts.guess, ts.stride = c.guessToll(m, sv.best.cost), 1.4
	}
	began := m.work
	if !sv.solveFlow(ts) {
		return
	}
	work := m.work - began
	if sv.toll > 0 {
		ts.guess = sv.toll
		// A plan this near the bound may be optimal, which takes the exact toll to show.
		if !sv.unsettled && relativeGap(sv.best.cost, sv.bound) < 20*ts.tolerance {
			if ts.stride, ts.tolerance = 1.01, optimalGap/4; !sv.solveFlow(ts) {
				return
			}
		}
	}
	sv.net = sv.net.clone() // which lets go of its scratch memory
	sv.brancher = newBrancher(c, sv.bound, ts.guess)
	// A problem this quick to relax is often as quick to finish.
	const quick, finish = 100_000, 1_000_000
	if work < quick {
		if sv.branch(1, finish); sv.done() {
			return
		}
	}
	if sv.terrain = newTerrain(m, c, &sv.relaxed.duals, 0); m.err != nil {
		return
	}
	errands := []errand{sv.settling(c.copiesOf(sv.relaxed.flow, 0.5))}
	if m.spend(2*len(c.cols)) && !sv.unsettled {
		errands = append(errands, sv.flowDives()...)
	}
	for _, x := range sv.earlier {
		errands = append(errands, sv.settling(x))
	}
	sv.round(errands...)
}

// settling returns the errand of making a good plan of x, which it may change.
func (sv *solver) settling(x []int64) errand {
	rng := sv.fork()
	return func(m *meter) patch { return patch{x: sv.terrain.settle(m, x, sv.toll, rng)} }
}

// solveFlow takes the flow's bound and its plainest rounding, and reports whether
// there is more to do.
func (sv *solver) solveFlow(ts tollSearch) bool {
	c, m := sv.c, sv.m
	sv.relaxed = sv.net.relax(m, ts)
	r := &sv.relaxed
	if sv.unsettled = m.work > ts.until && r.share == 0; sv.unsettled {
		ts.until = m.work + sv.budget()/3
		if rough := c.relaxInPieces(m, ts); rough.under != nil && rough.bound > r.bound {
			*r = rough
		}
	}
	if sv.raise(r.bound); r.under == nil || m.err != nil {
		return false
	}
	sv.toll, sv.dualToll = r.duals.toll, r.duals.toll
	// Where both flows are whole, the right mix of their parts is optimal.
	x := c.copiesOf(func(j int) int64 { return r.under[j] }, 0)
	if r.share > 0 && m.spend(8*len(x)) {
		over := c.copiesOf(func(j int) int64 { return r.over[j] }, 0)
		x, _ = c.splice(m, x, c.grafts(x, patch{x: over}), sv.toll)
	}
	sv.best.offer(m, x, sv.toll)
	sv.raise(sv.bound)
	return !sv.done()
}

// copiesOf rounds a flow to copies: up where the fraction is above a threshold.
func (c *cover) copiesOf(flow func(j int) int64, threshold float64) []int64 {
	x := make([]int64, len(c.cols))
	for j := range x {
		if f := flow(j); f > 0 {
			size := c.cols[j].size
			if x[j] = f / size; float64(f%size) > threshold*float64(size) {
				x[j]++
			}
		}
	}
	return x
}

// flowDives returns the errands of rounding the flow by a dive in each region.
func (sv *solver) flowDives() []errand {
	var errands []errand
	regions := sv.regions()
	for _, r := range regions {
		errands = append(errands, sv.within(r, func(m *meter, t *terrain, e *excerpt, rng *rand.Rand) []int64 {
			x := sv.net.on(e, r.first, r.rows.lo).dive(m, sv.dualToll, rng, sv.budget()/int64(4*len(regions)))
			return t.settle(m, x, sv.toll, rng)
		}))
	}
	return errands
}
