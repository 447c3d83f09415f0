package flow

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// An aggregated is the flow on the columns that span several rows, with column generation.
// The ends of the columns in its working set cut the line into segments. All rows of a
// segment have the same supply, so with their own columns they are one arc with a convex
// cost: three years of hours with monthly starts are 36 arcs. After each solve it spreads the
// price of every segment over its rows, and adds columns of negative reduced cost.
type aggregated struct {
	state
	rows    rowCosts
	long    []int32 // the columns of several rows
	working []bool  // of each of those
	brief   []bool  // it is always in the working set
	basic   []bool  // its arc was in the last basis
	lots    []int64 // its flow, in lots
	simplex convexSimplex
	paid    arith.Sum // what the rows add to the bound

	// Scratch, kept between solves.
	surplus  []int64 // of each row at zero flow
	segment  []int32 // of each row, and of the end
	segments []segment
	owner    []int32 // for each arc of a column, its index in long
	ends     []int64
	costs    []float64
	mem      cover.Scratch
}

// A segment is the rows between two neighbouring nodes. Its floor is the least supply, in lots, with
// which the columns of one row can cover all its rows.
type segment struct {
	rows      interval.Span
	floor     int64
	floorRows int // that have the floor
	hinges    int
}

// NewAggregated returns the relaxation of a problem whose columns are in order of first row.
// Its work is about linear in the rows and the single-row columns, however long the others are.
func NewAggregated(c *cover.Problem) *Relaxation { return &Relaxation{method: newAggregated(c)} }

func newAggregated(c *cover.Problem) *aggregated {
	a := &aggregated{state: state{c: c, flow: make([]int64, len(c.Cols))}}
	a.rows, a.long = newRowCosts(c)
	a.plain, a.exact = a.rows.lot == 1, a.rows.lot == 1
	a.working = make([]bool, len(a.long))
	a.basic = make([]bool, len(a.long))
	a.lots = make([]int64, len(a.long))
	a.brief = briefColumns(c, a.long)
	copy(a.working, a.brief)
	return a
}

// briefColumns marks those of some columns under which few others start or end. Their cycles are short
// even when every column is an arc, so generating them would only add rounds, each of which passes over
// all the rows.
func briefColumns(c *cover.Problem, cols []int32) []bool {
	const fewEnds = 64 // A column with no more ends under it than this is brief.
	ends := make([]int32, len(c.Need)+1)
	for _, j := range cols {
		ends[c.Cols[j].Lo], ends[c.Cols[j].Hi] = 1, 1
	}
	for t := range c.Need {
		ends[t+1] += ends[t]
	}
	brief := make([]bool, len(cols))
	for i, j := range cols {
		brief[i] = ends[c.Cols[j].Hi]-ends[c.Cols[j].Lo] <= fewEnds
	}
	return brief
}

func (a *aggregated) clone(c *cover.Problem) method {
	clone := newAggregated(c)
	copy(clone.flow, a.flow)
	copy(clone.working, a.working)
	copy(clone.basic, a.basic)
	return clone
}

func (a *aggregated) open(m *work.Meter, b cover.Bounds, _ float64) bool {
	a.bounds = b
	a.surplus = append(a.surplus[:0], a.c.SurplusIn(b.Lo, &a.mem)...)
	for i, j := range a.long {
		a.lots[i] = min(a.flow[j], a.capacity(int(j))) / a.rows.lot
	}
	return m.Spend(3 * (len(a.flow) + len(a.surplus)))
}

func (a *aggregated) optimise(m *work.Meter, multiplier float64, until int64) bool {
	a.rows.set(m, &a.state, a.surplus, multiplier)
	if m.Err() != nil || !a.meetFloors(m, multiplier) {
		return false
	}
	for more := true; more; {
		a.build(m, multiplier)
		if m.Err() != nil {
			return false
		}
		a.simplex.optimise(m, until)
		moved := a.read()
		a.spreadPrices(m, multiplier)
		more = m.Err() == nil && m.Work() <= until && a.generate(m, moved)
	}
	for i, j := range a.long {
		a.flow[j] = a.lots[i] * a.rows.lot
	}
	for s, seg := range a.segments {
		supply := arith.Supply(-a.simplex.position(int32(s)), a.rows.lot)
		for t := seg.rows.Lo; t < seg.rows.Hi && m.Spend(4); t++ {
			a.rows.fill(&a.state, t, -a.surplus[t]-supply)
		}
	}
	return m.Err() == nil
}

// lotCost returns the Lagrangian cost of one lot of supply from long column j.
func (a *aggregated) lotCost(j int32, multiplier float64) float64 {
	return a.c.Cols[j].Lagrangian(multiplier) / float64(a.c.Cols[j].Size/a.rows.lot)
}

