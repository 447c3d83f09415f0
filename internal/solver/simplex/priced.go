package simplex

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A Priced is a relaxation by Dantzig-Wolfe decomposition, for large problems with few side rows. It
// moves the side constraint and the links into the prices, and leaves the rest to an inner relaxation:
// a flow if no column has a gap. A small master program mixes the inner points so that they keep the
// side rows, and its duals are the next multipliers, held within a box around the best so far. Where the side rows
// are service levels, which may be many, a [stepper] chooses the multipliers and the master only mixes the points.
//
// Its bound may be above the Lagrangian of its duals, so it is not for branch and bound.
type Priced struct {
	c           *cover.Problem
	inner       cover.Relaxation
	multipliers []float64 // of the side constraint and then the links: the best of the last solve
}

// NewPriced returns the relaxation of a problem, given one of its [Unlinked] form.
func NewPriced(c *cover.Problem, inner cover.Relaxation) *Priced { return &Priced{c: c, inner: inner} }

// Unlinked returns a problem without its side constraint and links.
func Unlinked(c *cover.Problem) *cover.Problem {
	u := c.WithoutLinks()
	u.MaxWeight, u.Witness = 0, nil
	for j := range u.Cols {
		u.Cols[j].Weight = 0
	}
	return u
}

// For implements [cover.Relaxation].
func (p *Priced) For(c *cover.Problem) cover.Relaxation { return &Priced{c, p.inner, p.multipliers} }

// A proposal is a point of the inner relaxation.
type proposal struct {
	copies []element
	cost   float64
	excess []float64 // over the bound of each side row
}

// Solve implements [cover.Relaxation].
func (p *Priced) Solve(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) cover.Relaxed {
	const (
		mostProposals = 100 // Each is a whole solve of the inner relaxation.
		firstWidth    = 1.3 // At first the box reaches this factor to each side of the best multipliers.
		widestWidth   = 1e3 // It widens whenever it holds the master back, up to this factor.
	)
	unlinked, scales := Unlinked(p.c), p.scales(m, search.Guess)
	if p.multipliers == nil {
		p.multipliers = scales
	}
	var steps *stepper
	if p.c.HasLevels() {
		steps = newStepper(append([]float64{p.c.MaxWeight}, p.c.Links...), scales)
	}
	var (
		proposals []proposal
		mix       []float64
		best      cover.Duals
		settled   bool
	)
	bound := math.Inf(-1)
	next := p.multipliers
	width := firstWidth
	for len(proposals) < mostProposals && !settled && bound < search.Cutoff {
		if mixable := mix != nil || steps != nil && len(proposals) > 0; mixable && m.Work() > search.Until {
			break
		}
		point, value, duals := p.propose(m, unlinked, b, next, search)
		switch {
		case m.Err() != nil:
			return cover.Unsolved(bound)
		case duals == nil || duals.Refutes(p.c, b):
			return cover.Unsolved(math.Inf(1))
		case value > bound:
			bound, p.multipliers = value, next
			best.CopyFrom(duals)
		}
		proposals = append(proposals, point)
		if steps != nil {
			var gain float64
			next, gain = steps.next(next, point.excess)
			settled = gain <= search.Tolerance*math.Abs(bound)
			continue
		}
		var estimate float64
		var boxed bool
		mix, next, estimate, boxed = master(m, proposals, p.multipliers, scales, width)
		if boxed {
			width = min(width*math.Sqrt(width), widestWidth)
		}
		settled = estimate-bound <= search.Tolerance*math.Abs(estimate) && (!boxed || width == widestWidth)
	}
	if steps != nil {
		mix, _, _, _ = master(m, proposals, p.multipliers, scales, width)
	}
	copies := make([]float64, len(p.c.Cols))
	for i, share := range mix {
		for _, e := range proposals[i].copies {
			copies[e.index] += share * e.value
		}
	}
	return cover.NewFractional(p.c, copies, cover.Whole).Priced(&best, max(bound, p.c.Base), settled)
}

// scales returns a likely size for each multiplier, given that of the side constraint.
func (p *Priced) scales(m *work.Meter, multiplier float64) []float64 {
	const share = 0.1 // A link is taken to charge its columns this share of their price.
	scales := append([]float64{multiplier}, p.c.LinkScales(m)...)
	if !p.c.HasLevels() { // The scale of a service level is a guess at its price already.
		floats.Scale(share, scales[1:])
	}
	if multiplier == 0 && p.c.Constrained() {
		scales[0] = max(floats.Max(scales), 1)
	}
	return scales
}

