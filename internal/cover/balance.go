package cover

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A balance chooses disjoint components under several rows, which is a knapsack of many dimensions. The rows are the
// links, and last the side constraint.
//
// It is a local search that charges for each unit by which a row is exceeded, and pays for each that is left unused.
// Both start at the row's price, which finds the best components at those prices. The charge of a row then rises while
// it is exceeded, and the pay falls while it has room. So an excess is passed on from row to row until it comes to one
// that has room, or to a component that buys its way out.
type balance struct {
	m          *work.Meter
	components []Component
	overlaps   [][]int32 // the components that each overlaps
	rows       []balancedRow
	chosen     []bool
	cost       float64
	touched    []int // the rows that have a change
}

// A balancedRow is a row of a balance.
type balancedRow struct {
	excess      float64 // over its bound, with the chosen components
	charge, pay float64 // for a unit of excess, and of room
	least       float64 // a charge rises to at least this, and a pay under a small share of it is none
	change      float64 // of the excess, in the move that is being weighed
	touched     bool    // that move changes it
}

func (r *balancedRow) penalty(excess float64) float64 {
	if excess > 0 {
		return r.charge * excess
	}
	return r.pay * excess
}

// balanced returns the best choice that it finds among some components, which are in order of their ends. That is the
// cheapest that keeps every row, or if it finds none, the one with which the search has ended.
func (c *Problem) balanced(m *work.Meter, x []int64, components []Component, prices Prices) []bool {
	const cautious = 1.5 // A second search starts with the charges and the pay this factor from the prices.
	b := balance{m: m, components: components, overlaps: make([][]int32, len(components))}
	for i, g := range components {
		for k := g.after; k < i && m.Spend(4); k++ {
			if components[k].Lo < g.Hi {
				b.overlaps[i], b.overlaps[k] = append(b.overlaps[i], int32(k)), append(b.overlaps[k], int32(i))
			}
		}
	}
	slack := append(c.Slack(x), c.MaxWeight-c.Weight(x))
	var best []bool
	least := math.Inf(1)
	for _, spread := range []float64{1, cautious} {
		b.start(slack, prices, spread)
		b.search(func() {
			if b.cost < least {
				best, least = append(best[:0], b.chosen...), b.cost
			}
		})
	}
	if math.IsInf(least, 1) {
		return b.chosen
	}
	return best
}

// start chooses nothing, and sets the charge and the pay of each row a factor apart from its price.
func (b *balance) start(slack Slack, prices Prices, spread float64) {
	const leastShare = 0.1 // A row that has no price, and is exceeded all the same, is charged this share of its scale.
	b.chosen, b.cost = work.Resized(b.chosen, len(b.components)), 0
	b.rows = b.rows[:0]
	for i, room := range slack {
		var price, scale float64
		if i < len(prices.Links) {
			price, scale = prices.Links[i], prices.Scales[i]
		} else {
			price, scale = prices.Multiplier, max(prices.Multiplier, slices.Min(prices.Scales))
		}
		b.rows = append(b.rows, balancedRow{
			excess: -room, charge: price * spread, pay: price / spread, least: leastShare * scale,
		})
	}
}

// search sweeps the components until no row is exceeded or is paid for its room. It calls kept for the choices on the
// way that keep every row.
func (b *balance) search(kept func()) {
	const (
		firstStep  = 0.04 // The logarithm of a charge or a pay first moves by this.
		growth     = 1.15 // Each sweep moves it further by this factor.
		mostSweeps = 36   // By then a charge has passed any price.
		negligible = 0.1  // A pay under this share of the least charge is none.
	)
	step := firstStep
	for sweep, moved := 0, true; b.m.Err() == nil; sweep++ {
		if !slices.ContainsFunc(b.rows, func(r balancedRow) bool { return r.excess > 0 }) {
			kept()
		}
		if sweep == mostSweeps || !moved {
			return
		}
		moved = false
		for i := range b.components {
			moved = b.flip(i) || moved
		}
		factor := math.Exp(step)
		step *= growth
		for i := range b.rows {
			switch r := &b.rows[i]; {
			case r.excess > 0:
				r.charge, moved = max(r.charge*factor, r.least), true
			case r.excess < 0 && r.pay > 0:
				r.pay, moved = r.pay/factor, true
				if r.pay < negligible*r.least {
					r.pay = 0
				}
			}
		}
		b.m.Spend(4 * len(b.rows))
	}
}

// flip gives up component i, or takes it in place of those that it overlaps, if that lowers the cost with its penalties.
// It reports whether it did.
func (b *balance) flip(i int) bool {
	sign := 1.0
	if b.chosen[i] {
		sign = -1
	}
	b.touched = b.touched[:0]
	cost := b.weigh(i, sign)
	for at := 0; at < len(b.overlaps[i]) && sign > 0; at++ {
		if k := b.overlaps[i][at]; b.chosen[k] {
			cost += b.weigh(int(k), -1)
		}
	}
	b.m.Spend(4 + len(b.overlaps[i])/2 + 3*len(b.touched))
	gain, magnitude := -cost, math.Abs(cost)
	for _, row := range b.touched {
		r := &b.rows[row]
		before, after := r.penalty(r.excess), r.penalty(r.excess+r.change)
		gain, magnitude = gain+before-after, magnitude+math.Abs(before-after)
	}
	better := gain > arith.OptimalGap*magnitude
	for _, row := range b.touched {
		if better {
			b.rows[row].excess += b.rows[row].change
		}
		b.rows[row].change, b.rows[row].touched = 0, false
	}
	if better {
		for _, k := range b.overlaps[i] {
			b.chosen[k] = false
		}
		b.chosen[i], b.cost = sign > 0, b.cost+cost
	}
	return better
}

// weigh adds what component i uses, times a sign, to the changes of the rows. It returns its cost times that sign.
func (b *balance) weigh(i int, sign float64) float64 {
	g := &b.components[i]
	add := func(row int, amount float64) {
		r := &b.rows[row]
		if !r.touched {
			r.touched, b.touched = true, append(b.touched, row)
		}
		r.change += sign * amount
	}
	for _, t := range g.uses {
		add(t.Link, t.Coefficient)
	}
	if g.weight != 0 {
		add(len(b.rows)-1, g.weight)
	}
	return sign * g.cost
}
