// Package proximal solves the linear relaxation of a cover roughly, by the proximal point method. It is for problems
// whose basis would be large and dense, as with tours of several weeks.
//
// Each round adds to the cost a penalty for the square of each variable's distance from the last point. The dual of
// that program is smooth and has no constraints, since at any prices each variable has the plain best value
//
//	x = last x - stride·reduced cost, held within its bounds
//
// A few dozen steps of L-BFGS climb that dual (Nocedal and Wright, "Numerical Optimization", chapters 7 and 17). A step
// takes two products with the matrix, which package parts makes cheap, and nothing is factorised. After each round the
// prices are scaled to give the best bound that they can, so the method can stop anywhere.
//
// Its point is no vertex and it keeps no basis, so it is not for diving or branching.
package proximal

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A Relaxation is the relaxation of one cover.
type Relaxation struct{ c *cover.Problem }

// New returns the relaxation of a problem.
func New(c *cover.Problem) Relaxation { return Relaxation{c} }

// For implements [cover.Relaxation].
func (Relaxation) For(c *cover.Problem) cover.Relaxation { return New(c) }

// Solve implements [cover.Relaxation]. It takes at most half of the work that it is allowed, since on such problems
// the plan is much further from the optimum than a rough bound is.
func (r Relaxation) Solve(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) cover.Relaxed {
	// With these, tours of two to six weeks are within half a percent of their optimum after 15 rounds.
	const (
		mostRounds = 40   // Later rounds gain under a thousandth in all.
		roundSteps = 40   // A round takes this many steps.
		firstReach = 10   // The first round has this reach.
		growth     = 1.5  // The reach grows by this factor in each round.
		mostReach  = 100  // With more, a round needs more steps.
		tolerance  = 5e-4 // It stops when the bound seems to be within this share of the optimum.
	)
	c, until := r.c, m.Work()+(search.Until-m.Work())/2
	p := newPoint(m, c, b)
	var best []float64
	value, reach := math.Inf(-1), float64(firstReach)
	for round := 0; round < mostRounds && m.Err() == nil; round++ {
		p.recentre(m, reach)
		for step := 0; step < roundSteps && m.Work() < until; step++ {
			if !p.climb(m) {
				break
			}
		}
		if prices, now := p.scaledPrices(m); now > value {
			best, value = prices, now
		}
		if m.Work() >= until || math.Abs(p.likelyOptimum()-value) <= tolerance*value {
			break
		}
		reach = min(reach*growth, mostReach)
	}
	if best == nil || !m.Spend(32*len(c.Cols)) {
		return cover.Unsolved(math.Inf(-1))
	}
	duals, rows := new(cover.Duals), len(c.Need)
	duals.Reset(0, rows)
	for _, price := range best[:rows] {
		duals.Append(price)
	}
	duals.SetSide(best[rows], best[rows+1:])
	return cover.NewFractional(c, p.x[:len(c.Cols)], cover.Whole).Priced(duals, duals.Bound(c, b), false)
}

// A point is the state of the method.
type point struct {
	*matrix
	cost, lo, hi []float64 // of each variable
	usual        []float64 // a likely value of each column
	worth        []float64 // a likely price of each column

	stride    []float64 // of each variable: how far it moves for a unit of reduced cost
	free, x   []float64 // the best value of each variable at the prices, without its bounds and within them
	prices    []float64 // of each row
	gradient  []float64 // by how much x leaves each row short
	curvature []float64 // a guess at the diagonal of the dual's Hessian
	history   []move    // the latest steps of this round
	paid      []float64 // scratch
	overpaid  []int     // scratch
}

// A move is a step of the prices, and the fall of the gradient along it.
type move struct {
	step, fall []float64
	product    float64
}

