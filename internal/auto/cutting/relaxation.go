package cutting

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// A relaxation is the linear relaxation of a program, with the rows that have been found so far.
type relaxation struct {
	*lanes.Program
	lp    *simplex.Growing
	fixed []int64 // the plan whose other columns the program holds, or nil if it has them all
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
// tolerance. It gives up when m's work reaches until.
func (r *relaxation) separate(m *work.Meter, tolerance float64, until int64) bool {
	cuts := r.Separate(m, lanes.Point{X: r.point, Lo: r.lp.Lo, Hi: r.lp.Hi}, tolerance, until)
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

// tighten solves a relaxation that has no rows yet, round after round of them, until they stop raising its cost. After
// each solve it calls look, which reports whether to go on. It reports false if the work has run out first.
func (r *relaxation) tighten(m *work.Meter, until int64, look func(solved bool) bool) bool {
	const (
		// A link on most of the columns comes in after this many rounds. It makes every pivot slow, and should the work
		// then run out, there is still a point to round.
		unlinkedRounds = 2
		tolerance      = 1e-4 // A bill may be this share too low.
		tailing        = 1e-3 // The rounds end when two of them add less than this share to the cost.
	)
	var late []cover.SparseCut
	for i, side := range r.Sides {
		if 2*len(side.Columns) > len(r.Vars) && (i > 0 || !r.Weighs) {
			late = append(late, side)
		} else {
			r.lp.Add(true, side)
		}
	}
	defer func() { r.lp.Add(true, late...) }()
	r.separate(m, tolerance, until)
	var values []float64
	for {
		solved := r.solve(m, math.Inf(1), until)
		if !look(solved) || !solved {
			return solved
		}
		r.prune()
		values = append(values, r.value)
		stuck := len(values) > 2 && r.value-values[len(values)-3] < tailing*r.value
		found := !stuck && r.separate(m, tolerance, until)
		if late != nil && (len(values) == unlinkedRounds || !found) {
			r.lp.Add(true, late...)
			late, values, found = nil, values[:0], true
		}
		if !found {
			return m.Work() < until
		}
	}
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
