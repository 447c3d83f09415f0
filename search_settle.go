package resall

import (
	"math"
	"math/rand/v2"
	"slices"
)

// settle turns any x within the limits into a good covering plan near it, within
// the allowance if it can. It returns nil if it cannot cover, or m has stopped.
func (t *terrain) settle(m *meter, x []int64, toll float64, rng *rand.Rand) []int64 {
	c := t.c
	cheapest := func(j int) float64 { return c.cols[j].charged(toll) }
	if !c.repair(m, x, math.Inf(1), cheapest) || !c.trim(m, x, toll) {
		return nil
	}
	comb := func(toll float64, passes int) []int64 {
		if m.err != nil {
			return x
		}
		w := newWalker(m, t, x, toll, rng)
		for range passes {
			w.comb()
		}
		return w.x
	}
	const passes = 4 // further ones find little
	if x = comb(toll, passes); m.err != nil {
		return nil
	}
	if !c.rationed() {
		return x
	}
	// Plans for a higher and a lower toll offer parts that bring the weight to the
	// allowance. The two draw apart until it is met.
	const mostTries, firstSpread = 6, 1.1
	for try, spread := 0, firstSpread; try < mostTries && m.err == nil; try, spread = try+1, spread*spread {
		grafts := append(c.grafts(x, patch{x: comb(toll*spread, passes/2)}), c.grafts(x, patch{x: comb(toll/spread, passes/2)})...)
		x, _ = c.splice(m, x, grafts, toll)
		if spare := c.allowance - c.weight(x); spare >= 0 && (try > 0 || spare < 1) {
			return x
		}
	}
	if y := slices.Clone(x); m.err == nil && c.ration(m, y) && c.repair(m, y, c.allowance-c.weight(y), cheapest) {
		return y
	}
	return x
}

// ration gives back drops, those that free the least room first, until x is within
// the allowance. It reports false if m has stopped.
func (c *cover) ration(m *meter, x []int64) bool {
	var drops []int
	for j, n := range x {
		if n > 0 && c.cols[j].weight > 0 {
			drops = append(drops, j)
		}
	}
	excess := c.weight(x) - c.allowance
	for _, j := range sortedBy(m, drops, func(j int) uint64 { return floatKey(c.cols[j].relief()) }) {
		if excess <= 0 {
			break
		}
		back := int64(min(float64(x[j]), math.Ceil(excess/c.cols[j].weight)))
		x[j] = max(x[j]-back, 0)
		excess -= float64(back) * c.cols[j].weight
	}
	return m.err == nil
}
