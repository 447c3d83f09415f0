package projection

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Relaxation is the linear relaxation of a projection. It implements [cover.Relaxation], except that what a
// solve returns lasts only until the next.
type Relaxation struct {
	tableau
	copies, prices []float64
	duals          cover.Duals
}

// Relaxation returns a new relaxation.
func (p *Projection) Relaxation() *Relaxation {
	n := len(p.index)
	return &Relaxation{
		tableau: tableau{
			separator: separator{Projection: p},
			lo:        make([]float64, n),
			hi:        make([]float64, n),
			supply:    make([]float64, n),
		},
		copies: make([]float64, n),
		prices: make([]float64, len(p.Resources.Need)),
	}
}

// For implements [cover.Relaxation], for the projection's own problem.
func (r *Relaxation) For(*cover.Problem) cover.Relaxation { return r.Relaxation() }

// Solve implements [cover.Relaxation].
func (r *Relaxation) Solve(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) cover.Relaxed {
	c := r.Resources
	for j := range c.Cols {
		r.lo[j], r.hi[j] = float64(b.Lo[j]*c.Cols[j].Size), float64(b.Hi[j]*c.Cols[j].Size)
	}
	mended := r.optimise(m, (search.Cutoff-c.Base)*(1+arith.OptimalGap), search.Until)
	if !mended && !r.Admits(b.Hi) {
		return cover.Unsolved(math.Inf(1))
	}
	for j := range c.Cols {
		r.copies[j] = r.supply[j] / float64(c.Cols[j].Size)
	}
	bound := r.bound(b)
	m.Spend(3*len(c.Cols) + len(c.Need))
	if !mended {
		r.reset()
	}
	return cover.NewFractional(c, r.copies, cover.Whole).Priced(&r.duals, bound, mended && m.Work() <= search.Until)
}

// bound sets the duals from the prices of the constraints, and returns their Lagrangian.
func (r *Relaxation) bound(b cover.Bounds) float64 {
	clear(r.prices)
	sum := cover.NewBoundSum(r.Resources, 0)
	binding := 0.0
	magnitude := 0.0
	for at, p := range r.places {
		if price := r.reduced[at]; p.resource < 0 && price > 0 {
			r.prices[p.first] += price
			if p.second >= 0 {
				r.prices[p.second] += price
			}
			sum.Add(price * p.supply)
			binding++
			magnitude += price * math.Abs(p.supply)
		}
	}
	sum.Add(-binding * arith.Roundoff * magnitude) // Each row's price has a rounding for each term of its sum.
	r.duals.Reset(0, len(r.prices))
	for _, price := range r.prices {
		r.duals.Append(price)
	}
	r.duals.AddColumns(&sum, r.Resources, b)
	return sum.Bound()
}
