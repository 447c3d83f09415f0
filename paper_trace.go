package resall

import (
	"math"
	"slices"
)

// An slraCover is the purchase behind one cost of an slraTable.
type slraCover struct {
	coverage []int   // units covered on each slot
	short    []int   // the short resource bought for each slot, or -1
	copies   []int64 // of each long resource
}

// trace returns a cheapest cover of a count whose cost is finite. The table
// keeps no choices, so this weighs the cases of the recurrence again, for the
// few states on the way. The cover is of no use if m stops.
func (t *slraTable) trace(m *meter, count int) slraCover {
	slots := len(t.demands)
	c := slraCover{make([]int, slots), slices.Repeat([]int{-1}, slots), make([]int64, len(t.longs))}
	t.traceRange(m, c, 0, slots, count, 0)
	return c
}

// traceRange adds the purchase behind M(a, b, q, h) to c.
func (t *slraTable) traceRange(m *meter, c slraCover, a, b, q, h int) {
	for q > t.free(a, b, h) {
		cost, cut, last := t.bestCut(m, a, b, q, h)
		if b == a+1 {
			cost = t.shortCost(a, q-h)
		}
		switch lift := t.bestLift(m, a, b, q, h); {
		case m.err != nil:
			return
		case lift.cost < cost:
			// Copies bought for another range serve this one too.
			c.copies[lift.long], h = max(c.copies[lift.long], lift.copies), lift.height
		case b == a+1:
			c.coverage[a], c.short[a] = q, t.shortFor[a][q-h]
			return
		default:
			t.traceRange(m, c, cut, b, last, h)
			b, q = cut, q-last
		}
	}
	for s := a; s < b; s++ {
		c.coverage[s] = min(q, h, t.demands[s])
		q -= c.coverage[s]
	}
}

// bestCut returns the cheapest cut, and the count that falls after it.
func (t *slraTable) bestCut(m *meter, a, b, q, h int) (cost float64, cut, last int) {
	cost = math.Inf(1)
	for at := t.firstCut(a, b); at < b; at++ {
		right := t.state(at, b, h).countCurve
		if !m.spend(4 * len(right.cost)) {
			break
		}
		if sum, second := bestCountSplit(t.state(a, at, h).countCurve, right, q); sum < cost {
			cost, cut, last = sum, at, second
		}
	}
	return cost, cut, last
}

// An slraLift raises a range to a height with copies of one long resource.
type slraLift struct {
	long   int
	copies int64
	height int
	cost   float64 // of the copies and of what is left to cover
}

// bestLift returns the cheapest lift, and of one resource's equals the highest.
func (t *slraTable) bestLift(m *meter, a, b, q, h int) slraLift {
	best := slraLift{cost: math.Inf(1)}
	if !t.lifts(a, b) {
		return best
	}
	top := int64(len(t.states[a][b-a-1]))
	for i := 0; i < len(t.longs) && m.spend(1); i++ {
		r := &t.longs[i]
		if r.lo > a || r.hi < b {
			continue
		}
		for copies := ceilDiv(top, r.capacity); copies > int64(h)/r.capacity && m.spend(8); copies-- {
			height := int(min(supplyOf(copies, r.capacity), top))
			if cost := float64(copies)*r.cost + t.state(a, b, height).at(q); cost < best.cost {
				best = slraLift{i, copies, height, cost}
			}
		}
	}
	return best
}
