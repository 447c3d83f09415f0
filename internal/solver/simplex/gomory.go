package simplex

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// Cuts returns mixed-integer rounding cuts, no more than most. Every plan within the bounds keeps them,
// and they are the ones that the point of the last solve, within the same bounds, breaks most.
//
// They round single rows that bind, and the rows of the tableau, which gives Gomory's cuts. The basis
// only proposes how to weigh the rows: each cut is derived afresh from the problem's own numbers, and
// loosened by more than its rounding error.
func (r *Relaxation) Cuts(m *work.Meter, b cover.Bounds, most int) (cuts []cover.Cut) {
	const (
		tried      = 3      // For each cut that is wanted, it tries this many of each kind.
		leastDepth = 1e-6   // A cut must pass further than this from the point, in copies.
		parallel   = 0.9999 // A cut adds little to another if their cosine is above this.
	)
	d := r.dual
	point := r.point(b)
	copies := make([]float64, len(r.c.Cols))
	var fractional []order.Item
	for j := range copies {
		v := point.Value(j, b.Lo[j], b.Hi[j])
		copies[j] = float64(v.Floor) + v.Fraction
		if d.basic[j] && !v.Whole {
			fractional = append(fractional, order.Item{Key: order.FloatKey(math.Abs(v.Fraction - 0.5)), Index: j})
		}
	}
	var found []cover.Cut
	var depths []order.Item
	whole, divided := r.wholeRows(), map[element]bool{}
	try := func(weights []float64) {
		if !m.Spend(12*len(copies) + 4*len(r.spans) + 4*len(r.entries) + 8*r.rows) {
			return
		}
		cut, ok := r.gomory(b, weights, whole)
		if !ok {
			return
		}
		depth := (floats.Dot(cut.Coefficients, copies) - cut.Bound) / floats.Norm(cut.Coefficients, 2)
		if depth > leastDepth {
			depths = append(depths, order.Item{Key: ^order.FloatKey(depth), Index: len(found)})
			found = append(found, cut)
		}
	}
	for _, it := range order.Sort(m, fractional)[:min(len(fractional), tried*most)] {
		try(r.tableauWeights(m, it.Index))
		r.eachEntry(it.Index, func(t int, entry float64) {
			by := element{int32(t), math.Abs(entry)}
			if by.value > 1 && !d.basic[int(d.n)+t] && !divided[by] && len(divided) < tried*most {
				weights := make([]float64, r.rows)
				weights[t], divided[by] = 1/by.value, true
				try(weights)
			}
		})
	}
	for _, it := range order.Sort(m, depths) {
		cut := found[it.Index]
		near := func(other cover.Cut) bool {
			a, b := cut.Coefficients, other.Coefficients
			return floats.Dot(a, b) > parallel*floats.Norm(a, 2)*floats.Norm(b, 2)
		}
		if len(cuts) < most && m.Spend(len(cuts)*len(copies)) && !slices.ContainsFunc(cuts, near) {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// tableauWeights returns the weights of the rows whose sum has a 1 for a basic column, and a 0 for every other.
func (r *Relaxation) tableauWeights(m *work.Meter, j int) []float64 {
	d, weights := r.dual, make([]float64, r.rows)
	d.side.slots.add(d.kernel.varSlot[j], r.supply/r.sizes[j])
	m.Spend(d.kernel.solveTransposed(&d.side.slots) + d.setRow(&d.side.slots))
	d.side.slots.clear()
	for t, x := range d.row.weights.rising() {
		weights[t] = x / r.supply
		if int(t) >= r.timeRows {
			weights[t] = x / r.sideScale[int(t)-r.timeRows]
		}
	}
	return weights
}

// wholeRows reports for each row whether its surplus is a whole number in every plan.
func (r *Relaxation) wholeRows() []bool {
	c, whole := r.c, make([]bool, r.rows)
	for t, bound := range r.rowBounds() {
		whole[t] = bound == math.Trunc(bound)
	}
	for j := range c.Cols {
		r.eachEntry(j, func(t int, entry float64) { whole[t] = whole[t] && entry == math.Trunc(entry) })
	}
	return whole
}

// rowBounds returns the least value of each row, in the problem's own numbers.
func (r *Relaxation) rowBounds() []float64 {
	bounds := make([]float64, 0, r.rows)
	for _, need := range r.c.Need {
		bounds = append(bounds, float64(need))
	}
	bounds = append(bounds, -r.c.MaxWeight)
	for _, bound := range r.c.Links {
		bounds = append(bounds, -bound)
	}
	return bounds
}

// eachEntry visits the entries of column j, in the problem's own numbers.
func (r *Relaxation) eachEntry(j int, visit func(row int, entry float64)) {
	col := &r.c.Cols[j]
	for part := range col.Parts() {
		for t := part.Lo; t < part.Hi; t++ {
			visit(t, float64(col.Size))
		}
	}
	visit(r.timeRows, -col.Weight)
	for _, term := range col.Terms() {
		visit(r.timeRows+1+term.Link, -term.Coefficient)
	}
}

// combine returns the sum of the rows with some weights: its entry for each column, its bound, and the
// most that the magnitudes of all its terms can add up to within some bounds.
func (r *Relaxation) combine(b cover.Bounds, weights []float64) (entries []float64, bound, magnitude float64) {
	for t, least := range r.rowBounds() {
		if weights[t] != 0 {
			bound += weights[t] * least
			magnitude += math.Abs(weights[t] * least)
		}
	}
	entries = make([]float64, len(r.c.Cols))
	for j := range entries {
		sizes := 0.0
		r.eachEntry(j, func(t int, entry float64) {
			entries[j] += weights[t] * entry
			sizes += math.Abs(weights[t] * entry)
		})
		magnitude += sizes * float64(b.Hi[j])
	}
	return entries, bound, magnitude
}

// gomory returns the cut from the sum of the rows with some weights, or false if rounding errors leave
// it too weak.
func (r *Relaxation) gomory(b cover.Bounds, weights []float64, whole []bool) (cut cover.Cut, ok bool) {
	const (
		leastFraction = 0.02 // The cut divides by the bound's distance from a whole number, which must be more.
		negligible    = 1e-7 // A term that stays under this, for all the copies of its column, is left out.
		mostMargin    = 0.01 // A cut that must be loosened by this much is not worth its row.
	)
	entries, bound, magnitude := r.combine(b, weights)
	// Each column is counted from the bound that it is at, and in that direction.
	at, sign := make([]float64, len(entries)), make([]float64, len(entries))
	for j, entry := range entries {
		at[j], sign[j] = float64(b.Lo[j]), 1
		if r.dual.move[j] < 0 {
			at[j], sign[j] = float64(b.Hi[j]), -1
		}
		bound -= entry * at[j]
	}
	fraction := bound - math.Floor(bound)
	if !(min(fraction, 1-fraction) > leastFraction) {
		return cut, false
	}
	rounded := func(entry float64, whole bool) float64 {
		if !whole {
			return max(entry/fraction, -entry/(1-fraction))
		}
		// Both differences are exact where they are small, as they must be for a column of a trillion copies.
		return min((entry-math.Floor(entry))/fraction, (math.Ceil(entry)-entry)/(1-fraction))
	}
	// The cut says that the rounded entries, times those counts and the surpluses, add up to 1 or more.
	for t, weight := range weights {
		weights[t] = rounded(-weight, whole[t])
	}
	coefficients, least, more := r.combine(b, weights)
	least++
	for j, entry := range entries {
		own := sign[j] * rounded(sign[j]*entry, true)
		coefficients[j] += own
		least += own * at[j]
		more += math.Abs(own) * float64(b.Hi[j])
		if most := math.Abs(coefficients[j]) * float64(b.Hi[j]); most < negligible {
			coefficients[j] = 0
			least -= most
		}
	}
	margin := float64(8+r.rows+len(entries)) * arith.Roundoff * (2*magnitude/leastFraction + more + 1)
	floats.Scale(-1, coefficients)
	return cover.Cut{Coefficients: coefficients, Bound: margin - least}, margin < mostMargin
}
