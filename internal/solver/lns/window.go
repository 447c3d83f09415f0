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
		setupWork = 1000 // This is charged for each window, however small.
		leastWork = 640  // A window gets at least this for each column, which is some dozens of nodes.
		mostWork  = 4500 // It gets at most this, which is hundreds.
	)
	free := w.window()
	if !w.m.Spend(setupWork) || len(free) == 0 {
		return
	}
	lo := w.c.Cols[free[0]].Lo
	sub := w.c.Subproblem(w.m, free, lo, w.x, w.surplus, 0, w.slack)
	sub.Dualise(w.multiplier, w.linkFactor, w.prices.Links)
	bounds := sub.Bounds()
	if !sub.LimitByLinks(w.m, bounds) {
		return
	}
	r := sub.Presolve(w.m, bounds)
	if r == nil {
		return
	}
	units := int64(arith.LogUniform(w.rng, leastWork, mostWork)) * int64(len(r.Cols)+1)
	best := branch.Improve(w.m, cover.Below(&r.Problem, sub.Cost(sub.X)-w.noise), units)
	if best.Plan() != nil {
		y := r.Postsolve(best.Plan())
		for i, j := range free {
			more, col := y[i]-w.x[j], &w.c.Cols[j]
			w.x[j] = y[i]
			w.cost += float64(more) * col.Price
			w.weight += float64(more) * col.Weight
			w.slack.Add(col, more)
		}
		copy(w.surplus[lo:], sub.Surplus(y))
	}
}

// window draws the columns to free, in order. The window is about as long as the longer
// columns near a point drawn at random. Some are wider, and free only their longest columns, which is how
// those get a search of their own where lengths differ widely.
func (w *Search) window() []int {
	const (
		// The longest of this many columns sets the length.
		samples = 4
		// That is scaled by shortest to longest, so that such a column is held in some windows and
		// freed in others.
		shortest = 0.7
		longest  = 2.2
		// No window frees more columns than this, which bounds its work.
		mostColumns = 360
		// This share of the windows are wide.
		wideShare = 0.4
		// A wide window is up to this many times as long as another.
		widest = 2.5
		// It frees a number of columns that is drawn from fewestWide to mostWide.
		fewestWide = 40
		mostWide   = 300
		// Drops are left out if they are less likely to change than a score drawn from leastScore to
		// mostScore. Most jobs are plainly served, and the nodes are several times quicker without
		// them.
		leastScore = 0.02
		mostScore  = 0.8
		// Where only the longest columns are freed, a drop counts as this share of its length, since
		// resources decide more.
		dropScale = 0.3
		// Each length is scaled at random, by this to 1 more, so that the same columns are not always
		// the longest.
		leastScale = 0.3
	)
	around := w.c.Cols[w.pick(w.all())].Span
	length, most := 0, mostColumns
	for range samples {
		length = max(length, w.c.Cols[w.pick(around)].Len())
	}
	scale := arith.LogUniform(w.rng, shortest, longest)
	if w.rng.Float64() < wideShare {
		scale *= arith.LogUniform(w.rng, 1, widest)
		most = int(arith.LogUniform(w.rng, fewestWide, mostWide))
	}
	length = int(float64(length+1)*scale) + 1
	lo := max(around.Lo-w.rng.IntN(length), 0)
	least := float32(leastScore + (mostScore-leastScore)*w.rng.Float64())
	first, last := w.starts[lo], w.starts[min(lo+length, len(w.surplus))]
	free := w.free[:0]
	for j := first; j < last && w.m.Spend(2); j++ {
		col := &w.c.Cols[j]
		if (w.likely(j) >= least || !col.Drop) && col.Len() > 0 && col.Hi <= lo+length*3/2 {
			free = append(free, j)
		}
	}
	w.free = free
	if len(free) <= most {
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
