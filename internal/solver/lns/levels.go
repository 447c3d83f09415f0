package lns

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// scatter is the factor within which a search draws the price of each service level. Searches that differ so find ways
// to pass room from one level to another, for a crossover to combine.
const scatter = 1.35

// Scattered returns the sampler of the problem with its service levels priced, so that a search on it need not keep
// them. Each price is drawn near the guide's.
func (t *Sampler) Scattered(m *work.Meter, rng *rand.Rand) *Sampler {
	links := make([]float64, len(t.prices.Links))
	for link := range links {
		links[link] = t.prices.Moved(link, math.Pow(scatter, 2*rng.Float64()-1))
	}
	return t.priced(m, links)
}

// priced returns the sampler of the problem with its service levels at some prices.
func (t *Sampler) priced(m *work.Meter, links []float64) *Sampler {
	priced := *t
	priced.c = t.c.LevelsPriced(m, links)
	return &priced
}

// polishLevels is Polish for a problem with service levels. It makes two plans of x, and returns the best mix of them.
// One keeps the levels throughout, which is right where x all but keeps them. The other is improved with the levels
// priced, and then brought back within them.
func (t *Sampler) polishLevels(m *work.Meter, x []int64, prices cover.Prices, rng *rand.Rand) []int64 {
	c := t.c
	kept := t.mended(m, x, prices, rng)
	priced := t.priced(m, prices.Links)
	if !priced.repair(m, x, prices.Multiplier) {
		return kept
	}
	x = t.rebalanced(m, priced.improved(m, x, prices.Multiplier, polishPasses, rng), prices, rng)
	if !c.Valid(x) {
		if y := t.mended(m, x, prices, rng); y != nil {
			x = y
		}
	}
	if kept == nil || m.Err() != nil {
		return x
	}
	if c.Valid(x) && c.Cost(x) < c.Cost(kept) {
		kept, x = x, kept
	}
	kept, _ = c.Crossover(m, kept, c.Components(kept, cover.Patch{X: x}), prices)
	return kept
}

// mended returns a plan near x that keeps every link and the side constraint, or nil if a greedy pass finds none.
func (t *Sampler) mended(m *work.Meter, x []int64, prices cover.Prices, rng *rand.Rand) []int64 {
	c, y := t.c, slices.Clone(x)
	cheapest := func(j int) float64 {
		charge, _ := c.Cols[j].Charge(prices.Links)
		return c.Cols[j].Lagrangian(prices.Multiplier) + charge
	}
	c.MendLinks(m, y)
	if !c.MendBy(m, y, prices.Multiplier, cheapest) {
		return nil
	}
	// A laminar family leaves the drops of the levels alone, but may take others beyond the side constraint.
	if better := t.improved(m, y, prices.Multiplier, polishPasses/2, rng); c.Weight(better) <= c.MaxWeight {
		return better
	}
	return y
}

// rebalanced returns a covering plan that is nearer to the bounds of the service levels and the side constraint than x.
// It improves x at prices that lean against each excess and towards any room, and has a crossover choose from that.
func (t *Sampler) rebalanced(m *work.Meter, x []int64, prices cover.Prices, rng *rand.Rand) []int64 {
	const (
		leastTries = 2    // Even a plan that keeps every row gets this many tries to use its room.
		mostTries  = 4    // What is still exceeded then is cheaper to mend greedily.
		firstLean  = 1.15 // A price first leans by this factor, which is squared while its row stays on one side.
		mostLean   = 2    // Beyond this, a try buys much that it does not need.
	)
	c := t.c
	// The rows are the links, and last the side constraint.
	roomOf := func(x []int64) cover.Slack { return append(c.Slack(x), c.MaxWeight-c.Weight(x)) }
	room := roomOf(x)
	leans := slices.Repeat([]float64{firstLean}, len(room))
	// at returns the components of x improved with the price of each row moved by a factor.
	at := func(factor func(row int) float64) []cover.Component {
		links := make([]float64, len(c.Links))
		for link := range links {
			links[link] = prices.Moved(link, factor(link))
		}
		y := t.priced(m, links).improved(m, x, prices.Multiplier*factor(len(links)), polishPasses/2, rng)
		return c.Components(x, cover.Patch{X: y})
	}
	for try := 0; try < mostTries && m.Err() == nil && (try < leastTries || !room.Kept()); try++ {
		leaning := at(func(row int) float64 {
			if room[row] > 0 || room[row] == 0 && rng.IntN(2) == 0 {
				return 1 / leans[row]
			}
			return leans[row]
		})
		scattered := at(func(row int) float64 {
			if room[row] < 0 {
				return math.Sqrt(leans[row])
			}
			return math.Pow(scatter, 2*rng.Float64()-1)
		})
		x, _ = c.Crossover(m, x, append(leaning, scattered...), prices)
		was := room
		room = roomOf(x)
		for row := range room {
			if room[row]*was[row] > 0 {
				leans[row] = min(leans[row]*leans[row], mostLean)
			}
		}
	}
	return x
}
