package resall

import (
	"math"
	"slices"
)

// A reduction is the part of a parent cover that is left to decide when each
// column is held between two bounds, made as small and tight as it can be
// without changing the optimum. Every row has a positive need, and the columns
// are in order of first row, the longer first.
type reduction struct {
	cover
	parent  *cover
	lo, hi  []int64 // the bounds on the parent's columns
	members []int   // columns of the parent, grouped by the column that stands for them
	first   []int   // column j stands for members[first[j]:first[j+1]]
}

// reduce returns the reduction of c to lo <= x <= hi, or nil if m has stopped.
// It keeps lo and hi.
func (c *cover) reduce(m *meter, lo, hi []int64) *reduction {
	r := &reduction{parent: c, lo: lo, hi: hi}
	r.base, r.allowance = c.cost(lo), c.allowance-c.weight(lo)
	free := make([]int, 0, len(c.cols))
	var unit int64 // every size is a multiple of it, so needs round up to it
	for j := range c.cols {
		if col := &c.cols[j]; lo[j] < hi[j] && col.len() > 0 && col.weight <= max(r.allowance, 0) {
			free = append(free, j)
			if unit != 1 {
				unit = gcd(col.size, unit)
			}
		}
	}
	if !m.spend(4*len(c.cols) + 4*len(c.need)) {
		return nil
	}
	unit = max(unit, 1)
	before := r.keepRows(c.surplus(lo), free, unit)
	cols := r.clipColumns(m, free, before, unit)
	if m.err != nil {
		return nil
	}
	r.mergeColumns(m, cols, free)
	if m.err != nil {
		return nil
	}
	return r
}

// keepRows sets the need from the rows that no neighbour implies. It returns,
// for each row of the parent, the number of rows kept before it.
func (r *reduction) keepRows(surplus []int64, free []int, unit int64) (before []int) {
	const starts, ends = 1, 2
	edge := make([]uint8, len(surplus)+1)
	for _, j := range free {
		edge[r.parent.cols[j].lo] |= starts
		edge[r.parent.cols[j].hi] |= ends
	}
	var kept []int
	var since uint8 // the edges since the last row kept; edge[t] of a kept row t is the same for it
	for t, s := range surplus {
		since |= edge[t]
		if s >= 0 {
			continue
		}
		need := ceilDiv(-s, unit)
		last := len(kept) - 1
		if last >= 0 && since&ends == 0 && need <= r.need[last] {
			continue
		}
		for ; last >= 0 && since&starts == 0 && need >= r.need[last]; last-- {
			since |= edge[kept[last]]
		}
		kept, r.need = append(kept[:last+1], t), append(r.need[:last+1], need)
		edge[t], since = since, 0
	}
	before = make([]int, len(surplus)+1)
	for _, t := range kept {
		before[t+1] = 1
	}
	for t := range surplus {
		before[t+1] += before[t]
	}
	return before
}

// A clipped is a column on the kept rows.
type clipped struct {
	column
	useful int64 // the most copies that can help
}

// clipColumns moves the free columns onto the kept rows, and cuts each size and
// limit to the largest need under it.
func (r *reduction) clipColumns(m *meter, free, before []int, unit int64) []clipped {
	peaks := newPeaks(r.need)
	cols := make([]clipped, len(free))
	for at, j := range free {
		if !m.spend(16) {
			break
		}
		col := r.parent.cols[j]
		if col.span = (span{before[col.lo], before[col.hi]}); col.len() == 0 {
			continue
		}
		peak := peaks.over(col.span)
		col.size = min(col.size/unit, peak)
		useful := ceilDiv(peak, col.size)
		if col.weight > 0 {
			useful = wholeTimes(r.allowance, col.weight, useful)
		}
		col.limit = min(r.hi[j]-r.lo[j], useful)
		cols[at] = clipped{col, useful}
	}
	return cols
}

// mergeColumns sorts the columns, and lets one stand for all its equals, and
// for dearer ones of the same shape when it has copies enough.
func (r *reduction) mergeColumns(m *meter, cols []clipped, free []int) {
	order := slices.DeleteFunc(indices(len(cols)), func(at int) bool { return cols[at].limit == 0 })
	sortedBy(m, order, func(at int) uint64 { return floatKey(cols[at].price) })
	sortedBy(m, order, func(at int) uint64 { return uint64(cols[at].size) })
	sortedBy(m, order, func(at int) uint64 { return uint64(cols[at].lo)<<32 | uint64(math.MaxUint32-uint32(cols[at].hi)) })
	r.cols, r.first, r.members = make([]column, 0, len(order)), make([]int, 0, len(order)+1), order
	for i, at := range order {
		if !m.spend(8) {
			return
		}
		col := &cols[at]
		r.members[i] = free[at]
		if len(r.cols) > 0 {
			last := &r.cols[len(r.cols)-1]
			alike := last.span == col.span && last.size == col.size && last.weight == col.weight && last.drop == col.drop
			if alike && (last.price == col.price || last.limit == col.useful) {
				last.limit = min(last.limit+col.limit, col.useful)
				continue
			}
		}
		r.cols, r.first = append(r.cols, col.column), append(r.first, i)
	}
	r.first = append(r.first, len(order))
}

// lift returns the parent's plan for the plan x of the reduction.
func (r *reduction) lift(x []int64) []int64 {
	y := slices.Clone(r.lo)
	for j, n := range x {
		for at := r.first[j]; n > 0; at++ {
			i := r.members[at]
			taken := min(n, r.hi[i]-r.lo[i])
			y[i] += taken
			n -= taken
		}
	}
	return y
}

// project returns the reduction's plan for a plan y of the parent that is
// within the bounds. It costs no more, and covers if y does within the allowance.
func (r *reduction) project(y []int64) []int64 {
	x := make([]int64, len(r.cols))
	for j := range x {
		for _, i := range r.members[r.first[j]:r.first[j+1]] {
			x[j] += min(max(y[i]-r.lo[i], 0), r.hi[i]-r.lo[i], r.cols[j].limit-x[j])
		}
	}
	return x
}

// peaks is a segment tree that finds the largest of a span of fixed levels.
type peaks []int64

func newPeaks(levels []int64) peaks {
	p := append(make(peaks, len(levels), 2*len(levels)), levels...)
	for i := len(levels) - 1; i > 0; i-- {
		p[i] = max(p[2*i], p[2*i+1])
	}
	return p
}

// over returns the largest level on a span, or 0 if that is more.
func (p peaks) over(s span) int64 {
	var peak int64
	for l, r := len(p)/2+s.lo, len(p)/2+s.hi; l < r; l, r = (l+1)/2, r/2 {
		peak = max(peak, p[l], p[r-1])
	}
	return peak
}
