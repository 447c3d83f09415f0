package cutting

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/augmented"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// A method solves a linear program whose rows come and go. Its calls mean what those of [simplex.Growing] do.
type method interface {
	Add(lasting bool, rows ...cover.SparseCut)
	Forget(share func(row cover.SparseCut) float64)
	Solve(m *work.Meter, cutoff float64, until int64) bool
	Point() []float64
	Value() float64
	Price(row int) float64
	ReducedCost(j int) float64
	Bound(m *work.Meter) float64
}

// A relaxation is the linear relaxation of a program, with the rows that have been found so far. The simplex method
// solves it, unless the program is Rough.
type relaxation struct {
	*lanes.Program
	lp     method
	costs  []float64
	lo, hi []float64 // the bounds of each variable, which the method shares
	point  []float64 // of the last solve that finished
	value  float64   // its cost
	bound  float64   // the best of all solves, if it is the root or a part of that
}

// newRelaxation returns the relaxation of a program with only its sides as rows, and with weight priced at a
// multiplier. No column may have copies that cost more than most.
func newRelaxation(p *lanes.Program, multiplier, most float64) *relaxation {
	r := &relaxation{Program: p, costs: make([]float64, len(p.Vars)), point: make([]float64, len(p.Vars))}
	for v, own := range p.Vars {
		r.costs[v] = own.Price + multiplier*own.Weight
	}
	lp := simplex.NewGrowing(r.costs)
	r.lp, r.lo, r.hi = lp, lp.Lo, lp.Hi
	for v, own := range p.Vars {
		r.hi[v] = own.Limit
		if v < len(p.Columns) && r.costs[v] > 0 {
			r.hi[v] = min(own.Limit, math.Floor(max(most, 0)/r.costs[v]*(1+arith.OptimalGap)))
		}
	}
	lp.Add(true, p.Sides...)
	return r
}

// fork returns a rough relaxation that goes on from where r is, and leaves r as it is. The slope is a guess at the
// price of the side constraint.
func (r *relaxation) fork(m *work.Meter, slope float64) *relaxation {
	program, own := *r.Program, *r
	own.Program, own.lo, own.hi = &program, slices.Clone(r.lo), slices.Clone(r.hi)
	own.Rough = true
	lp := augmented.New(r.costs, own.lo, own.hi, r.point)
	switch from := r.lp.(type) {
	case *augmented.Program:
		lp.Copy(m, from)
	case *simplex.Growing:
		lp.Add(true, r.Sides...)
		lp.Add(false, from.Rows()[len(r.Sides):]...)
		if r.Weighs {
			lp.Guess(0, slope)
		}
	}
	own.lp = lp
	return &own
}

// separate adds the rows that the point breaks, and reports whether there are any. A bill may be too low by a share of
// tolerance. It gives up when m's work reaches until.
func (r *relaxation) separate(m *work.Meter, tolerance float64, until int64) bool {
	cuts := r.Separate(m, lanes.Point{X: r.point, Lo: r.lo, Hi: r.hi}, tolerance, until)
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
	r.point, r.value = r.lp.Point(), r.lp.Value()
	return m.Spend(2*len(r.point)) && r.value <= cutoff
}

// prune forgets the rows that the last solve has left slack, since every row makes the pivots slower.
func (r *relaxation) prune() {
	const (
		nearlyTight = 0.02 // A row with no more surplus than this share is likely to bind again.
		long        = 100  // A row of more columns costs too much to be kept on that chance.
	)
	r.lp.Forget(func(row cover.SparseCut) float64 {
		if len(row.Columns) > long {
			return 0
		}
		return nearlyTight
	})
}
