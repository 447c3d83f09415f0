package flow

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A curve is the convex, piecewise-linear cost of an arc: piece k runs from ends[k] to
// ends[k+1] at the cost costs[k] for each unit.
type curve struct {
	ends  []int64
	costs []float64
	piece int // that the arc stands for now
}

// A convexSimplex is a simplex whose first arcs have curves. Such an arc has the capacity and
// cost of one piece at a time, and a pivot crosses as many pieces as pay.
type convexSimplex struct {
	simplex
	curves []curve
	cycle  []cycleArc // scratch
}

// A cycleArc is an arc of a pivot's cycle.
type cycleArc struct {
	arc, node int32 // node is the end of a tree arc that is further from the apex
	sign      int64 // 1 if the flow rises, and else -1
}

// position returns where on its curve an arc is.
func (s *convexSimplex) position(i int32) int64 {
	return s.curves[i].ends[s.curves[i].piece] + s.arcs[i].flow
}

// place puts an arc on a piece of its curve, at a position.
func (s *convexSimplex) place(i int32, piece int, position int64) {
	c, a := &s.curves[i], &s.arcs[i]
	c.piece = piece
	a.flow = position - c.ends[piece]
	a.capacity = c.ends[piece+1] - c.ends[piece]
	a.cost = c.costs[piece]
}

// pieceBeyond returns the piece that an arc at a position enters in the given direction,
// which may be one off either end of the curve.
func (c *curve) pieceBeyond(position, sign int64) int {
	if sign < 0 {
		position--
	}
	if c.ends[c.piece] <= position && position < c.ends[c.piece+1] {
		return c.piece
	}
	at, found := slices.BinarySearch(c.ends, position)
	if found {
		return at
	}
	return at - 1
}

// optimise pivots until the flow is optimal or m's work passes until. It leaves the
// potentials of the final basis.
func (s *convexSimplex) optimise(m *work.Meter, until int64) {
	for moved := true; moved; {
		s.setPotentials(m)
		if m.Err() != nil || m.Work() > until {
			return
		}
		for i := range int32(len(s.curves)) {
			s.turn(i)
		}
		s.price(m, true)
		moved = false
		for _, e := range s.entering {
			if e.gain > 0 && m.Err() == nil && m.Work() <= until && s.longPivot(m, e.arc) {
				moved = true
			}
		}
	}
}

// turn puts an arc that is between two pieces on the one that its potentials favour.
func (s *convexSimplex) turn(i int32) {
	c, a := &s.curves[i], &s.arcs[i]
	if s.nodes[a.from].arc == i || s.nodes[a.to].arc == i {
		return
	}
	switch price := s.potential[a.to].Minus(s.potential[a.from]); {
	case a.flow == a.capacity && c.piece+1 < len(c.costs) && price > c.costs[c.piece+1]:
		s.place(i, c.piece+1, s.position(i))
	case a.flow == 0 && c.piece > 0 && price < c.costs[c.piece-1]:
		s.place(i, c.piece-1, s.position(i))
	}
}

// traceCycle lists the cycle of an arc from the apex, in the direction that costs less on the
// present pieces. It returns that cost, and the least that is not rounding.
func (s *convexSimplex) traceCycle(m *work.Meter, enter int32) (cost, noise float64) {
	a := &s.arcs[enter]
	apex, steps := s.apex(a.from, a.to)
	m.Spend(8 + 6*steps)
	s.cycle = s.cycle[:0]
	climb := func(v int32, sign int64) {
		for ; v != apex; v = s.nodes[v].parent {
			step := cycleArc{s.nodes[v].arc, v, sign}
			if s.arcs[step.arc].from != v {
				step.sign = -sign
			}
			s.cycle = append(s.cycle, step)
		}
	}
	climb(a.from, -1)
	slices.Reverse(s.cycle)
	s.cycle = append(s.cycle, cycleArc{enter, -1, 1})
	climb(a.to, 1)
	for _, step := range s.cycle {
		cost += float64(step.sign) * s.arcs[step.arc].cost
		noise += s.arcs[step.arc].cost
	}
	if cost > 0 {
		slices.Reverse(s.cycle)
		for i := range s.cycle {
			s.cycle[i].sign *= -1
		}
	}
	return -math.Abs(cost), arith.CostTolerance * noise
}

