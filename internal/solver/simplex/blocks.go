package simplex

import (
	"math"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// crash finds a first basis block by block, where there are many rows and few columns cross from one
// block to the next. The work of a pivot grows with the rows, so this leaves the whole program only the
// pivots at the edges. The side constraint is priced at a multiplier, and the links are left out. The
// columns must be in order of first row.
func (r *Relaxation) crash(m *work.Meter, b cover.Bounds, multiplier float64, until int64) {
	const (
		blockRows    = 800 // A block has this many rows.
		leastBlocks  = 3   // With fewer blocks, a pivot on the whole program costs little more.
		mostCrossing = 0.1 // A column across an edge is in no block, so only this share may cross.
	)
	c, d, crossing := r.c, r.dual, 0.0
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Len() > 0 && col.Lo/blockRows != (col.Hi-1)/blockRows {
			crossing++
		}
	}
	if len(c.Need) < leastBlocks*blockRows || crossing > mostCrossing*float64(len(c.Cols)) {
		return
	}
	for lo, next := 0, 0; lo < len(c.Need) && m.Err() == nil; lo += blockRows {
		hi := min(lo+blockRows, len(c.Need))
		block := &cover.Problem{Need: make([]int64, hi-lo)}
		var index []int
		for ; next < len(c.Cols) && c.Cols[next].Lo < hi; next++ {
			if col := c.Cols[next]; col.Len() > 0 && col.Lo >= lo && col.Hi <= hi {
				col.Span, col.Limit = col.Shifted(-lo), b.Hi[next]
				col.Price, col.Weight = col.Lagrangian(multiplier), 0
				block.Cols = append(block.Cols, col)
				index = append(index, next)
			}
		}
		block = block.WithoutLinks()
		// A row at an edge needs no more than the block's own columns can supply.
		for t, most := range block.Surplus(block.Most()) {
			block.Need[t] = min(c.Need[lo+t], most)
		}
		inner := New(block)
		if !inner.open(m) {
			return
		}
		for i, j := range index { // so that ties are broken as in the whole program
			if d.cost[j] > 0 {
				lowered := (1 - d.perturbed[j]/d.cost[j]) * c.Cols[j].Price / block.Cols[i].Price
				inner.dual.perturbed[i] = inner.dual.cost[i] * (1 - lowered)
			}
		}
		if inner.optimise(m, block.Bounds(), math.Inf(1), 0, until) != optimal {
			continue
		}
		n := len(index)
		d.copyBasis(inner.dual, func(v int) int {
			if v < n {
				return index[v]
			}
			return int(d.n) + lo + v - n
		})
	}
}
