// Package simplex solves the linear relaxation of any cover, also one whose columns have several
// parts or are linked, by the bounded dual simplex method.
//
// A column is counted in units of supply, so that it is 1 on the rows of its parts. It is never
// written out: its product with a row of the inverse ρ takes two lookups a part,
//
//	α = Σ prefix[part.Hi] - prefix[part.Lo]    where prefix[t] = ρ[0] + ... + ρ[t-1]
//
// and only the columns that meet a nonzero of ρ are multiplied. Only the rows that bind are
// factorised. The leaving variable is chosen by dual steepest edge, and the ratio test flips
// bounds, both as in Huangfu and Hall, "Parallelizing the dual revised simplex method", Math.
// Program. Comput. 10 (2018).
//
// [Priced] takes its place where a few links stand in the way of a flow. The calls of the method itself are:
//
//	New                   returns a relaxation, which does no work until it is solved
//	Relaxation.Solve      solves it within some bounds, from the last basis
//	Relaxation.Cuts       returns cuts that the last point breaks
//	Relaxation.For        carries the basis over to other prices
//	Relaxation.Extended   carries it to more columns and links, and Narrowed to fewer links
//
// Nothing rests on the method's own accuracy. A bound is the Lagrangian at its duals, and it
// reports that there is no plan only on a ray of duals that has been checked.
package simplex

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A scaling is the rows of a cover as a matrix. The side rows are the side constraint and then the links.
type scaling struct {
	*matrix
	supply    float64   // what a 1 stands for, on a row of time or in a variable
	sizes     []float64 // the supply of a copy of each column, which is notional if it has no rows
	sideScale []float64 // what a 1 on each side row stands for
}

// perturbation is the most by which a cost is lowered to break ties, as a share of it.
const perturbation = 2e-6

func newScaling(m *work.Meter, c *cover.Problem) *scaling {
	const mostNeed = 1e4 // Needs are scaled down to this, so that the tolerance stays well above rounding.
	s := &scaling{supply: 1, sideScale: make([]float64, 1+len(c.Links))}
	s.matrix = newMatrix(len(c.Need), len(s.sideScale))
	for _, need := range c.Need {
		s.supply = max(s.supply, float64(need)/mostNeed)
	}
	s.sizes = columnSizes(c, s.supply)
	constrained := c.Constrained()
	for j := 0; j < len(c.Cols) && m.Spend(24); j++ {
		col := &c.Cols[j]
		copies := s.supply / s.sizes[j]
		for part := range col.Parts() {
			s.spans = append(s.spans, span{int32(part.Lo), int32(part.Hi)})
		}
		side := func(row int, x float64) {
			s.entries = append(s.entries, element{int32(s.timeRows + row), -x * copies})
			s.sideScale[row] = max(s.sideScale[row], math.Abs(x)*copies)
		}
		if constrained && col.Weight > 0 {
			side(0, col.Weight)
		}
		for _, term := range col.Terms() {
			side(1+term.Link, term.Coefficient)
		}
		s.endColumn()
	}
	for row, scale := range s.sideScale {
		if scale == 0 {
			s.sideScale[row] = 1
		}
	}
	for i := range s.entries {
		s.entries[i].value /= s.sideScale[int(s.entries[i].index)-s.timeRows]
	}

	s.index()
	m.Spend(4*len(s.spans) + 4*len(s.members))
	return s
}

// columnSizes returns the supply of a copy of each column. The size of a resource without rows is
// notional, and a size of 1 beside amounts in the billions would swamp the scale of its links. So it is
// raised until the column's entries are near those of the columns with rows there, or if there are
// none, until it is near the supply for which a 1 stands.
func columnSizes(c *cover.Problem, supply float64) []float64 {
	const near = 1e3 // The tolerances leave room for entries that differ by this factor.
	sizes, largest := make([]float64, len(c.Cols)), make([]float64, len(c.Links))
	for j := range c.Cols {
		col := &c.Cols[j]
		sizes[j] = float64(col.Size)
		for _, t := range col.Terms() {
			if col.Len() > 0 {
				largest[t.Link] = max(largest[t.Link], math.Abs(t.Coefficient)/sizes[j])
			}
		}
	}
	for j := range c.Cols {
		col := &c.Cols[j]
		if col.Len() > 0 || col.Drop {
			continue
		}
		like := 0.0
		for _, t := range col.Terms() {
			if largest[t.Link] > 0 {
				like = max(like, math.Abs(t.Coefficient)/largest[t.Link])
			}
		}
		sizes[j] = max(sizes[j], cmp.Or(like, supply)/near)
	}
	return sizes
}