// meetFloors raises the flow until every row has its floor, and reports whether it could.
func (a *aggregated) meetFloors(m *work.Meter, multiplier float64) bool {
	if !slices.ContainsFunc(a.rows.floors, func(floor int64) bool { return floor > 0 }) {
		return true
	}
	hard := cover.Problem{Need: a.rows.floors, Cols: make([]cover.Column, len(a.long))}
	for i, j := range a.long {
		hard.Cols[i] = cover.Column{Span: a.c.Cols[j].Span, Size: 1, Limit: a.capacity(int(j)) / a.rows.lot}
	}
	rank := func(i int) float64 { return a.lotCost(a.long[i], multiplier) / float64(hard.Cols[i].Len()) }
	return hard.RepairIn(m, a.lots, 0, rank, &a.mem)
}

// cut divides the rows into the segments of the working set.
func (a *aggregated) cut(m *work.Meter) {
	rows := len(a.surplus)
	a.segment, a.owner = work.Resized(a.segment, rows+1), a.owner[:0]
	for i, j := range a.long {
		if (a.working[i] || a.lots[i] > 0) && a.capacity(int(j)) > 0 {
			a.working[i] = true
			a.owner = append(a.owner, int32(i))
			a.segment[a.c.Cols[j].Lo], a.segment[a.c.Cols[j].Hi] = 1, 1
		}
	}
	a.segment[0], a.segments = 1, a.segments[:0]
	for t, floor := range a.rows.floors {
		if a.segment[t] == 1 {
			a.segments = append(a.segments, segment{rows: interval.Span{Lo: t}})
		}
		seg := &a.segments[len(a.segments)-1]
		if floor > seg.floor {
			seg.floor, seg.floorRows = floor, 0
		}
		if floor == seg.floor {
			seg.floorRows++
		}
		a.segment[t], seg.rows.Hi = int32(len(a.segments)-1), t+1
	}
	a.segment[rows] = int32(len(a.segments))
	for _, h := range a.rows.hinges {
		a.segments[a.segment[h.row]].hinges++
	}
	m.Spend(len(a.long) + 2*rows + len(a.rows.hinges))
}

// setCurves gives each segment an arc that carries the negative of its supply, so that its
// costs rise from 0, for a surplus, to the slope at its floor.
func (a *aggregated) setCurves(m *work.Meter) {
	const ample = math.MinInt64 / 2 // Each curve starts here, at more supply than any flow has.
	s, size := &a.simplex, len(a.rows.hinges)+2*len(a.segments)
	a.ends = slices.Grow(a.ends[:0], size)
	a.costs = slices.Grow(a.costs[:0], size)
	s.curves = s.curves[:0]
	at := 0
	for _, seg := range a.segments {
		s.curves = append(s.curves, curve{ends: append(a.ends[at:at], ample), costs: append(a.costs[at:at], 0)})
		at += seg.hinges + 2
	}
	for _, h := range a.rows.byLevel {
		i := a.segment[h.row]
		switch c, last := &s.curves[i], len(s.curves[i].costs)-1; {
		case h.level <= a.segments[i].floor:
		case c.ends[last] == -h.level:
			c.costs[last] += h.slope
		default:
			c.ends = append(c.ends, -h.level)
			c.costs = append(c.costs, c.costs[last]+h.slope)
		}
	}
	for i, seg := range a.segments {
		s.curves[i].ends = append(s.curves[i].ends, -seg.floor)
	}
	m.Spend(3 * size)
}

// build sets up the simplex on the working set, at the present flow.
func (a *aggregated) build(m *work.Meter, multiplier float64) {
	a.cut(m)
	a.setCurves(m)
	s, count := &a.simplex, len(a.segments)
	s.arcs = work.Resized(s.arcs, count)
	supply := interval.NewProfile(count)
	for _, i := range a.owner {
		j := a.long[i]
		on := interval.Span{Lo: int(a.segment[a.c.Cols[j].Lo]), Hi: int(a.segment[a.c.Cols[j].Hi])}
		capacity := a.capacity(int(j)) / a.rows.lot
		s.arcs = append(s.arcs, arc{int32(on.Lo), int32(on.Hi), a.lots[i], capacity, a.lotCost(j, multiplier)})
		supply.Add(on, a.lots[i])
	}
	for i, level := range supply.Levels() {
		s.arcs[i].from, s.arcs[i].to = int32(i), int32(i+1)
		s.place(int32(i), s.curves[i].pieceBeyond(-level, -1), -level)
	}
	// The basis takes the arcs strictly within their bounds, then the columns of the last
	// basis, and then the segments, which connect all nodes.
	var preferred []int32
	for i, arc := range s.arcs {
		if 0 < arc.flow && arc.flow < arc.capacity {
			preferred = append(preferred, int32(i))
		}
	}
	for at, i := range a.owner {
		if a.basic[i] {
			preferred = append(preferred, int32(count+at))
		}
	}
	for i := range int32(count) {
		preferred = append(preferred, i)
	}
	s.initialBasis(count+1, preferred)
	m.Spend(16 * len(s.arcs))
}