// newPoint returns the point at which nothing has a price. It is of no use if m stops.
func newPoint(m *work.Meter, c *cover.Problem, b cover.Bounds) *point {
	a := newMatrix(m, c)
	n := len(c.Cols) + len(a.need)
	p := &point{matrix: a, hi: slices.Repeat([]float64{math.Inf(1)}, n)}
	for _, v := range []*[]float64{&p.cost, &p.lo, &p.stride, &p.free, &p.x, &p.paid} {
		*v = make([]float64, n)
	}
	p.prices, p.gradient = make([]float64, len(a.need)), make([]float64, len(a.need))
	for j := range c.Cols {
		p.cost[j], p.lo[j], p.hi[j] = c.Cols[j].Price, float64(b.Lo[j]), float64(b.Hi[j])
	}
	p.usual, p.worth = guess(m, c)
	return p
}

// guess returns a likely value and price of each column, which set the scale of its moves. The resources share the need
// evenly, and so do the drops. All supply is worth the resources' mean price.
func guess(m *work.Meter, c *cover.Problem) (values, prices []float64) {
	const dropFactor = 10 // A drop counts as this many times as dear, since a plan takes few of them.
	var need, resourceRows, dropRows, logPrice, priced float64
	for _, n := range c.Need {
		need += float64(n)
	}
	for j := range c.Cols {
		col := &c.Cols[j]
		if col.Drop {
			dropRows += float64(col.Rows())
			continue
		}
		resourceRows += float64(col.Rows())
		if col.Price > 0 {
			logPrice += math.Log(col.Price / col.Area())
			priced++
		}
	}
	unitPrice := math.Exp(logPrice / max(priced, 1))
	for j := range c.Cols {
		col := &c.Cols[j]
		rows, price := resourceRows, unitPrice*col.Area()
		if col.Drop {
			rows, price = dropRows, price*dropFactor
		}
		values = append(values, max(need, 1)/max(rows, 1)/float64(col.Size))
		prices = append(prices, price)
	}
	m.Spend(32 * len(c.Cols))
	return values, prices
}

// likelyOptimum returns the cost of the present values, with all that they miss the needs by at its price.
func (p *point) likelyOptimum() float64 {
	cost := floats.Dot(p.x, p.cost)
	for r, short := range p.gradient {
		cost += math.Abs(short * p.prices[r])
	}
	return cost
}

// recentre begins a round from the present values. A column moves by about reach times its value if its reduced cost
// is as much as its price.
func (p *point) recentre(m *work.Meter, reach float64) {
	const surplusShare = 0.2 // A row's surplus moves this share as readily as all its columns together.
	for j, usual := range p.usual {
		p.stride[j] = reach * (usual + p.x[j]) / p.worth[j]
	}
	p.curvature = p.squares(m, p.stride)
	floats.ScaleTo(p.stride[len(p.usual):], surplusShare, p.curvature)
	p.pay(m, p.prices, p.paid)
	for j, paid := range p.paid {
		p.free[j] = p.x[j] + p.stride[j]*(paid-p.cost[j])
	}
	p.history = p.history[:0]
	p.advance(m, 0)
}

// within returns a value held within the bounds of variable j.
func (p *point) within(j int, x float64) float64 {
	if x < p.lo[j] {
		return p.lo[j]
	}
	if x > p.hi[j] {
		return p.hi[j]
	}
	return x
}

// advance moves the variables as a multiple of the payments in paid does, and sets the gradient.
func (p *point) advance(m *work.Meter, length float64) {
	for j, paid := range p.paid {
		p.free[j] += length * p.stride[j] * paid
		p.x[j] = p.within(j, p.free[j])
	}
	m.Spend(len(p.x))
	p.supply(m, p.x, p.gradient)
	floats.SubTo(p.gradient, p.need, p.gradient)
}

// climb takes one step. It reports false if m has stopped, or the prices can gain no more in this round.
func (p *point) climb(m *work.Meter) bool {
	const memory = 10 // The history has this many steps.
	step, fall := p.direction(m), slices.Clone(p.gradient)
	p.pay(m, step, p.paid)
	length := p.length(m, step)
	if length == 0 {
		return false
	}
	p.advance(m, length)
	floats.Scale(length, step)
	floats.Add(p.prices, step)
	floats.Sub(fall, p.gradient)
	if product := floats.Dot(step, fall); product > 0 {
		p.history = append(p.history[max(len(p.history)+1-memory, 0):], move{step, fall, product})
	}
	return m.Err() == nil
}

