package flow

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Relaxation is a relaxation of a cover by one of this package's methods.
type Relaxation struct {
	method
}

// A method finds flows of least cost.
type method interface {
	// open prepares for solves within some bounds. It reports false if they leave some row
	// short, or if m has stopped.
	open(m *work.Meter, b cover.Bounds, multiplier float64) bool
	// optimise finds the flow of least cost at a multiplier, and its duals. It reports false
	// as open does. If m's work passes until, it gives up early: the flow may then leave
	// rows short, but the duals still give a bound.
	optimise(m *work.Meter, multiplier float64, until int64) bool
	// bound returns the lower bound of the last solve.
	bound() float64
	// last returns the state of the last solve.
	last() *state
	// clone returns a method that starts from the same flow, and shares no memory that
	// changes, for a problem that differs at most in its MaxWeight.
	clone(c *cover.Problem) method
}

// A state is what every method keeps of its last solve.
type state struct {
	c      *cover.Problem
	bounds cover.Bounds
	flow   []int64 // of each column, above its lower bound, in units of need
	duals  cover.Duals
	// plain says that the bound is the Lagrangian of the duals, and exact that the flow is
	// an optimum of the linear relaxation unless the work ran out.
	plain, exact bool
}

func (s *state) last() *state { return s }

// capacity returns the most flow that a column can carry.
func (s *state) capacity(j int) int64 { return (s.bounds.Hi[j] - s.bounds.Lo[j]) * s.c.Cols[j].Size }

// tangent returns the tangent of the flow.
func (s *state) tangent(multiplier float64) cover.Tangent {
	t := cover.Tangent{Multiplier: multiplier, Cost: s.c.Base, Excess: -s.c.MaxWeight}
	for j, f := range s.flow {
		if lo := s.bounds.Lo[j]; f > 0 || lo > 0 {
			col := &s.c.Cols[j]
			copies := float64(lo) + float64(f)/float64(col.Size)
			t.Cost += copies * col.Price
			t.Excess += copies * col.Weight
		}
	}
	return t
}

// For implements [cover.Relaxation].
func (r *Relaxation) For(c *cover.Problem) cover.Relaxation { return &Relaxation{method: r.clone(c)} }

// Solve implements [cover.Relaxation].
func (r *Relaxation) Solve(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) cover.Relaxed {
	return r.Relax(m, b, search)
}

// Relax is Solve with all that the flow can tell.
func (r *Relaxation) Relax(m *work.Meter, b cover.Bounds, search cover.MultiplierSearch) *Solution {
	s := r.last()
	best := &Solution{c: s.c, lo: slices.Clone(b.Lo), bound: math.Inf(-1), plain: s.plain}
	var over, under []int64
	bracket, multiplier := cover.NewBracket(search), search.Guess
	if !s.c.Constrained() {
		multiplier = 0
	}
	open := r.open(m, b, multiplier)
	for more := true; more; {
		if !open || !r.optimise(m, multiplier, search.Until) {
			if m.Err() == nil {
				best.bound = math.Inf(1)
			}
			return best
		}
		if bound := r.bound(); bound > best.bound {
			best.bound = bound
			best.duals.CopyFrom(&s.duals)
		}
		if !m.Spend(4 * len(s.flow)) {
			return best
		}
		if m.Work() > search.Until && bracket.Closed() {
			break // the two flows at hand are better than one cut short
		}
		t := s.tangent(multiplier)
		if t.Excess > 0 {
			over = append(over[:0], s.flow...)
		} else {
			under = append(under[:0], s.flow...)
		}
		multiplier, more = bracket.Next(t, best.bound)
		more = m.Spend(4*len(s.flow)) && m.Work() <= search.Until && more
	}
	if under == nil {
		under = over
	} else if over == nil {
		over = under
	}
	best.under, best.over = under, over
	best.share = bracket.Share()
	best.exact = s.exact && m.Work() <= search.Until
	best.settled = m.Work() <= search.Until || best.share > 0
	if blocks, ok := r.method.(*blocked); ok {
		blocks.tighten(m, best, max(search.Until-m.Work(), 0))
	}
	return best
}