// read takes the flow and the basis back from the simplex, and reports whether the flow changed.
func (a *aggregated) read() (moved bool) {
	s, count := &a.simplex, len(a.segments)
	for at, i := range a.owner {
		arc := &s.arcs[count+at]
		moved = moved || a.lots[i] != arc.flow
		a.lots[i] = arc.flow
		a.basic[i] = int(s.nodes[arc.from].arc) == count+at || int(s.nodes[arc.to].arc) == count+at
	}
	return moved
}

// spreadPrices sets the duals. The price of a segment goes to its hinges from the highest
// down, each up to its slope, and any rest to the rows at its floor. A hinge with the price μ
// costs at least μ·(level - supply), which is what the bound counts.
func (a *aggregated) spreadPrices(m *work.Meter, multiplier float64) {
	s, hinges := &a.simplex, a.rows.hinges
	a.duals.Reset(multiplier, len(a.surplus))
	a.paid = arith.Sum{}
	for i, seg := range a.segments {
		c, price := &s.curves[i], max(s.potential[i+1].Minus(s.potential[i]), 0)
		// The hinges above level are paid in full, and those at it get a share of their slope.
		piece, _ := slices.BinarySearch(c.costs, price)
		level, share, rest := -c.ends[piece], 0.0, 0.0
		switch {
		case piece == len(c.costs) && seg.floor > 0:
			rest = (price - c.costs[piece-1]) / float64(seg.floorRows)
		case 0 < piece && piece < len(c.costs):
			share = min((price-c.costs[piece-1])/(c.costs[piece]-c.costs[piece-1]), 1)
		}
		for t := seg.rows.Lo; t < seg.rows.Hi; t++ {
			var row, paid float64
			if a.rows.floors[t] == seg.floor {
				row, paid = rest, rest*float64(seg.floor)
			}
			for ; len(hinges) > 0 && int(hinges[0].row) == t; hinges = hinges[1:] {
				if h := &hinges[0]; h.level > level {
					row += h.slope
					paid += h.slope * float64(h.level)
				} else if h.level == level {
					row += share * h.slope
					paid += share * h.slope * float64(level)
				}
			}
			a.paid = a.paid.Plus(paid)
			a.duals.Append(row / float64(a.rows.lot))
		}
		m.Spend(32 + 3*seg.rows.Len() + 2*seg.hinges)
	}
}

func (a *aggregated) bound() float64 {
	sum := cover.NewBoundSum(a.c, a.duals.Multiplier())
	// A slope has a few roundings, and a row's sums one more for each hinge.
	sum.Add(a.paid.Value() * (1 - float64(a.rows.widest+8)*arith.Roundoff))
	for j, lo := range a.bounds.Lo {
		if lo > 0 {
			sum.Add(float64(lo) * a.c.Cols[j].Lagrangian(a.duals.Multiplier()))
		}
	}
	for _, j := range a.long {
		col := &a.c.Cols[j]
		if reduced, rounding := a.duals.Reduced(col); reduced < rounding {
			sum.Add((reduced - rounding) * float64(a.bounds.Hi[j]-a.bounds.Lo[j]))
		}
	}
	return sum.Bound()
}

// generate adds to the working set, for each segment, the column of the most negative reduced
// cost that starts there and the one that ends there. It reports whether there was any. If
// the flow has moved, the columns that are of no use leave; otherwise that could cycle.
func (a *aggregated) generate(m *work.Meter, moved bool) bool {
	best := make([]enteringArc, 2*len(a.segments))
	for i, j := range a.long {
		col := &a.c.Cols[j]
		if a.working[i] {
			a.working[i] = !moved || a.brief[i] || a.basic[i] || a.lots[i] > 0
			continue
		}
		gain := -a.duals.ReducedCost(col)
		if gain <= arith.CostTolerance*col.Lagrangian(a.duals.Multiplier()) || a.capacity(int(j)) == 0 {
			continue
		}
		gain /= float64(col.Size)
		for _, at := range [2]int32{2 * a.segment[col.Lo], 2*a.segment[col.Hi-1] + 1} {
			if gain > best[at].gain {
				best[at] = enteringArc{int32(i), gain}
			}
		}
	}
	m.Spend(4 * len(a.long))
	found := false
	for _, e := range best {
		if e.gain > 0 {
			a.working[e.arc], found = true, true
		}
	}
	return found
}
