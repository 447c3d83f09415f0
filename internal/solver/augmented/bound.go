package augmented

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// Bound returns a cost below which no point within the bounds keeps the rows.
//
// The prices of the last solve pay many columns a little too much, and a bound has to take each of those as often as
// it may be bought. So one price after another is first moved to where it gives the best bound.
func (p *Program) Bound(m *work.Meter) float64 {
	const passes = 2 // The first only lowers prices, and the second takes up the room that this has left.
	a := ascent{Program: p, reduced: slices.Clone(p.reduced)}
	rows, prices := make([]cover.SparseCut, len(p.rows)), make([]float64, len(p.rows))
	for i := range p.rows {
		rows[i], prices[i] = p.rows[i].SparseCut, p.rows[i].meanPrice
	}
	for pass := range passes {
		for i := len(rows) - 1; i >= 0 && m.Err() == nil; i-- {
			if pass > 0 || prices[i] > 0 {
				step := a.bestStep(m, &rows[i], prices[i], pass > 0)
				prices[i] += step
				pay(a.reduced, &rows[i], step)
			}
		}
	}
	return cover.PricedBound(m, p.cost, p.lo, p.hi, rows, prices)
}

// An ascent raises the bound of some prices, one price at a time.
type ascent struct {
	*Program
	reduced []float64 // the cost of each column, less what the prices pay it
	kinks   []kink
}

// A kink is a step of a price at which a column goes to its other bound, and by how much the bound then rises less.
type kink struct{ step, slope float64 }

// bestStep returns the change in the price of a row that gives the best bound.
func (a *ascent) bestStep(m *work.Meter, r *cover.SparseCut, price float64, mayRise bool) float64 {
	slope := r.Least
	for at, j := range r.Columns {
		if a.reduced[j] < 0 {
			slope -= r.Coefficients[at] * a.hi[j]
		} else {
			slope -= r.Coefficients[at] * a.lo[j]
		}
	}
	m.Spend(4 + len(r.Columns))
	sign, longest := 1.0, math.Inf(1)
	switch {
	case slope < 0 && price > 0:
		sign, longest, slope = -1, price, -slope
	case slope <= 0 || !mayRise:
		return 0
	}
	a.kinks = a.kinks[:0]
	for at, j := range r.Columns {
		entry := sign * r.Coefficients[at]
		if entry == 0 || (a.reduced[j] < 0) != (entry < 0) {
			continue
		}
		switch k := (kink{a.reduced[j] / entry, math.Abs(entry) * (a.hi[j] - a.lo[j])}); {
		case k.step >= longest:
		case k.slope >= slope:
			longest = k.step
		default:
			a.kinks = append(a.kinks, k)
		}
	}
	a.kinks = slices.DeleteFunc(a.kinks, func(k kink) bool { return k.step >= longest })
	slices.SortFunc(a.kinks, func(k, l kink) int { return cmp.Compare(k.step, l.step) })
	m.Spend(2*len(r.Columns) + 16*len(a.kinks))
	for _, k := range a.kinks {
		if slope -= k.slope; slope <= 0 {
			return sign * k.step
		}
	}
	if math.IsInf(longest, 1) { // The row cannot be kept, which is not for a rough method to claim.
		return 0
	}
	return sign * longest
}