// program returns the program of a cover, and the price for which a cost of 1 stands.
func (s *scaling) program(c *cover.Problem) (p *program, price float64) {
	p = &program{s.matrix, make([]float64, len(c.Cols)), make([]float64, len(c.Cols))}
	for j := range c.Cols {
		p.cost[j] = c.Cols[j].Price * s.supply / s.sizes[j]
	}
	price = normalise(p.cost)
	rng := rand.New(rand.NewPCG(0, 0))
	for j, cost := range p.cost {
		p.perturbed[j] = perturb(cost, rng)
	}
	return p, price
}

// normalise brings some costs near 1, and returns the price for which a cost of 1 then stands.
func normalise(costs []float64) (price float64) {
	const dearest = 1e9 // A dearer column would leave no digits for the others.
	exponents, priced := 0, 0
	for _, cost := range costs {
		if cost > 0 {
			_, exponent := math.Frexp(cost)
			exponents += exponent
			priced++
		}
	}
	price = math.Ldexp(1, exponents/max(priced, 1))
	for j := range costs {
		costs[j] = min(costs[j]/price, dearest)
	}
	return price
}

// perturb returns a cost changed a little at random, to break ties.
func perturb(cost float64, rng *rand.Rand) float64 {
	const free = 0.01 // A cost of 0 cannot be lowered, so it is raised by what this cost would lose.
	share := perturbation * rng.Float64()
	if cost == 0 {
		return free * share
	}
	return cost * (1 - share)
}

// A Relaxation is the relaxation of one cover. It keeps the side constraint as a row.
type Relaxation struct {
	c *cover.Problem
	*scaling
	dual  *dual
	price float64
}

// New returns the relaxation of a problem.
func New(c *cover.Problem) *Relaxation { return &Relaxation{c: c} }

// For implements [cover.Relaxation].
func (r *Relaxation) For(c *cover.Problem) cover.Relaxation {
	if r.dual == nil || c.Constrained() != r.c.Constrained() {
		return New(c)
	}
	p, price := r.program(c)
	d := newDual(p)
	d.copyBasis(r.dual, func(v int) int { return v })
	return &Relaxation{c, r.scaling, d, price}
}

// Extended returns a relaxation that starts from the same basis, for the problem with more columns and links.
func (r *Relaxation) Extended(m *work.Meter, c *cover.Problem) *Relaxation {
	e := New(c)
	if r.dual == nil || !e.open(m) {
		return e
	}
	columns, added := int(r.dual.n), int(e.dual.n-r.dual.n)
	e.dual.copyBasis(r.dual, func(v int) int {
		if v < columns {
			return v
		}
		return v + added // The surpluses come after the new columns.
	})
	return e
}

// Binding reports for each link whether the basis holds it at its bound.
func (r *Relaxation) Binding() []bool {
	binding := slices.Clone(r.dual.basic[int(r.dual.n)+r.timeRows+1:])
	for link, basic := range binding {
		binding[link] = !basic
	}
	return binding
}

// Narrowed returns a relaxation that starts from the same basis, for the problem with only some of its
// links, among them all that bind.
func (r *Relaxation) Narrowed(m *work.Meter, c *cover.Problem, kept []bool) *Relaxation {
	e := New(c)
	if !e.open(m) {
		return e
	}
	firstLink := int(r.dual.n) + r.timeRows + 1
	places := slices.Repeat([]int{-1}, len(kept)) // of the surplus of each link
	next := firstLink
	for link, keep := range kept {
		if keep {
			places[link] = next
			next++
		}
	}
	e.dual.copyBasis(r.dual, func(v int) int {
		if v < firstLink {
			return v
		}
		return places[v-firstLink]
	})
	return e
}

// open sets up the method the first time, and reports false if m stops before it has.
func (r *Relaxation) open(m *work.Meter) bool {
	if r.dual == nil {
		r.scaling = newScaling(m, r.c)
		if m.Err() != nil {
			return false
		}
		p, price := r.program(r.c)
		r.dual, r.price = newDual(p), price
	}
	return true
}

// optimise runs the method within some bounds. The cutoff is a cost of the cover. The tolerance, unless
// it is 0, is the relative error allowed in the bound: a gap that is all but closed takes finer values
// than usual to close.
func (r *Relaxation) optimise(m *work.Meter, b cover.Bounds, cutoff, tolerance float64, until int64) ending {
	if !r.open(m) {
		return unfinished
	}
	r.dual.tolerance = min(max(cmp.Or(tolerance, feasibility), finest), feasibility)
	r.load(m, b)
	return r.dual.optimise(m, (cutoff-r.c.Base)/r.price*(1+perturbation), until)
}

