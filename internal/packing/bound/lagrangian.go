package bound

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// safeBound returns the better of the Lagrangians at the prices as they are, and at those prices lowered until no lease
// earns more than it costs. A lease that earns a little too much would else count as if many copies of it were bought.
func (g *Program) safeBound(m *work.Meter) float64 {
	prices := g.prices()
	asTheyAre, earned, costs := g.lagrangian(m, prices)
	factor := func(i int) float64 {
		if earned[i] > costs[i] && g.point[g.shares()+i] < g.most[i] {
			return costs[i] / earned[i]
		}
		return math.Inf(1)
	}
	tightest := g.p.Cheapest(m, factor)
	for i := 0; i < len(prices) && m.Spend(4); i++ {
		least := 1.0
		for _, t := range g.constraints[i].slots {
			if lease := tightest[t.index]; lease != model.None {
				least = min(least, factor(lease))
			}
		}
		prices[i] *= least
	}
	lowered, _, _ := g.lagrangian(m, prices)
	return max(asTheyAre, lowered)
}

// A ledger holds the sums of some numbers that are not negative, up to each of them.
type ledger []arith.Sum

func newLedger(numbers []float64) ledger {
	l := make(ledger, len(numbers)+1)
	for i, n := range numbers {
		l[i+1] = l[i].Plus(n)
	}
	return l
}

// over returns the sum of some of the numbers, and the most by which the sums before them can have made it wrong.
func (l ledger) over(s interval.Span) (sum, doubt float64) {
	n := float64(s.Hi) * arith.Roundoff
	return l[s.Hi].Minus(l[s.Lo]), n * n * l[s.Hi].Value()
}

// lagrangian returns the least cost of any point, when each constraint is paid for at a price in place of being kept.
// All that rounding can have added is taken off. It also returns what a copy of each lease earns from the slots, and
// what it costs with the prices of its caps.
func (g *Program) lagrangian(m *work.Meter, prices []float64) (bound float64, leaseEarns, leaseCosts []float64) {
	p, stride := g.p, len(g.p.SlotOf)+1
	rounding := float64(len(prices)+g.dimensions+16) * arith.Roundoff // No plain sum here has more terms.
	var sum arith.Sum
	var magnitude float64
	reduced := slices.Clone(g.costs)
	slotPrices, cellPrices := make([]float64, len(p.Slots)), make([]float64, g.dimensions*stride)
	for i, price := range prices {
		c := &g.constraints[i]
		sum, magnitude = sum.Plus(price*c.least), magnitude+price*math.Abs(c.least)
		for _, t := range c.slots {
			slotPrices[t.index] += price * t.coefficient
		}
		for _, t := range c.variables {
			reduced[t.index] -= price * (t.coefficient + rounding*math.Abs(t.coefficient))
		}
		if c.load != model.None {
			cellPrices[c.load] += price
		}
	}
	slots, cells := newLedger(slotPrices), newLedger(cellPrices)
	for j := range p.Jobs {
		job, least := &p.Jobs[j], math.Inf(1)
		for v := int(g.first[j]); v < int(g.first[j]+g.usable[j]); v++ {
			cost := reduced[v] - rounding*g.costs[v]
			for d := 0; d < g.dimensions && v-int(g.first[j]) < len(job.Types); d++ {
				price, doubt := cells.over(job.Shifted(d*stride + p.Types[job.Types[v-int(g.first[j])]].Cell))
				cost += float64(g.loads[v*g.dimensions+d]) * max(price*(1-rounding)-doubt, 0)
			}
			least = min(least, cost)
		}
		sum, magnitude = sum.Plus(least), magnitude+math.Abs(least)
	}
	leaseEarns, leaseCosts = make([]float64, len(p.Leases)), reduced[g.shares():]
	for i, lease := range p.Leases {
		for _, part := range lease.Parts {
			price, doubt := slots.over(part)
			leaseEarns[i] += price*(1+rounding+float64(len(lease.Parts))*arith.Roundoff) + doubt
		}
		cost := leaseCosts[i] - rounding*lease.Cost - leaseEarns[i]
		least := min(cost*float64(lease.Min), cost*g.most[i])
		sum, magnitude = sum.Plus(least), magnitude+math.Abs(least)
	}
	m.Spend(8*len(p.Leases) + 4*g.shares()*g.dimensions + 2*len(cells) + g.terms + 4*len(prices))
	if bound = sum.Value() - 8*arith.Roundoff*magnitude; math.IsNaN(bound) || math.IsInf(bound, 0) {
		return 0, leaseEarns, leaseCosts
	}
	return bound, leaseEarns, leaseCosts
}
