package dualtree

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/solver/vector"
	"github.com/resall/resall/internal/work"
)

// value returns the optimum of the relaxation, rounded down: a lower bound on cost
// plus the multiplier times weight over the tree's rows. No bundle may have been decided or
// perturbed. The result is of no use if m stops.
//
// It keeps only the tables on one path of the tree, so it also serves a tree that
// is too large to load.
func (w *tables) value(m *work.Meter, t *tree) float64 {
	// Each pool is spread over its pieces, which can only raise the bound.
	v := valuer{tables: w, m: m, t: t, extra: make([]int64, len(t.bundles))}
	var units int64
	clamped := 0.0 // the prices that the ceiling may have raised
	for i := range t.bundles {
		b := &t.bundles[i]
		v.extra[i] = b.pool / int64(b.pieces)
		units += min(b.pool%int64(b.pieces), 0)
		if b.price == -t.ceiling {
			clamped += 2 * b.lagrangian(t.multiplier)
		}
	}
	if m.Spend(8*len(t.bundles)) && len(t.cells) > 0 {
		units += v.inside(t.root(), 0)[0]
	}
	rest := float64(units) * t.unit
	return rest + clamped - 2*arith.Roundoff*(math.Abs(rest)-clamped)
}

// A valuer is the state of one call of value.
type valuer struct {
	*tables
	m     *work.Meter
	t     *tree
	extra []int64 // the price that each piece of a bundle has from the pool
}

// inside returns the inside table of a cell at temperature 0, using the stack from
// the given place.
func (v *valuer) inside(id int32, free int) []int64 {
	c := v.t.cells[id]
	next := &v.t.stages[c.join]
	// Entry i stands for level base+i in every stage, so a piece updates in place:
	// it reads only levels above the one that it writes.
	first := &v.t.stages[c.first]
	base := first.lo
	table := v.scratch(free, int(next.hi-base)+1)
	clear(table[next.lo-base:])
	for _, child := range c.children {
		if child >= 0 && v.m.Spend(8+len(table)) {
			addShifted(table[next.lo-base:], v.inside(child, free+len(table)), int(next.lo-v.t.top(child).lo))
		}
	}
	for at := c.join - 1; at >= c.first && v.m.Spend(4+int(next.hi-next.lo)/2); at-- {
		s := &v.t.stages[at]
		price := s.price + v.extra[s.bundle]
		size := int(s.size)
		top := int(next.hi - base)
		lo, hi := int(s.lo-base), int(s.hi-base)
		skip := int(min(next.lo, s.hi+1) - base) // Below this entry the piece must be taken.
		raiseShifted(table[lo:max(skip, lo)], table[:top+1], lo+size, price)
		if skip <= hi {
			own := table[skip : hi+1]
			apart, last := shifted(table[:top+1], skip+size, len(own))
			vector.Either(own, own, apart, price)
			vector.Cap(own[len(apart):], own[len(apart):], price+last)
		}
		next = s
	}
	return table[:first.hi-base+1]
}