// load gives the method some bounds, and the needs.
func (r *Relaxation) load(m *work.Meter, b cover.Bounds) {
	c, d := r.c, r.dual
	for j := range c.Cols {
		each := r.sizes[j] / r.supply
		d.lo[j], d.hi[j] = float64(b.Lo[j])*each, float64(b.Hi[j])*each
	}
	for t, need := range c.Need {
		d.need[t] = float64(need) / r.supply
	}
	side := d.need[len(c.Need):]
	side[0] = -c.MaxWeight / r.sideScale[0]
	for i, bound := range c.Links {
		side[1+i] = -bound / r.sideScale[1+i]
	}
	m.Spend(4 * len(c.Cols))
}

// approach finds a first basis with the side constraint priced at a multiplier, which is lowered until
// the constraint is broken, and then makes that row bind. While it binds, every pivot meets all the
// drops, so most pivots are better made before.
func (r *Relaxation) approach(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) {
	const tries = 4 // After this many multipliers the rest is left to the method itself.
	c, d, side := r.c, r.dual, int32(len(r.c.Need))
	r.load(m, b)
	own, bound := d.program, d.need[side]
	defer func() { d.program = own }()
	d.program = &program{own.matrix, own.cost, slices.Clone(own.perturbed)}
	for try, multiplier := 0, search.Guess; try < tries; try++ {
		multiplier /= search.Stride
		for j := range c.Cols {
			d.perturbed[j] = own.perturbed[j] + multiplier*c.Cols[j].Weight*r.supply/r.sizes[j]/r.price
		}
		d.need[side] = -c.Weight(b.Hi) / r.sideScale[0]
		if d.optimise(m, math.Inf(1), search.Until) != optimal {
			return
		}
		d.need[side] = bound
		d.refresh(m)
		if d.violation(d.n+side) != 0 {
			d.pivot(m, d.n+side)
			return
		}
	}
}

// read sets duals from the row of the method, times a factor.
func (r *Relaxation) read(duals *cover.Duals, factor float64) {
	at := func(row int) float64 { return max(r.dual.row.weights.values[row], 0) * factor }
	duals.Reset(0, r.timeRows)
	for t := range r.timeRows {
		duals.Append(at(t) / r.supply)
	}
	side := make([]float64, len(r.sideScale))
	for i, scale := range r.sideScale {
		side[i] = at(r.timeRows+i) / scale
	}
	duals.SetSide(side[0], side[1:])
}

// refuted reports whether the method's verdict of infeasible stands up to a check.
func (r *Relaxation) refuted(m *work.Meter, b cover.Bounds) bool {
	var ray cover.Duals
	r.read(&ray, 1)
	m.Spend(8 * len(r.c.Cols))
	return ray.Refutes(r.c, b) || r.c.Excluded(b)
}

func (r *Relaxation) point(b cover.Bounds) *cover.Fractional {
	copies := make([]float64, len(r.c.Cols))
	for j := range copies {
		copies[j] = float64(b.Lo[j])
		if r.dual.x[j] > r.dual.lo[j] {
			copies[j] = min(r.dual.x[j]*r.supply/r.sizes[j], float64(b.Hi[j]))
		}
	}
	return cover.NewFractional(r.c, copies, cover.Whole*r.dual.tolerance/feasibility)
}

// Solve implements [cover.Relaxation].
func (r *Relaxation) Solve(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) cover.Relaxed {
	if r.dual == nil && r.open(m) {
		if search.Guess > 0 && r.c.Constrained() {
			r.crash(m, b, search.Guess/search.Stride, search.Until)
			r.approach(m, b, search)
		} else if !r.c.Constrained() {
			r.crash(m, b, 0, search.Until)
		}
	}
	for cutoff := search.Cutoff; ; cutoff = math.Inf(1) {
		end := r.optimise(m, b, cutoff, search.Tolerance, search.Until)
		switch {
		case r.dual == nil || !r.dual.factorised && (m.Err() != nil || !r.dual.refreshed):
			return cover.Unsolved(math.Inf(-1))
		case end == infeasible && r.refuted(m, b):
			return cover.Unsolved(math.Inf(1))
		}
		var duals cover.Duals
		r.dual.price(m, r.dual.cost)
		r.read(&duals, r.price)
		bound := duals.Bound(r.c, b)
		m.Spend(6*len(r.c.Cols) + 2*len(r.spans) + 4*len(r.c.Need))
		if end != cutOff || bound >= cutoff {
			return r.point(b).Priced(&duals, bound, end != unfinished)
		}
	}
}
