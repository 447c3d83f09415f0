package resall

import "math"

// A limit narrows one column, on top of the limits before it.
type limit struct {
	before *limit
	col    int
	lo, hi int64
}

// split bounds a node by the flow, and returns its children, the better first.
func (l *lane) split(m *meter, n *node) []*node {
	c, net := l.best.c, l.net
	for j := range c.cols {
		net.lo[j], net.hi[j] = 0, c.affordable(j, l.best.cost)
	}
	for at := n.limits; at != nil; at = at.before {
		net.lo[at.col], net.hi[at.col] = max(net.lo[at.col], at.lo), min(net.hi[at.col], at.hi)
		if m.spend(2); net.lo[at.col] > net.hi[at.col] {
			return nil
		}
	}
	if c.weight(net.lo) > c.allowance {
		return nil
	}
	// A child's toll is near its parent's, and its bound need only be exact to a
	// small part of the gap.
	const stride, tolerance = 1.06, 0.03
	r := net.relax(m, tollSearch{
		guess: n.toll, stride: stride, tolerance: tolerance * relativeGap(l.best.cost, n.bound),
		cutoff: l.best.cutoff(), until: m.work + nodeWork*int64(len(c.cols)+len(c.need)),
	})
	bound := l.learn(n, r.bound)
	if r.under == nil || bound >= l.best.cutoff() {
		return nil
	}
	l.rounded = resized(l.rounded, len(c.cols))
	x := l.rounded
	for j, f := range r.under {
		x[j] = net.lo[j] + ceilDiv(f, c.cols[j].size)
	}
	if l.best.offer(m, x, n.toll); bound >= l.best.cutoff() {
		return nil
	}
	limits := l.tighten(n.limits, &r)
	j, at, share := l.chooseColumn(&r)
	m.spend(24 * len(x))
	if j < 0 {
		l.best.offer(m, net.lo, n.toll)
		return nil
	}
	child := node{bound: bound, toll: n.toll, bytes: nodeBytes}
	for at := limits; at != n.limits; at = at.before {
		child.bytes += limitBytes
	}
	if r.duals.toll > 0 {
		child.toll = r.duals.toll
	}
	fewer, more := child, child
	fewer.from, fewer.limits = origin{j, 0, share}, &limit{limits, j, 0, at}
	more.from, more.limits = origin{j, 1, 1 - share}, &limit{limits, j, at + 1, math.MaxInt64}
	// Buying more leads to a plan sooner, so it goes first unless the flow has little.
	if little := 0.3; share < little {
		return []*node{&fewer, &more}
	}
	return []*node{&more, &fewer}
}

// The memory of a node and of a limit, about.
const nodeBytes, limitBytes = 128, 32

// nodeWork caps the work on one node's flow, for each column and row. It is reached
// only if the simplex goes in circles.
const nodeWork = 50_000

// tighten narrows each column to the copies that its reduced price leaves below the
// cutoff, in the network and in the limits that it returns.
func (l *lane) tighten(limits *limit, r *relaxed) *limit {
	c, net := l.best.c, l.net
	if r.bound <= c.base {
		return limits // the duals' own value is lower, and reduced prices add only to that
	}
	gap := (l.best.cutoff() - r.bound) * (1 + optimalGap)
	for j := range c.cols {
		if net.lo[j] == net.hi[j] {
			continue
		}
		reduced := r.duals.reduced(&c.cols[j])
		sure := math.Abs(reduced) - r.duals.doubt(&c.cols[j])
		if !(sure > 0 && gap/sure < float64(net.hi[j]-net.lo[j])) {
			continue
		}
		if play := int64(gap / sure); reduced > 0 {
			net.hi[j] = min(net.hi[j], net.lo[j]+play)
		} else {
			shift := max(net.hi[j]-play-net.lo[j], 0)
			net.lo[j] += shift
			under, over := r.under[j], r.over[j]
			r.under[j], r.over[j] = max(under-shift*c.cols[j].size, 0), max(over-shift*c.cols[j].size, 0)
		}
		limits = &limit{limits, j, net.lo[j], net.hi[j]}
	}
	return limits
}

// chooseColumn returns a column to split between at and at+1 copies, and how far
// between them the flow is, or -1 if every column is fixed. Resources go first:
// once they are whole, the flow for jobs of unit demand is whole too.
func (l *lane) chooseColumn(r *relaxed) (col int, at int64, share float64) {
	c, net := l.best.c, l.net
	col = -1
	bestRank, bestScore := -1, 0.0
	for j := range c.cols {
		if net.lo[j] == net.hi[j] {
			continue
		}
		size, flow := c.cols[j].size, min(r.flow(j), net.room(j))
		whole := min(flow/size, net.hi[j]-net.lo[j]-1)
		part := float64(flow-whole*size) / float64(size)
		rank := 0
		if r.under[j] != r.over[j] || flow%size != 0 {
			if rank = 2; c.cols[j].drop {
				rank = 1
			}
			if flow%size == 0 && !c.cols[j].drop && min(r.under[j], r.over[j]) < flow {
				whole, part = flow/size-1, 1
			}
		}
		if rank < bestRank {
			continue
		}
		const edge = 0.01 // a whole number that the two flows straddle still counts for this much
		part = min(max(part, edge), 1-edge)
		if score := l.promise(j, part, c.cols[j].charged(r.duals.toll)); rank > bestRank || score > bestScore {
			col, at, share, bestRank, bestScore = j, net.lo[j]+whole, part, rank, score
		}
	}
	return col, at, share
}
