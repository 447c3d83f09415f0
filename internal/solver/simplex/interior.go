package simplex

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// An Interior is a relaxation by Mehrotra's predictor-corrector interior-point method, for a problem
// whose basis would be large and dense, as with tours of several weeks. Some twenty Cholesky
// factorisations then take far less than thousands of pivots. Its point is no vertex and it keeps no
// basis, so it is not for diving or branching.
type Interior struct{ scaled *Relaxation }

// NewInterior returns the relaxation of a problem. Its memory is the square of the rows.
func NewInterior(c *cover.Problem) Interior { return Interior{New(c)} }

// For implements [cover.Relaxation].
func (Interior) For(c *cover.Problem) cover.Relaxation { return NewInterior(c) }

// Solve implements [cover.Relaxation]. It takes the work that it needs, since an early point says little.
func (in Interior) Solve(m *work.Meter, b cover.Bounds, _ cover.MultiplierSearch) cover.Relaxed {
	const (
		mostSteps = 40   // This is about twice what a solve usually takes.
		tolerance = 2e-4 // It stops when the bound is within about this share of the optimum.
	)
	r := in.scaled
	if !r.open(m) {
		return cover.Unsolved(math.Inf(-1))
	}
	r.load(m, b)
	p, d := newPath(m, r.dual), r.dual
	best, bound := new(cover.Duals), math.Inf(-1)
	for range mostSteps {
		if !p.step(m) {
			break
		}
		var duals cover.Duals
		d.row.weights.clear()
		for t, price := range p.z[d.n:] {
			d.row.weights.add(int32(t), price)
		}
		r.read(&duals, r.price)
		if value := duals.Bound(r.c, b); m.Spend(8*len(r.c.Cols)+2*len(r.spans)) && value > bound {
			best, bound = &duals, value
			floats.AddTo(d.x[:d.n], d.lo[:d.n], p.x[:d.n])
		}
		if p.complementarity()*r.price < tolerance*(bound-r.c.Base) {
			break
		}
	}
	if m.Err() != nil || math.IsInf(bound, -1) {
		return cover.Unsolved(bound)
	}
	return r.point(b).Priced(best, bound, false)
}

// A path is a point on the way to the optimum of a program. Each row of time has had the one before it
// subtracted, so that a column has two entries for each span. Its variables are the columns and then
// the surplus of each row, counted from their lower bounds.
type path struct {
	square           // the variables' entries, in order of row
	need, cost, room []float64
	x, z, v          []float64 // each variable, and the duals of its lower and upper bounds
	y                []float64 // of each row
	normal           [][]float64
}

// newPath returns the first point of the path, for the bounds and needs that the method has loaded.
func newPath(m *work.Meter, d *dual) *path {
	const ample = 1e3 // A surplus has no upper bound, so it is given this multiple of the greatest need.
	p := &path{
		need: slices.Clone(d.need),
		cost: append(slices.Clone(d.cost), make([]float64, d.rows)...),
		y:    make([]float64, d.rows),
	}
	p.first = []int32{0}
	add := func(room float64, spans []span, entries []element, sign float64) {
		for _, s := range spans {
			p.elements = append(p.elements, element{s.lo, sign})
			if int(s.hi) < d.timeRows {
				p.elements = append(p.elements, element{s.hi, -sign})
			}
		}
		p.elements = append(p.elements, entries...)
		p.first = append(p.first, int32(len(p.elements)))
		p.room = append(p.room, max(room, feasibility))
	}
	greatest, area := max(floats.Norm(d.need, math.Inf(1)), 1), 1.0
	for t := d.timeRows - 1; t > 0; t-- {
		p.need[t] -= p.need[t-1]
	}
	for j := int32(0); j < d.n && m.Spend(16+4*len(d.spansOf(j))); j++ {
		add(d.hi[j]-d.lo[j], d.spansOf(j), d.entriesOf(j), 1)
		for _, e := range p.column(j) {
			p.need[e.index] -= e.value * d.lo[j]
		}
		for _, s := range d.spansOf(j) {
			area += float64(s.hi - s.lo)
		}
	}
	for t := range int32(d.rows) {
		if int(t) < d.timeRows {
			add(ample*greatest, []span{{t, t + 1}}, nil, -1)
		} else {
			add(ample*greatest*float64(d.n), nil, []element{{t, -1}}, 0)
		}
		p.normal = append(p.normal, make([]float64, t+1))
	}
	// The start supplies about the greatest need on every row, and has the same product at every bound.
	even := greatest * float64(d.timeRows) / area
	for j, room := range p.room {
		x := min(even, room/2)
		if j >= int(d.n) {
			x = greatest
		}
		p.x = append(p.x, x)
		p.z = append(p.z, even/x)
		p.v = append(p.v, even/(room-x))
	}
	return p
}

// complementarity returns the gap between the primal and the dual objective, were both points feasible.
func (p *path) complementarity() (sum float64) {
	for j, x := range p.x {
		sum += x*p.z[j] + (p.room[j]-x)*p.v[j]
	}
	return sum
}

