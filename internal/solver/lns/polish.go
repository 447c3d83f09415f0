package lns

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

const (
	// polishPasses is the number of laminar families in a polish; further ones find little.
	polishPasses = 4
	// The multipliers that bracket the side constraint start this factor from the one given. The factor
	// is squared at each try.
	firstSpread = 1.1
	// By the last of this many tries the factor is about 20.
	mostTries = 6
)

// Polish repairs any x within the limits to a covering plan, improves it, and brings it
// within the side constraint and any service levels if it can. It may change x. It returns nil if it cannot
// cover, or m has stopped.
func (t *Sampler) Polish(m *work.Meter, x []int64, multiplier float64, rng *rand.Rand) []int64 {
	c := t.c
	if t.prices.Scales != nil {
		prices := t.prices
		prices.Multiplier = multiplier
		return t.polishLevels(m, x, prices, rng)
	}
	if !t.repair(m, x, multiplier) {
		return nil
	}
	improved := func(multiplier float64, passes int) []int64 { return t.improved(m, x, multiplier, passes, rng) }
	x = improved(multiplier, polishPasses)
	if m.Err() != nil {
		return nil
	}
	if !c.Constrained() {
		return x
	}
	// Plans for a higher and a lower multiplier have components that bring the weight to
	// its bound. The two draw apart until it is met.
	for try, spread := 0, firstSpread; try < mostTries && m.Err() == nil; try, spread = try+1, spread*spread {
		lighter := c.Components(x, cover.Patch{X: improved(multiplier*spread, polishPasses/2)})
		heavier := c.Components(x, cover.Patch{X: improved(multiplier/spread, polishPasses/2)})
		x, _ = c.Crossover(m, x, append(lighter, heavier...), cover.Prices{Multiplier: multiplier})
		if spare := c.MaxWeight - c.Weight(x); spare >= 0 && (try > 0 || spare < 1) {
			return x
		}
	}
	if y := slices.Clone(x); m.Err() == nil && c.Mend(m, y, multiplier) {
		return y
	}
	return x
}

// repair changes x to a covering plan without waste, and reports whether it could.
func (t *Sampler) repair(m *work.Meter, x []int64, multiplier float64) bool {
	cheapest := func(j int) float64 { return t.c.Cols[j].Lagrangian(multiplier) }
	return t.c.Repair(m, x, math.Inf(1), cheapest) && t.c.Trim(m, x, multiplier)
}

// improved returns a covering plan after some laminar families.
func (t *Sampler) improved(m *work.Meter, x []int64, multiplier float64, passes int, rng *rand.Rand) []int64 {
	if m.Err() != nil {
		return x
	}
	w := NewSearch(m, t, x, multiplier, rng)
	for range passes {
		w.OptimiseLaminar()
	}
	return w.x
}
