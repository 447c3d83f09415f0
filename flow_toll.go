package resall

import "math"

// A relaxed is a solution of the linear relaxation: a blend of a flow that keeps
// within the allowance and one that does not.
type relaxed struct {
	under, over []int64 // flows; nil if the bounds leave no plan, or the solve was stopped
	share       float64 // of over in the blend
	duals       duals
	bound       float64
}

// flow returns the blend's flow on a column.
func (r *relaxed) flow(j int) int64 {
	a, b := r.under[j], r.over[j]
	return min(max(a+int64(math.Round(r.share*float64(b-a))), min(a, b)), max(a, b))
}

// A tollSearch says how to look for the best toll.
type tollSearch struct {
	guess     float64 // positive
	stride    float64 // the factor of the first step away from the guess
	tolerance float64 // relative, on the bound
	cutoff    float64 // a bound that is high enough
	until     int64   // the work at which to give up
}

// A tollPoint is the flow at one toll. Its cost plus any toll times its excess
// is no less than the bound at that toll.
type tollPoint struct {
	flow               []int64
	toll, cost, excess float64 // excess is the weight less the allowance
}

// relax solves the linear relaxation. The bound is a concave function of the
// toll: relax brackets its peak, then tries where the two tangents meet.
func (n *network) relax(m *meter, ts tollSearch) relaxed {
	const (
		mostTolls = 60  // enough to cross the range of prices and then reach the precision of float64
		toZero    = 1e3 // a stride this long that still leaves allowance unused tries no toll at all
	)
	best := relaxed{bound: math.Inf(-1)}
	var over, under tollPoint
	toll := ts.guess
	if !n.c.rationed() {
		toll = 0
	}
	open := n.open(m, toll)
	for range mostTolls {
		if !open || !n.solveAt(m, toll, ts.until) {
			if m.err == nil {
				best.bound = math.Inf(1)
			}
			return best
		}
		if bound := n.duals.bound(n.c, n.lo, n.hi); bound > best.bound {
			best.bound = bound
			best.duals.set(&n.duals)
		}
		if !m.spend(4 * len(n.flow)) {
			return best
		}
		if m.work > ts.until && over.flow != nil && under.flow != nil {
			break // the two flows at hand are better than one cut short
		}
		p := n.point(toll)
		side := &under
		if p.excess > 0 {
			side = &over
		}
		p.flow = side.flow[:0]
		p.flow = append(p.flow, n.flow...)
		*side = p
		if !m.spend(4*len(n.flow)) || best.bound >= ts.cutoff || m.work > ts.until || p.excess == 0 || p.excess < 0 && toll == 0 {
			break
		}
		if over.flow != nil && under.flow != nil {
			toll = (under.cost - over.cost) / (over.excess - under.excess)
			peak := under.cost + toll*under.excess
			if !(over.toll < toll && toll < under.toll) || peak-best.bound <= ts.tolerance*peak {
				break
			}
			continue
		}
		switch {
		case under.flow == nil:
			toll = min(toll*ts.stride, MaxPrice*float64(MaxAmount))
		case ts.stride > toZero:
			toll = 0
		default:
			toll /= ts.stride
		}
		ts.stride = min(ts.stride*ts.stride, toZero*toZero)
	}
	switch {
	case under.flow == nil:
		under = over
	case over.flow == nil:
		over = under
	default:
		best.share = -under.excess / (over.excess - under.excess)
	}
	best.under, best.over = under.flow, over.flow
	return best
}

// point returns the toll point of the present flow, but for a copy of that.
func (n *network) point(toll float64) tollPoint {
	p := tollPoint{toll: toll, cost: n.c.base, excess: -n.c.allowance}
	for j, f := range n.flow {
		if f > 0 || n.lo[j] > 0 {
			col := &n.c.cols[j]
			copies := float64(n.lo[j]) + float64(f)/float64(col.size)
			p.cost += copies * col.price
			p.excess += copies * col.weight
		}
	}
	return p
}

// guessToll estimates what the last unit of allowance saves, given what a
// plan costs: the jobs that take the most room go first, at its average price.
func (c *cover) guessToll(m *meter, cost float64) float64 {
	room := 0.0
	for _, need := range c.need {
		room += float64(need)
	}
	var drops []int
	for j := range c.cols {
		if c.cols[j].weight > 0 {
			drops = append(drops, j)
		}
	}
	toll, spare := 0.0, c.allowance
	for _, j := range sortedBy(m, drops, func(j int) uint64 { return ^floatKey(c.cols[j].relief()) }) {
		toll = c.cols[j].relief() * ((cost - c.base) / room)
		if spare -= float64(c.cols[j].limit) * c.cols[j].weight; spare < 0 {
			break
		}
	}
	return max(toll, math.SmallestNonzeroFloat64)
}
