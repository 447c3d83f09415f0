package exchange

import (
	"cmp"
	"math"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// penalties are what a purchase is charged for the constraints that it breaks, in the units of the prices.
type penalties struct {
	rows       []float64 // for a unit of need that is short, unless a drop costs less
	links      []float64 // for a unit beyond the bound
	multiplier float64   // for a unit of weight

	rowStep         float64   // what a step adds to a row that is short
	linkSteps       []float64 // and to a link that is broken
	usualMultiplier float64
}

// newPenalties returns penalties that start from the duals. Their steps follow from the given resources.
func newPenalties(m *work.Meter, c *cover.Problem, duals *cover.Duals, cols []int) penalties {
	// Both were set on tours of two to six weeks, where a third or three times as much does little worse.
	const (
		rowStep  = 0.1 // A step adds this share of the mean price of a row.
		linkRows = 4   // A copy too many in a link counts as this many rows that are short.
	)
	p := penalties{links: make([]float64, len(c.Links)), linkSteps: make([]float64, len(c.Links))}
	for t := range c.Need {
		p.rows = append(p.rows, duals.Row(t))
	}
	var price, area, heaviest float64
	members, magnitudes := make([]float64, len(c.Links)), make([]float64, len(c.Links))
	for _, j := range cols {
		price += c.Cols[j].Price
		area += c.Cols[j].Area()
		for _, t := range c.Cols[j].Terms() {
			members[t.Link]++
			magnitudes[t.Link] += math.Abs(t.Coefficient)
		}
	}
	for j := range c.Cols {
		heaviest = max(heaviest, c.Cols[j].Weight)
	}
	rowPrice := cmp.Or(price, 1) / max(area, 1)
	p.rowStep = rowStep * rowPrice
	for link, magnitude := range magnitudes {
		p.linkSteps[link] = linkRows * p.rowStep * max(members[link], 1) / cmp.Or(magnitude, 1)
	}
	p.usualMultiplier = cmp.Or(duals.Multiplier(), rowPrice/cmp.Or(heaviest, 1))
	p.multiplier = p.usualMultiplier
	m.Spend(8*len(cols) + len(c.Cols) + len(c.Need))
	return p
}

// A unit is what it takes to drop one unit of need. Its price is +Inf if that cannot be dropped.
type unit struct{ price, weight float64 }

// accumulate sets prefix[t+1] to the sum of the charges for one unit on each row up to t.
func (p *penalties) accumulate(m *work.Meter, units []unit, prefix []float64) {
	rows, sums, multiplier := p.rows[:len(units)], prefix[1:][:len(units)], p.multiplier
	sum := 0.0
	for t, u := range units {
		charge := rows[t]
		if dropped := u.price + multiplier*u.weight; dropped < charge {
			charge = dropped
		}
		sum += charge
		sums[t] = sum
	}
	m.Spend(len(units))
}

// eased returns by how much the charges for the links fall if some copies of a column with these terms are added.
func (p *penalties) eased(slack cover.Slack, terms []cover.Term, copies float64) (sum float64) {
	for _, t := range terms {
		before := slack[t.Link]
		if after := before - copies*t.Coefficient; before < 0 || after < 0 {
			sum += (min(after, 0) - min(before, 0)) * p.links[t.Link]
		}
	}
	return sum
}

// raise adds a step for all that the purchase leaves short or broken. A row rises no higher than the drop of its last
// unit costs. The multiplier falls if the drops keep the side constraint.
func (p *penalties) raise(b *purchase, tooHeavy bool) {
	const (
		stride   = 1.002 // The multiplier changes about as slowly as the other penalties fade.
		latitude = 100   // It stays within this factor of where it began.
	)
	for _, t := range b.short {
		dropped := b.last[t].price + p.multiplier*b.last[t].weight
		p.rows[t] = max(p.rows[t], min(p.rows[t]+p.rowStep, dropped))
	}
	for link, room := range b.slack {
		if room < 0 {
			p.links[link] += p.linkSteps[link]
		}
	}
	if tooHeavy {
		p.multiplier = min(p.multiplier*stride, p.usualMultiplier*latitude)
	} else {
		p.multiplier = max(p.multiplier/stride, p.usualMultiplier/latitude)
	}
}

// fade moves the penalties of the rows a little towards the duals, and those of the links towards 0.
func (p *penalties) fade(m *work.Meter, duals *cover.Duals) {
	const share = 0.002 // Five times this left tours of several weeks half a percent dearer.
	for t, penalty := range p.rows {
		p.rows[t] -= share * (penalty - duals.Row(t))
	}
	for link, penalty := range p.links {
		p.links[link] -= share * penalty
	}
	m.Spend(len(p.rows)/2 + len(p.links))
}