// slope returns the cost of the next unit round the cycle after some amount, or +Inf.
func (s *convexSimplex) slope(m *work.Meter, amount int64) float64 {
	m.Spend(3 * len(s.cycle))
	sum := 0.0
	for _, step := range s.cycle {
		a := &s.arcs[step.arc]
		cost := a.cost
		if flow := a.flow + step.sign*amount; step.sign > 0 && flow >= a.capacity || step.sign < 0 && flow <= 0 {
			if int(step.arc) >= len(s.curves) {
				return math.Inf(1)
			}
			c := &s.curves[step.arc]
			piece := c.pieceBeyond(c.ends[c.piece]+flow, step.sign)
			if piece < 0 || piece >= len(c.costs) {
				return math.Inf(1)
			}
			cost = c.costs[piece]
		}
		sum += float64(step.sign) * cost
	}
	return sum
}

// longPivot sends flow round the cycle of an arc for as long as that pays, and reports whether
// it changed anything.
func (s *convexSimplex) longPivot(m *work.Meter, enter int32) bool {
	a := &s.arcs[enter]
	if s.nodes[a.from].arc == enter || s.nodes[a.to].arc == enter {
		return false
	}
	cost, noise := s.traceCycle(m, enter)
	middle := slices.IndexFunc(s.cycle, func(step cycleArc) bool { return step.node < 0 })
	sign := s.cycle[middle].sign
	if cost >= -noise || sign > 0 && a.flow == a.capacity || sign < 0 && a.flow == 0 {
		return false
	}
	// The amount is the first at which the slope does not pay: gallop, and then bisect.
	pays, amount := int64(-1), int64(0)
	for s.slope(m, amount) < -noise {
		pays, amount = amount, 2*amount+1
	}
	for pays+1 < amount {
		if mid := pays + (amount-pays)/2; s.slope(m, mid) < -noise {
			pays = mid
		} else {
			amount = mid
		}
	}
	leaving := s.send(amount, cost, noise)
	tail, head := a.from, a.to
	if s.cycle[middle].sign < 0 {
		tail, head = head, tail
	}
	switch {
	case leaving > middle:
		s.updateBasis(head, s.cycle[leaving].node, tail, enter)
	case leaving < middle && leaving >= 0:
		s.updateBasis(tail, s.cycle[leaving].node, head, enter)
	}
	return true
}

// send moves an amount round the cycle, which had the given cost. It returns the place in the
// cycle of the arc that stops it: the last from the apex, which keeps degenerate pivots from
// cycling.
func (s *convexSimplex) send(amount int64, cost, noise float64) int {
	for _, step := range s.cycle {
		a := &s.arcs[step.arc]
		a.flow += step.sign * amount
		if a.flow < 0 || a.flow > a.capacity {
			was, position := a.cost, s.position(step.arc)
			s.place(step.arc, s.curves[step.arc].pieceBeyond(position, -step.sign), position)
			cost += math.Abs(a.cost - was)
		}
	}
	leaving := -1
	for at, step := range slices.Backward(s.cycle) {
		a := &s.arcs[step.arc]
		if step.sign > 0 && a.flow < a.capacity || step.sign < 0 && a.flow > 0 {
			continue
		}
		leaving = at
		if int(step.arc) >= len(s.curves) {
			break
		}
		c := &s.curves[step.arc]
		next := c.piece + int(step.sign)
		if next < 0 || next == len(c.costs) {
			break
		}
		cost += math.Abs(c.costs[next] - a.cost)
		if cost >= -noise {
			break
		}
		s.place(step.arc, next, s.position(step.arc))
	}
	return leaving
}