// propose solves the inner relaxation at some multipliers, and returns its point, the bound that it
// gives, and the duals. They are nil if there is no point.
func (p *Priced) propose(
	m *work.Meter, unlinked *cover.Problem, b cover.Bounds, multipliers []float64, search cover.MultiplierSearch,
) (proposal, float64, *cover.Duals) {
	c, links := p.c, multipliers[1:]
	sum := cover.NewBoundSum(c, multipliers[0])
	for link, price := range links {
		sum.Add(-price * c.Links[link])
	}
	within := cover.Bounds{Lo: slices.Clone(b.Lo), Hi: b.Hi}
	for j := range c.Cols {
		col := &c.Cols[j]
		charge, magnitude := col.Charge(links)
		price := col.Lagrangian(multipliers[0])
		price += charge - float64(4+len(col.Terms()))*arith.Roundoff*(price+magnitude)
		if price < 0 {
			sum.Add(price * float64(b.Hi[j]))
			price, within.Lo[j] = 0, b.Hi[j]
		}
		unlinked.Cols[j].Price = price
	}
	unlinked.Base, p.inner = 0, p.inner.For(unlinked)
	inner := cover.MultiplierSearch{Tolerance: search.Tolerance, Cutoff: math.Inf(1), Until: search.Until}
	r := p.inner.Solve(m, within, inner)
	if !m.Spend(16*len(c.Cols)) || !r.Solved() {
		return proposal{}, 0, nil
	}
	sum.Add(r.Bound())
	point := proposal{cost: c.Base, excess: append([]float64{c.MaxWeight}, c.Links...)}
	floats.Scale(-1, point.excess)
	for j := range c.Cols {
		v, col := r.Value(j, within.Lo[j], within.Hi[j]), &c.Cols[j]
		if copies := float64(v.Floor) + v.Fraction; copies > 0 {
			point.copies = append(point.copies, element{int32(j), copies})
			point.cost += copies * col.Price
			point.excess[0] += copies * col.Weight
			for _, t := range col.Terms() {
				point.excess[1+t.Link] += copies * t.Coefficient
			}
		}
	}
	r.Duals().SetSide(multipliers[0], links)
	return point, sum.Value(), r.Duals()
}

// master returns the cheapest mix of some proposals, where an excess on a side row can be bought off at
// the top of a box of multipliers and room sold at its bottom. It also returns its duals, its cost, and
// whether it has bought or sold.
func master(
	m *work.Meter, proposals []proposal, centre, scales []float64, width float64,
) (mix, multipliers []float64, cost float64, boxed bool) {
	const least = 1e-3 // A multiplier under this share of its scale may as well be 0.
	sides, n := len(centre), len(proposals)
	p := program{matrix: newMatrix(0, sides+2)}
	units, price := make([]float64, sides), math.SmallestNonzeroFloat64
	for _, point := range proposals {
		for row, excess := range point.excess {
			units[row] = max(units[row], math.Abs(excess), 1)
		}
		price = max(price, point.cost)
	}
	column := func(cost float64, entries ...element) {
		p.entries = append(p.entries, entries...)
		p.cost = append(p.cost, cost/price)
		p.endColumn()
	}
	for _, point := range proposals {
		for row, excess := range point.excess {
			p.entries = append(p.entries, element{int32(row), -excess / units[row]})
		}
		column(point.cost, element{int32(sides), 1}, element{int32(sides + 1), -1})
	}
	for row, multiplier := range centre {
		bottom := multiplier / width
		if bottom < least*scales[row] {
			bottom = 0
		}
		column(max(multiplier, least*scales[row])*width*units[row], element{int32(row), 1})
		column(-bottom*units[row], element{int32(row), -1})
	}
	p.perturbed = p.cost
	p.index()
	d := newDual(&p)
	for j := range p.cost {
		d.hi[j] = 2 // no excess is above 1
	}
	d.need[sides], d.need[sides+1] = 1, -1
	d.optimise(m, math.Inf(1), m.Work()+masterWork)
	if !d.factorised {
		return nil, centre, math.Inf(1), false
	}
	d.price(m, p.cost)
	for row := range centre {
		multipliers = append(multipliers, max(d.row.weights.values[row], 0)*price/units[row])
		boxed = boxed || d.x[n+2*row] > feasibility || d.x[n+2*row+1] > feasibility && p.cost[n+2*row+1] < 0
	}
	return d.x[:n], multipliers, floats.Dot(p.cost, d.x[:len(p.cost)]) * price, boxed
}

// masterWork is far more than a master program takes, unless it cycles.
const masterWork = 50e6
