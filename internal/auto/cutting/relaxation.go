package cutting

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// A relaxation is the linear relaxation of a program, with the rows that have been found so far.
type relaxation struct {
	*lanes.Program
	lp    *simplex.Growing
	costs []float64
	point []float64 // of the last solve that finished
	value float64   // its cost
}

// newRelaxation returns the relaxation of a program without any rows, with weight priced at a multiplier. No column may
// have copies that cost more than most.
func newRelaxation(p *lanes.Program, multiplier, most float64) *relaxation {
	r := &relaxation{Program: p, costs: make([]float64, len(p.Vars)), point: make([]float64, len(p.Vars))}
	for v, own := range p.Vars {
		r.costs[v] = own.Price + multiplier*own.Weight
	}
	r.lp = simplex.NewGrowing(r.costs)
	for v, own := range p.Vars {
		r.lp.Hi[v] = own.Limit
		if v < len(p.Columns) && r.costs[v] > 0 {
			r.lp.Hi[v] = min(own.Limit, math.Floor(max(most, 0)/r.costs[v]*(1+arith.OptimalGap)))
		}
	}
	return r
}

// separate adds the rows that the point breaks, and reports whether there are any. A bill may be too low by a share of
// tolerance.
func (r *relaxation) separate(m *work.Meter, tolerance float64) bool {
	cuts := r.Separate(m, lanes.Point{X: r.point, Lo: r.lp.Lo, Hi: r.lp.Hi}, tolerance)
	if m.Err() != nil {
		return false
	}
	r.lp.Add(false, cuts...)
	return len(cuts) > 0
}

// solve solves the relaxation with the rows that it has, and reports whether it has a point up to a cutoff.
func (r *relaxation) solve(m *work.Meter, cutoff float64, until int64) bool {
	if !r.lp.Solve(m, cutoff, until) {
		return false
	}
	r.point, r.value = r.lp.Point(), 0
	for v, x := range r.point {
		r.value += x * r.costs[v]
	}
	return m.Spend(2*len(r.point)) && r.value <= cutoff
}

// prune forgets the rows that the last solve has left slack, since every row makes the pivots slower.
func (r *relaxation) prune() {
	const nearlyTight = 0.02 // A row with no more surplus than this share is likely to bind again.
	r.lp.Forget(nearlyTight)
}
