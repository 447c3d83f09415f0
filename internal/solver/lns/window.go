package lns

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver/branch"
)

// FixAndOptimise solves a window of the plan afresh, by a short branch and bound.
func (w *Search) FixAndOptimise() {
	const (
		setupWork           = 1000
		leastWork, mostWork = 640, 4500 // for each column: some dozens of nodes, or hundreds
	)
	free := w.window()
	if !w.m.Spend(setupWork) || len(free) == 0 {
		return
	}
	lo := w.c.Cols[free[0]].Lo
	part := w.c.Subproblem(w.m, free, lo, w.x, w.surplus, 0, w.slack)
	part.Dualise(w.multiplier, w.linkFactor, w.linkPrices)
	bounds := part.Bounds()
	if !part.LimitByLinks(w.m, bounds) {
		return
	}
	r := part.Presolve(w.m, bounds)
	if r == nil {
		return
	}
	units := int64(arith.LogUniform(w.rng, leastWork, mostWork)) * int64(len(r.Cols)+1)
	if best := branch.Improve(w.m, cover.Below(&r.Problem, part.Cost(part.X)-w.noise), units); best.Plan() != nil {
		y := r.Postsolve(best.Plan())
		for i, j := range free {
			more, col := y[i]-w.x[j], &w.c.Cols[j]
			w.x[j], w.cost, w.weight = y[i], w.cost+float64(more)*col.Price, w.weight+float64(more)*col.Weight
			w.slack.Add(col, more)
		}
		copy(w.surplus[lo:], part.Surplus(y))
	}
}

// window draws the columns to free, in order. The window is about as long as the longer
// columns near a point drawn at random. Some are wider, and free only their longest columns, which is how
// those get a search of their own where lengths differ widely.
func (w *Search) window() []int {
	const (
		samples           = 4        // the longest of so many columns sets the length
		shortest, longest = 0.7, 2.2 // times that, so that it is freed in some windows and held in others
		mostColumns       = 360      // which bounds the work of one window
		// This share of the windows are up to so many times as wide, with a number of columns in this range.
		wideShare, widest, fewestWide, mostWide = 0.4, 2.5, 40, 300
		// Drops that are not in use are left out below a score drawn from this range. Most jobs
		// are plainly served, and the nodes are several times quicker without them.
		leastScore, mostScore = 0.02, 0.8
		dropScale             = 0.3 // resources decide more
		leastScale            = 0.3 // of a column's length, at random, so that the same ones are not always the longest
	)
	around := w.c.Cols[w.pick(w.all())].Span
	length, most := 0, mostColumns
	for range samples {
		length = max(length, w.c.Cols[w.pick(around)].Len())
	}
	scale := arith.LogUniform(w.rng, shortest, longest)
	if w.rng.Float64() < wideShare {
		scale, most = scale*arith.LogUniform(w.rng, 1, widest), int(arith.LogUniform(w.rng, fewestWide, mostWide))
	}
	length = int(float64(length+1)*scale) + 1
	lo := max(around.Lo-w.rng.IntN(length), 0)
	least := float32(leastScore + (mostScore-leastScore)*w.rng.Float64())
	first, last := w.starts[lo], w.starts[min(lo+length, len(w.surplus))]
	free := w.free[:0]
	for j := first; j < last && w.m.Spend(2); j++ {
		if col := &w.c.Cols[j]; (w.likely(j) >= least || !col.Drop) && col.Len() > 0 && col.Hi <= lo+length*3/2 {
			free = append(free, j)
		}
	}
	if w.free = free; len(free) <= most {
		return free
	}
	order.SortBy(w.m, free, func(j int) uint64 {
		length := float64(w.c.Cols[j].Len()) * (leastScale + w.rng.Float64()) * float64(w.likely(j)*w.likely(j))
		if w.c.Cols[j].Drop {
			length *= dropScale
		}
		return ^order.FloatKey(length) >> 42 // ten bits of the mantissa are enough, and sort sooner
	})
	slices.Sort(free[:most])
	return free[:most]
}

// likely returns how likely column j is to change, up to 1.
func (w *Search) likely(j int) float32 {
	if w.x[j] == 0 {
		return w.score[j]
	}
	if w.score[j] < 1 {
		return 1
	}
	return w.doubt[j]
}
