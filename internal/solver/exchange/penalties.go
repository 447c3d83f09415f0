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
	leastSize       int64 // of the resources
}

// newPenalties returns penalties that start from the duals. Their steps follow from the given resources.
func newPenalties(m *work.Meter, c *cover.Problem, duals *cover.Duals, cols []int) penalties {
	// Both were set on tours of two to six weeks, where a few times as much was up to half a percent dearer.
	const (
		rowStep  = 0.1 // A step adds this share of the mean price of a row.
		linkRows = 4   // A copy too many in a link counts as this many rows that are short.
	)
	p := penalties{links: make([]float64, len(c.Links)), linkSteps: make([]float64, len(c.Links))}
	for t := range c.Need {
		p.rows = append(p.rows, duals.Row(t))
	}
	p.leastSize = math.MaxInt64
	var price, area, heaviest float64
	members, magnitudes := make([]float64, len(c.Links)), make([]float64, len(c.Links))
	for _, j := range cols {
		p.leastSize = min(p.leastSize, c.Cols[j].Size)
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
		p.linkSteps[link] = linkRows * float64(p.leastSize) * p.rowStep * max(members[link], 1) / cmp.Or(magnitude, 1)
	}
	p.usualMultiplier = cmp.Or(duals.Multiplier(), rowPrice/cmp.Or(heaviest, 1))
	p.multiplier = p.usualMultiplier
	m.Spend(8*len(cols) + len(c.Cols) + len(c.Need))
	return p
}

// A unit is what it takes to drop one unit of need. Its price is +Inf if that cannot be dropped.
type unit struct{ price, weight float64 }

// accumulate sets prefix[t+1] to the sum, over the rows up to t, of what a copy of some size changes in the charges.
// The copy is added if sign is 1, and taken away if it is -1. A row that is short at all is charged for at least the
// least size, since it takes a whole copy to cover it.
func (p *penalties) accumulate(m *work.Meter, b *purchase, size, sign int64, prefix []float64) {
	units, level := b.last, int64(0)
	if sign < 0 {
		units, level = b.next, size
	}
	sum := 0.0
	for t, surplus := range b.surplus {
		if surplus < level {
			n := min(level-surplus, size)
			charge := float64(max(n, p.leastSize)) * p.rows[t]
			if dropped := float64(n) * p.dropping(units[t]); dropped < charge {
				charge = dropped
			}
			sum += charge
		}
		prefix[t+1] = sum
	}
	m.Spend(len(units))
}

// dropping returns what it costs to drop a unit.
func (p *penalties) dropping(u unit) float64 { return u.price + p.multiplier*u.weight }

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
		p.rows[t] = max(p.rows[t], min(p.rows[t]+p.rowStep, p.dropping(b.last[t])))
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

// stiffen makes every row dear until that has faded, so that the search first looks near the plan that it has.
func (p *penalties) stiffen(duals *cover.Duals) {
	const steps = 50 // From 30 to 100 of them did alike on the plans of dives, which were seldom improved without any.
	for t, penalty := range p.rows {
		p.rows[t] = max(penalty, duals.Row(t)+steps*p.rowStep)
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
