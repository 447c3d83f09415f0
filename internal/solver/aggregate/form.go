package aggregate

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Form is the problem with its rows merged, and its side constraint priced at a multiplier. Rounding
// errors aside, no plan of the whole problem has a Lagrangian cost below the form's optimum.
type Form struct {
	*cover.Presolved
	rows   *Rows
	merged *cover.Problem // before presolve: the long columns, and then the pieces
	tables []*table       // of each row
	cheap  [][]int32      // the local columns of each row without a table, in order of cost for a unit
}

// At returns the form at a multiplier, or nil if its tables would be too large or m has stopped.
func (r *Rows) At(m *work.Meter, multiplier float64) *Form {
	tables, ok := r.tables(m, multiplier)
	if !ok {
		return nil
	}
	f := &Form{rows: r, merged: r.longProblem(multiplier), tables: tables, cheap: make([][]int32, len(r.local))}
	for i := 0; i < len(r.segments) && m.Err() == nil; i++ {
		hull := lowerHull(f.costs(m, r.segments[i], multiplier))
		f.merged.Need = append(f.merged.Need, hull[0].level)
		for k, p := range hull[1:] {
			lots := hull[k].level - p.level
			f.merged.Cols = append(f.merged.Cols, cover.Column{
				Span:  interval.Span{Lo: i, Hi: i + 1},
				Size:  1,
				Limit: lots,
				Price: (p.cost - hull[k].cost) / float64(lots),
				Drop:  true,
			})
		}
	}
	if m.Err() != nil {
		return nil
	}
	f.Presolved = f.merged.Presolve(m, f.merged.Bounds())
	if f.Presolved == nil {
		return nil
	}
	return f
}

// A point is what the local columns of a segment cost when the long ones supply level lots.
type point struct {
	level int64
	cost  float64
}

// A hinge is the cost slope·max(need - supply, 0).
type hinge struct {
	need  int64
	slope float64
}

// costs returns a point for every level at which the cost of a segment may bend: from the least level
// that costs nothing down to the least that leaves a plan.
func (f *Form) costs(m *work.Meter, segment interval.Span, multiplier float64) []point {
	c, lot := f.rows.c, f.rows.lot
	var hinges []hinge
	var least int64
	tabled := false
	for t := segment.Lo; t < segment.Hi && m.Spend(4+12*len(f.rows.local[t])); t++ {
		unmet := c.Need[t]
		if tb := f.tables[t]; tb != nil {
			unmet -= tb.reach()
			tabled = true
		} else {
			hinges, unmet = f.addHinges(hinges, t, multiplier)
		}
		least = max(least, unmet)
	}
	slices.SortFunc(hinges, func(a, b hinge) int { return cmp.Compare(b.need, a.need) })
	bottom := arith.CeilDiv(least, lot)
	top := arith.CeilDiv(slices.Max(c.Need[segment.Lo:segment.Hi]), lot)
	points := []point{{level: top}}
	add := func(level int64) {
		if bottom <= level && level < points[len(points)-1].level {
			points = append(points, point{level: level})
		}
	}
	for level := top; tabled && level > bottom; level-- {
		add(level)
	}
	for _, h := range hinges {
		add(arith.CeilDiv(h.need, lot))
		add(h.need / lot)
	}
	add(bottom)
	m.Spend(24*len(hinges) + 8*len(points))
	return f.price(m, segment, hinges, points)
}

// addHinges appends the cost of a row in fractional copies, and returns the need that its columns cannot meet.
func (f *Form) addHinges(to []hinge, row int, multiplier float64) (_ []hinge, unmet int64) {
	cols := f.rows.c.Cols
	rate := func(j int32) float64 { return cols[j].Lagrangian(multiplier) / float64(cols[j].Size) }
	f.cheap[row] = f.rows.local[row]
	byRate := func(i, j int32) int { return cmp.Compare(rate(i), rate(j)) }
	if !slices.IsSortedFunc(f.cheap[row], byRate) {
		f.cheap[row] = slices.SortedStableFunc(slices.Values(f.cheap[row]), byRate)
	}
	unmet, paid := f.rows.c.Need[row], 0.0
	for _, j := range f.cheap[row] {
		if unmet > 0 {
			to = append(to, hinge{unmet, rate(j) - paid})
			unmet -= arith.Supply(cols[j].Limit, cols[j].Size)
			paid = rate(j)
		}
	}
	return to, unmet
}

// price sets the cost of each point, given the hinges of the segment with the highest first. Only costs
// that are not negative are added, so rounding stays small beside each sum.
func (f *Form) price(m *work.Meter, segment interval.Span, hinges []hinge, points []point) []point {
	lot, sums := f.rows.lot, make([]arith.Sum, len(points))
	var slope, cost arith.Sum
	at := points[0].level * lot
	descend := func(to int64) { cost, at = cost.Plus(slope.Value()*float64(at-to)), to }
	for i, p := range points {
		for ; len(hinges) > 0 && hinges[0].need > p.level*lot; hinges = hinges[1:] {
			descend(hinges[0].need)
			slope = slope.Plus(hinges[0].slope)
		}
		descend(p.level * lot)
		sums[i] = cost
	}
	for t := segment.Lo; t < segment.Hi; t++ {
		if f.tables[t] == nil || !m.Spend(2*len(points)) {
			continue
		}
		for i, p := range points {
			if short := f.rows.c.Need[t] - p.level*lot; short > 0 {
				sums[i] = sums[i].Plus(f.tables[t].cost(short))
			}
		}
	}
	for i := range points {
		points[i].cost = sums[i].Value()
	}
	return points
}

// lowerHull returns the corners of the lower convex hull of some points in falling order of level, in
// their memory.
func lowerHull(points []point) []point {
	slope := func(from, to point) float64 { return (to.cost - from.cost) / float64(from.level-to.level) }
	hull := points[:1]
	for _, p := range points[1:] {
		for len(hull) > 1 && slope(hull[len(hull)-2], hull[len(hull)-1]) >= slope(hull[len(hull)-1], p) {
			hull = hull[:len(hull)-1]
		}
		hull = append(hull, p)
	}
	return hull
}

// Postsolve returns the whole problem's plan for the long columns of a plan of the form, with the local
// columns that cost least at the multiplier. It need not keep the side constraint.
func (f *Form) Postsolve(x []int64) []int64 {
	c, y := f.rows.c, make([]int64, len(f.rows.c.Cols))
	for i, n := range f.Presolved.Postsolve(x)[:len(f.rows.long)] {
		y[f.rows.long[i]] = n
	}
	for t, surplus := range c.Surplus(y) {
		short := -surplus
		if tb := f.tables[t]; tb != nil && short > 0 {
			tb.choose(min(short, tb.reach()), func(item int, copies int64) {
				j := f.rows.local[t][item]
				y[j] = min(y[j]+copies, c.Cols[j].Limit)
			})
		}
		for _, j := range f.cheap[t] {
			y[j] = min(arith.CeilDiv(max(short, 0), c.Cols[j].Size), c.Cols[j].Limit)
			short -= y[j] * c.Cols[j].Size
		}
	}
	return y
}

// Crush returns the form's plan with the long columns of a plan of the whole problem, and no pieces.
func (f *Form) Crush(y []int64) []int64 {
	x := make([]int64, len(f.merged.Cols))
	for i, j := range f.rows.long {
		x[i] = y[j]
	}
	return f.Presolved.Crush(x)
}
