package cover

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Presolved is what is left to decide of a parent problem when each column is held
// within bounds, made as small and tight as it can be without changing the optimum.
// Every row has a positive need, every link can bind, and the columns are in order of first
// row, the longer first. Only a column that eases a link can be without rows.
type Presolved struct {
	Problem
	columns int      // of the parent
	least   []Change // its lower bounds, where they are positive
	members []int32  // its columns, grouped by the column that stands for them
	first   []int32  // column j stands for members[first[j]:first[j+1]]
	limits  []int64  // of each member that is not alone in its group, in order
}

// Presolve returns the problem within some bounds, or nil if m has stopped. It changes the
// upper bounds.
func (c *Problem) Presolve(m *work.Meter, b Bounds) *Presolved { return c.presolve(m, b, nil) }

// PresolveInPlace is Presolve for a problem that is not needed again, whose memory it takes over too.
func (c *Problem) PresolveInPlace(m *work.Meter, b Bounds) *Presolved {
	return c.presolve(m, b, c.Cols)
}

// presolve puts the columns in the given memory, if there is any.
func (c *Problem) presolve(m *work.Meter, b Bounds, memory []Column) *Presolved {
	lo, room := b.Lo, b.Hi
	witnessed := c.Witness.Within(b)
	r := &Presolved{columns: len(c.Cols)}
	r.Divisible = c.Divisible
	r.Base, r.MaxWeight = c.Cost(lo), c.MaxWeight-c.Weight(lo)
	free := make([]int, 0, len(c.Cols))
	var unit int64 // every size is a multiple of it, so needs round up to it
	for j := range c.Cols {
		room[j] -= lo[j]
		if lo[j] > 0 {
			r.least = append(r.least, Change{j, lo[j]})
		}
		col := &c.Cols[j]
		if room[j] > 0 && (col.Len() > 0 || col.Eases()) && col.Weight <= max(r.MaxWeight, 0) {
			free = append(free, j)
			if unit != 1 {
				unit = arith.GCD(col.Size, unit)
			}
		}
	}
	if !m.Spend(4*len(c.Cols) + 4*len(c.Need)) {
		return nil
	}
	unit = max(unit, 1)
	before := r.keepRows(c, c.Surplus(lo), free, unit)
	slack := c.Slack(lo)
	r.Cols = slices.Grow(memory[:0], len(free))[:len(free)]
	cols := r.clipColumns(m, c, room, free, before, unit)
	if len(c.Links) > 0 && m.Err() == nil {
		r.keepLinks(m, cols, slack)
	}
	if m.Err() != nil {
		return nil
	}
	r.mergeColumns(m, cols, free)
	if m.Err() != nil {
		return nil
	}
	if witnessed {
		r.carryWitness(c.Witness)
	}
	return r
}