// A direction is a change of a path's point, with the longest steps that the primal and the dual
// variables can take along it.
type direction struct {
	x, z, v, y   []float64
	primal, dual float64
}

// step takes one step, and reports false if m has stopped or the numbers have lost their meaning.
func (p *path) step(m *work.Meter) bool {
	const short = 0.99 // A step goes this share of the way to the nearest bound, so that the point stays inside.
	theta := make([]float64, len(p.x))
	for j, x := range p.x {
		theta[j] = 1 / (p.z[j]/x + p.v[j]/(p.room[j]-x))
	}
	if m.Err() != nil || !p.factorise(m, theta) {
		return false
	}
	none := make([]float64, len(p.x))
	guess := p.newton(m, theta, 0, direction{x: none, z: none, v: none})
	now, then := p.complementarity(), 0.0
	for j, x := range p.x {
		x += guess.primal * guess.x[j]
		then += x*(p.z[j]+guess.dual*guess.z[j]) + (p.room[j]-x)*(p.v[j]+guess.dual*guess.v[j])
	}
	left := then / now
	d := p.newton(m, theta, left*left*left*now/float64(2*len(p.x)), guess)
	floats.AddScaled(p.x, short*d.primal, d.x)
	floats.AddScaled(p.z, short*d.dual, d.z)
	floats.AddScaled(p.v, short*d.dual, d.v)
	floats.AddScaled(p.y, short*d.dual, d.y)
	sum := p.complementarity()
	return m.Err() == nil && sum > 0 && sum < math.Inf(1)
}

// newton returns the direction towards a target for the product at every bound, corrected for the
// curvature along an earlier guess.
func (p *path) newton(m *work.Meter, theta []float64, target float64, guess direction) direction {
	n := len(p.x)
	d := direction{make([]float64, n), make([]float64, n), make([]float64, n), slices.Clone(p.need), 1, 1}
	for j, x := range p.x {
		d.z[j] = (target-guess.x[j]*guess.z[j])/x - p.z[j]
		d.v[j] = (target+guess.x[j]*guess.v[j])/(p.room[j]-x) - p.v[j]
		d.x[j] = theta[j] * (p.times(j, p.y) + p.z[j] + d.z[j] - p.v[j] - d.v[j] - p.cost[j])
		for _, e := range p.column(int32(j)) {
			d.y[e.index] -= e.value * (x + d.x[j])
		}
	}
	for i, row := range p.normal {
		d.y[i] = (d.y[i] - floats.Dot(row[:i], d.y[:i])) / row[i]
	}
	for i, row := range slices.Backward(p.normal) {
		d.y[i] /= row[i]
		floats.AddScaled(d.y[:i], -d.y[i], row[:i])
	}
	limit := func(step *float64, value, change float64) {
		if value+*step*change < 0 {
			*step = -value / change
		}
	}
	for j, x := range p.x {
		d.x[j] += theta[j] * p.times(j, d.y)
		d.z[j] -= p.z[j] / x * d.x[j]
		d.v[j] += p.v[j] / (p.room[j] - x) * d.x[j]
		limit(&d.primal, x, d.x[j])
		limit(&d.primal, p.room[j]-x, -d.x[j])
		limit(&d.dual, p.z[j], d.z[j])
		limit(&d.dual, p.v[j], d.v[j])
	}
	m.Spend(16*n + 2*len(p.elements) + len(d.y)*len(d.y)/8)
	return d
}

// times returns the product of a variable's entries and a value for each row.
func (p *path) times(j int, rows []float64) (sum float64) {
	for _, e := range p.column(int32(j)) {
		sum += e.value * rows[e.index]
	}
	return sum
}

// factorise sets normal to the Cholesky factor of A·theta·Aᵀ, and reports false if m has stopped. A row
// whose pivot is lost in rounding keeps its dual as it is.
func (p *path) factorise(m *work.Meter, theta []float64) bool {
	const lost = 1e-14 // A pivot under this share of its diagonal entry is only rounding.
	for _, row := range p.normal {
		clear(row)
	}
	for j := 0; j < len(theta) && m.Err() == nil; j++ {
		column := p.column(int32(j))
		for i, a := range column {
			row, scale := p.normal[a.index], theta[j]*a.value
			for _, b := range column[:i+1] {
				row[b.index] += scale * b.value
			}
		}
		m.Spend(4 + len(column)*len(column)/4)
	}
	for i := 0; i < len(p.normal) && m.Spend(i*i/16); i++ {
		row := p.normal[i]
		for k, above := range p.normal[:i] {
			row[k] = (row[k] - floats.Dot(row[:k], above[:k])) / above[k]
		}
		if pivot := row[i] - floats.Dot(row[:i], row[:i]); pivot > lost*row[i] {
			row[i] = math.Sqrt(pivot)
		} else {
			row[i] = math.Inf(1)
		}
	}
	return m.Err() == nil
}
