package simplex

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A Growing is a linear program whose rows come and go between solves, as in a cutting-plane method. Each solve starts
// from the basis of the last.
type Growing struct {
	Lo, Hi []float64 // of each column; the caller may change them between solves

	cost    []float64
	lowered []float64 // the costs in the method's scale, with their ties broken
	price   float64   // for which a cost of 1 stands there
	rows    []cover.SparseCut
	scales  []float64 // what a 1 on each row stands for
	lasting []bool    // of each row
	places  []int     // of each row of the method among the rows, or -1 if it has gone
	changed bool      // the rows are no longer the method's
	dual    *dual
	ending  ending // of the last solve
}

// NewGrowing returns the program of minimising some costs, with no rows and with every column held at 0.
func NewGrowing(cost []float64) *Growing {
	n := len(cost)
	g := &Growing{Lo: make([]float64, n), Hi: make([]float64, n), cost: cost, changed: true}
	g.lowered = slices.Clone(cost)
	g.price = normalise(g.lowered)
	rng := rand.New(rand.NewPCG(0, 0))
	for j, cost := range g.lowered {
		g.lowered[j] = perturb(cost, rng)
	}
	return g
}

// Rows returns the rows, which must not be changed.
func (g *Growing) Rows() []cover.SparseCut { return g.rows }

// Add adds rows. Lasting ones are never forgotten.
func (g *Growing) Add(lasting bool, rows ...cover.SparseCut) {
	for _, row := range rows {
		g.lasting = append(g.lasting, lasting)
		scale := 0.0
		for _, coefficient := range row.Coefficients {
			scale = max(scale, math.Abs(coefficient))
		}
		if scale == 0 {
			scale = 1
		}
		g.rows, g.scales, g.changed = append(g.rows, row), append(g.scales, scale), true
	}
}

// Forget removes the rows that the last solve left with a surplus of more than some share of their bound. No row may
// have been added since that solve.
func (g *Growing) Forget(share func(row cover.SparseCut) float64) {
	kept := 0
	for i := range g.rows {
		surplus := int(g.dual.n) + i
		if !g.lasting[i] && g.dual.basic[surplus] && g.dual.x[surplus] > share(g.rows[i])*math.Abs(g.dual.need[i]) {
			g.places[i], g.changed = -1, true
			continue
		}
		g.rows[kept], g.scales[kept], g.lasting[kept], g.places[i] = g.rows[i], g.scales[i], g.lasting[i], kept
		kept++
	}
	g.rows, g.scales, g.lasting = g.rows[:kept], g.scales[:kept], g.lasting[:kept]
}

// rebuild gives the method the rows as they are now.
func (g *Growing) rebuild(m *work.Meter) {
	n, a := len(g.cost), newMatrix(0, len(g.rows))
	a.first = make([]offsets, n+2)
	for _, row := range g.rows {
		for _, j := range row.Columns {
			a.first[j+2].entry++
		}
	}
	for j := range n {
		a.first[j+2].entry += a.first[j+1].entry
	}
	a.entries = make([]element, a.first[n+1].entry)
	for i, row := range g.rows {
		for at, j := range row.Columns {
			a.entries[a.first[j+1].entry] = element{int32(i), row.Coefficients[at] / g.scales[i]}
			a.first[j+1].entry++
		}
	}
	a.first = a.first[:n+1]
	a.index()
	d := newDual(&program{a, g.lowered, g.lowered})
	if g.dual != nil {
		d.copyBasis(g.dual, func(v int) int {
			if v < n {
				return v
			}
			if place := g.places[v-n]; place >= 0 {
				return n + place
			}
			return -1
		})
	}
	g.dual, g.places, g.changed = d, g.places[:0], false
	for i, row := range g.rows {
		d.need[i], g.places = row.Least/g.scales[i], append(g.places, i)
	}
	m.Spend(1000 + 8*len(d.basic) + 5*len(a.entries))
}

// Solve runs the method until it has an optimum, its cost passes a cutoff, or m's work passes until. It reports whether
// it has the optimum.
func (g *Growing) Solve(m *work.Meter, cutoff float64, until int64) bool {
	if g.changed {
		g.rebuild(m)
	}
	copy(g.dual.lo, g.Lo)
	copy(g.dual.hi, g.Hi)
	g.ending = g.dual.optimise(m, cutoff/g.price, until)
	return g.ending == optimal && m.Err() == nil
}

// Point returns the value of each column at the end of the last solve.
func (g *Growing) Point() []float64 {
	x := make([]float64, len(g.cost))
	for j := range x {
		x[j] = min(max(g.dual.x[j], g.Lo[j]), g.Hi[j])
	}
	return x
}

// Value returns the cost of the point.
func (g *Growing) Value() float64 { return floats.Dot(g.Point(), g.cost) }

// Price returns what a unit more on the bound of a row would have cost in the last solve.
func (g *Growing) Price(row int) float64 {
	v := int(g.dual.n) + row
	return max(g.dual.reduced[v]-g.dual.shifted[v], 0) * g.price / g.scales[row]
}

// ReducedCost returns about the reduced cost of a column in the last solve.
func (g *Growing) ReducedCost(j int) float64 { return g.dual.reduced[j] * g.price }

// Bound returns a cost below which no point within the bounds keeps the rows, however the last solve ended. It is +Inf
// if there is proven to be no such point. No row may have come or gone since that solve.
func (g *Growing) Bound(m *work.Meter) float64 {
	prices := make([]float64, len(g.rows))
	if g.ending == infeasible {
		for row := range prices {
			prices[row] = max(g.dual.row.weights.values[row], 0) / g.scales[row]
		}
		if cover.PricedBound(m, make([]float64, len(g.cost)), g.Lo, g.Hi, g.rows, prices) > 0 {
			return math.Inf(1)
		}
	}
	for row := range prices {
		prices[row] = g.Price(row)
	}
	return cover.PricedBound(m, g.cost, g.Lo, g.Hi, g.rows, prices)
}