// keepRows sets the need from the rows that no neighbour implies. A row is implied by one that needs at
// least as much, if every column on that one is on this one too. It returns, for each row of the
// parent, the number of rows kept before it.
func (r *Presolved) keepRows(parent *Problem, surplus []int64, free []int, unit int64) (before []int) {
	const (
		starts = 1 << iota // Some part of a free column starts at the row.
		ends               // Some part ends just before it.
	)
	edge := make([]uint8, len(surplus)+1)
	for _, j := range free {
		for part := range parent.Cols[j].Parts() {
			edge[part.Lo] |= starts
			edge[part.Hi] |= ends
		}
	}
	var kept []int
	// An edge is the start or end of a part. From here on, edge[t] of a kept row t holds all the edges
	// between the kept row before it and t.
	var since uint8 // the edges since the last row kept
	for t, s := range surplus {
		since |= edge[t]
		if s >= 0 {
			continue
		}
		need := arith.CeilDiv(-s, unit)
		last := len(kept) - 1
		if last >= 0 && since&ends == 0 && need <= r.Need[last] {
			continue
		}
		for ; last >= 0 && since&starts == 0 && need >= r.Need[last]; last-- {
			since |= edge[kept[last]]
		}
		kept = append(kept[:last+1], t)
		r.Need = append(r.Need[:last+1], need)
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
	*Column
	useful int64 // the most copies that can help
}

// clipColumns moves the free columns onto the kept rows, and cuts each size and
// limit to the largest need under it.
func (r *Presolved) clipColumns(
	m *work.Meter, parent *Problem, room []int64, free, before []int, unit int64,
) []clipped {
	// A size that the columns of several rows share is kept, since their supply then comes in
	// whole lots of that size, which an aggregated flow can use.
	var lot int64
	for at := 0; at < len(free) && lot != unit; at++ {
		if col := &parent.Cols[free[at]]; col.Len() > 1 {
			lot = arith.GCD(lot, col.Size)
		}
	}
	lot = max(lot/unit, 1)
	peaks := interval.NewMaxTree(r.Need)
	cols := make([]clipped, len(free))
	var parts []interval.Span
	for at, j := range free {
		col := &r.Cols[at]
		*col, cols[at].Column = parent.Cols[j], col
		if !m.Spend(16 * max(col.PartCount(), 1)) {
			break
		}
		if col.Shape == nil || col.Len() > 0 && before[col.Hi]-before[col.Lo] == col.Len() { // It keeps its shape.
			col.Span = interval.Span{Lo: before[col.Lo], Hi: before[col.Hi]}
		} else {
			parts = parts[:0]
			for part := range col.Parts() {
				parts = append(parts, interval.Span{Lo: before[part.Lo], Hi: before[part.Hi]})
			}
			col.SetShape(parts, col.Terms())
		}
		if col.Len() == 0 {
			col.Size, col.Limit = 1, room[j]
			if !col.Eases() {
				*col = Column{}
			}
			continue
		}
		peak := col.Peak(peaks)
		col.Size /= unit
		if col.Len() > 1 {
			col.Size = min(col.Size, arith.CeilDiv(peak, lot)*lot)
		} else {
			col.Size = min(col.Size, peak)
		}
		useful := arith.CeilDiv(peak, col.Size)
		if col.Weight > 0 {
			useful = arith.FloorDiv(r.MaxWeight, col.Weight, useful)
		}
		col.Limit = room[j]
		if !col.Eases() {
			col.Limit = min(col.Limit, useful)
		}
		cols[at].useful = useful
	}
	return cols
}

// mergeColumns sorts the columns, and lets one stand for all its equals, and
// for dearer ones of the same shape when it has copies enough. Each member keeps its own limit, which
// may be all that is left of a link.
func (r *Presolved) mergeColumns(m *work.Meter, cols []clipped, free []int) {
	all := r.Cols
	sorted := order.Indices(len(all))
	order.SortBy(m, sorted, func(at int) uint64 { return order.FloatKey(all[at].Price) })
	order.SortBy(m, sorted, func(at int) uint64 { return uint64(all[at].Size) })
	if slices.ContainsFunc(all, func(col Column) bool { return col.Shape != nil }) {
		order.SortBy(m, sorted, func(at int) uint64 { return uint64(all[at].Shape.hash()) })
	}
	order.SortBy(m, sorted, func(at int) uint64 { // by first row, and then the longer first
		return uint64(all[at].Lo)<<32 | uint64(math.MaxUint32-uint32(all[at].Hi))
	})
	order.Arrange(m, all, sorted)
	r.Cols = all[:0]
	r.first = make([]int32, 0, len(sorted)+1)
	r.members = make([]int32, 0, len(sorted))
	for i := 0; i < len(all) && m.Spend(8); i++ {
		col, useful := &all[i], cols[sorted[i]].useful
		if col.Limit == 0 {
			continue
		}
		r.members = append(r.members, int32(free[sorted[i]]))
		if len(r.Cols) > 0 {
			last := &r.Cols[len(r.Cols)-1]
			alike := last.Span == col.Span && last.Size == col.Size && last.Weight == col.Weight &&
				last.Drop == col.Drop && sameShape(last.Shape, col.Shape)
			if alike && (last.Price == col.Price || last.Limit == useful) {
				if int(r.first[len(r.first)-1]) == len(r.members)-2 { // the first member has been alone until now
					r.limits = append(r.limits, last.Limit)
				}
				last.Limit = min(last.Limit+col.Limit, useful)
				r.limits = append(r.limits, col.Limit)
				continue
			}
		}
		r.Cols = append(r.Cols, *col)
		r.first = append(r.first, int32(len(r.members)-1))
	}
	r.first = append(r.first, int32(len(r.members)))
	if len(r.Cols) < len(all)/2 && len(all) > work.PollInterval {
		r.Cols = slices.Clone(r.Cols) // which lets go of the rest
	}
}

// group returns the columns of the parent for which column j stands.
func (r *Presolved) group(j int) []int32 { return r.members[r.first[j]:r.first[j+1]] }

// eachMember calls visit for each column of the parent, with the column that stands for it and the most
// copies that it can have.
func (r *Presolved) eachMember(visit func(i int32, j int, most int64)) {
	limits := r.limits
	for j := range r.Cols {
		if group := r.group(j); len(group) == 1 {
			visit(group[0], j, r.Cols[j].Limit)
		} else {
			for at, i := range group {
				visit(i, j, limits[at])
			}
			limits = limits[len(group):]
		}
	}
}

// Postsolve returns the parent's plan for a plan x of the presolved problem.
func (r *Presolved) Postsolve(x []int64) []int64 {
	y, left := make([]int64, r.columns), slices.Clone(x)
	for _, at := range r.least {
		y[at.Col] = at.Copies
	}
	r.eachMember(func(i int32, j int, most int64) {
		taken := min(left[j], most)
		y[i] += taken
		left[j] -= taken
	})
	return y
}

// Crush returns the presolved problem's plan for a plan y of the parent, cut to the
// bounds. It costs no more, and is valid if y is.
func (r *Presolved) Crush(y []int64) []int64 {
	x, y := make([]int64, len(r.Cols)), slices.Clone(y)
	for _, at := range r.least {
		y[at.Col] -= at.Copies
	}
	r.eachMember(func(i int32, j int, most int64) { x[j] += min(max(y[i], 0), most, r.Cols[j].Limit-x[j]) })
	return x
}

// Tighten raises the lower bound of each column to the copies without which the others
// cannot cover its rows. It reports false if the bounds leave no valid plan on that account.
func (c *Problem) Tighten(m *work.Meter, b Bounds) bool {
	slack := c.Surplus(b.Hi)
	if slices.ContainsFunc(slack, func(s int64) bool { return s < 0 }) {
		return false
	}
	// From MaxAmount on, a surplus may be understated, and forces nothing.
	for t, s := range slack {
		slack[t] = max(arith.MaxAmount-s, 0)
	}
	least := interval.NewMaxTree(slack)
	for j := 0; j < len(c.Cols) && m.Spend(16); j++ {
		col := &c.Cols[j]
		lack := col.Peak(least)
		if lack > 0 && b.Lo[j] < b.Hi[j] && arith.Supply(b.Hi[j], col.Size) < arith.MaxAmount {
			b.Lo[j] = max(b.Lo[j], b.Hi[j]-(arith.MaxAmount-lack)/col.Size)
		}
	}
	return c.Weight(b.Lo) <= c.MaxWeight
}
