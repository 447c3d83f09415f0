package auto

import (
	"math"

	"github.com/resall/resall/internal/arith"
)

// A driver runs the searches of all the pieces of a cover. Every piece gets a first plan, then a first bound, and only
// then its search, so that a deadline finds none left behind.
type driver struct {
	pieces []piece
	base   float64 // the cost that is in no piece
}

// planned reports whether every piece has a plan.
func (d driver) planned() bool {
	for _, p := range d.pieces {
		if p.Plan() == nil {
			return false
		}
	}
	return true
}

// start has each piece make a first plan from a plan of the raw cover, which need not be valid.
func (d driver) start(y []int64) {
	for _, p := range d.pieces {
		p.Start(p.own(y))
	}
}

// warmStart gives each piece an earlier plan of the raw cover, with its drops and without.
func (d driver) warmStart(withDrops, purchases []int64) {
	for _, p := range d.pieces {
		p.WarmStart(p.own(withDrops), p.own(purchases))
	}
}

func (d driver) relax() { d.each(searcher.Relax) }

// improveTo has each piece go on until it has had an effort in all.
func (d driver) improveTo(effort float64) {
	if !math.IsInf(d.bound(), 1) {
		d.each(func(s searcher) { s.ImproveTo(effort) })
	}
}

// each takes a step on every piece, until one of them is proven to have no plan.
func (d driver) each(step func(searcher)) {
	for _, p := range d.pieces {
		step(p.searcher)
		if math.IsInf(p.Bound(), 1) {
			return
		}
	}
}

// bound returns a cost that no plan is below. It is +Inf if there is no plan.
func (d driver) bound() float64 { return d.sum(searcher.Bound) }

// cost returns the cost of the best plan, or +Inf.
func (d driver) cost() float64 { return d.sum(searcher.Cost) }

// sum adds up a figure of each piece, which may be +Inf, and the base.
func (d driver) sum(figure func(searcher) float64) float64 {
	sum := arith.NewSum(d.base)
	for _, p := range d.pieces {
		own := figure(p.searcher)
		if math.IsInf(own, 1) {
			return own
		}
		sum = sum.Plus(own)
	}
	return sum.Value()
}

// columns returns the plan of the raw cover, once every piece has one.
func (d driver) columns() (y []int64) {
	for _, p := range d.pieces {
		y = p.putBack(y, p.Plan())
	}
	return y
}

// interrupted reports whether the meter stopped before some piece had its answer.
func (d driver) interrupted() bool {
	for _, p := range d.pieces {
		if p.Interrupted() {
			return true
		}
	}
	return false
}

// totals add up the progress of several pieces.
type totals struct {
	cost, bound arith.Sum
	counted     []struct{ cost, bound float64 } // of each piece, as it is in the sums
	unplanned   int                             // the pieces that have not reported a plan
	report      func(cost, bound float64)
}

func newTotals(base float64, pieces int, report func(cost, bound float64)) *totals {
	t := &totals{cost: arith.NewSum(base), bound: arith.NewSum(base), unplanned: pieces, report: report}
	t.counted = make([]struct{ cost, bound float64 }, pieces)
	return t
}

// reporter returns the function that takes in the progress of piece i, and passes it on once every piece has a plan. It
// is nil if nobody is listening.
func (t *totals) reporter(i int) func(cost, bound float64) {
	if t.report == nil {
		return nil
	}
	planned := false
	return func(cost, bound float64) {
		if !planned {
			planned = true
			t.unplanned--
		}
		was := &t.counted[i]
		t.cost, t.bound = t.cost.Plus(cost).Plus(-was.cost), t.bound.Plus(bound).Plus(-was.bound)
		was.cost, was.bound = cost, bound
		if t.unplanned == 0 {
			t.report(t.cost.Value(), t.bound.Value())
		}
	}
}