// direction returns the gradient times the inverse of the Hessian that the history suggests.
func (p *point) direction(m *work.Meter) []float64 {
	d, shares := slices.Clone(p.gradient), make([]float64, len(p.history))
	for i, h := range slices.Backward(p.history) {
		shares[i] = floats.Dot(h.step, d) / h.product
		floats.AddScaled(d, -shares[i], h.fall)
	}
	floats.Div(d, p.curvature)
	if len(p.history) > 0 {
		last, norm := p.history[len(p.history)-1], 0.0
		for r, fall := range last.fall {
			norm += fall * fall / p.curvature[r]
		}
		floats.Scale(last.product/norm, d)
	}
	for i, h := range p.history {
		floats.AddScaled(d, shares[i]-floats.Dot(h.fall, d)/h.product, h.step)
	}
	m.Spend(len(d) * (4 + len(p.history)/2))
	return d
}

// length returns a multiple of a step, whose payments are in paid, at which the dual has nearly stopped rising. It
// returns 0 if it finds none.
func (p *point) length(m *work.Meter, step []float64) float64 {
	const (
		mostTries = 30  // Most steps take one try or two.
		flat      = 0.5 // The slope has to fall to this share of what it was.
		growth    = 4   // A step that is too short grows by this factor.
		margin    = 0.1 // A try stays this share of the bracket away from its ends.
	)
	first, needed := floats.Dot(step, p.gradient), floats.Dot(step, p.need)
	short, long, rise, fall := 0.0, math.Inf(1), first, 0.0
	length := 1.0
	for try := 0; try < mostTries && first > 0 && m.Spend(len(p.x)); try++ {
		slope := needed
		for j, paid := range p.paid {
			slope -= paid * p.within(j, p.free[j]+length*p.stride[j]*paid)
		}
		switch {
		case math.Abs(slope) <= flat*first:
			return length
		case slope > 0:
			short, rise = length, slope
		default:
			long, fall = length, -slope
		}
		length *= growth
		if !math.IsInf(long, 1) {
			length = short + (long-short)*min(max(rise/(rise+fall), margin), 1-margin)
		}
	}
	return 0
}

// scaledPrices returns the multiple of the prices that gives the best bound, with those below 0 raised to that, and
// about what they add to the base. The prices themselves pay many columns a little too much, and a bound has to take
// each of those as often as it may be bought.
func (p *point) scaledPrices(m *work.Meter) (prices []float64, value float64) {
	const halvings = 20 // These find the factor to six digits.
	prices = make([]float64, len(p.prices))
	for r, price := range p.prices {
		prices[r] = max(price, 0)
	}
	p.pay(m, prices, p.paid)
	// The bound at a factor is the sum of a line and, for each column that is paid too much, a hinge.
	overpaid := p.overpaid[:0]
	base, rise := 0.0, floats.Dot(prices, p.need)
	for j := range p.usual {
		base += p.lo[j] * p.cost[j]
		rise -= p.lo[j] * p.paid[j]
		if p.paid[j] > p.cost[j] {
			overpaid = append(overpaid, j)
		}
	}
	p.overpaid = overpaid
	at := func(factor float64) (value, slope float64) {
		value, slope = base+factor*rise, rise
		for _, j := range overpaid {
			if reduced := p.cost[j] - factor*p.paid[j]; reduced < 0 {
				value += (p.hi[j] - p.lo[j]) * reduced
				slope -= (p.hi[j] - p.lo[j]) * p.paid[j]
			}
		}
		return value, slope
	}
	factor := 0.0
	for i := 1; i <= halvings; i++ {
		if _, slope := at(factor + math.Ldexp(1, -i)); slope >= 0 {
			factor += math.Ldexp(1, -i)
		}
	}
	m.Spend(len(p.x) + halvings*len(overpaid))
	floats.Scale(factor, prices)
	value, _ = at(factor)
	return prices, value
}
