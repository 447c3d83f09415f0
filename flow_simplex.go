package resall

import (
	"math"
	"slices"
)

// An arc carries between 0 and room units of flow from one node to another.
type arc struct {
	from, to   int32
	flow, room int64
	cost       float64
}

// A simplex finds a flow of least cost by the primal network simplex method,
// from any feasible flow: an arc outside the tree need not be at a bound.
//
// On a line, a spanning tree is a long backbone, and the textbook update of the
// potentials after each pivot would touch half of it. So potentials are computed
// once a pass and only nominate arcs. The walk round an arc's cycle, which is
// short and is needed anyway, then prices it exactly.
type simplex struct {
	arcs      []arc
	nodes     []treeNode
	potential []precise
	clock     int     // the last stamp given out
	path      []int32 // scratch
	nominees  []nominee
	shortlist []int32 // the arcs likeliest to be nominated soon
}

// A treeNode is a node's place in the spanning tree.
type treeNode struct {
	parent, arc int32 // -1 at the root
	stamp       int
}

// A nominee is the most promising arc out of a node.
type nominee struct {
	arc  int32
	gain float64
}

// pricingTolerance is the share of an arc's cost below which a gain is noise.
const pricingTolerance = 1e-12

// plant builds a spanning tree of the nodes from the arcs, preferring those that
// come first in order. The arcs must connect the nodes.
func (s *simplex) plant(nodes int, order []int32) {
	s.nodes, s.potential, s.nominees = resized(s.nodes, nodes), resized(s.potential, nodes), resized(s.nominees, nodes)
	// Each node keeps its degree and the XOR of its arcs, so that the tree can
	// be peeled leaf by leaf without lists of neighbours.
	s.path = resized(s.path, 2*nodes)
	group, degree := s.path[:nodes], s.path[nodes:]
	for v := range group {
		group[v] = int32(v)
	}
	find := func(v int32) int32 {
		for group[v] != v {
			group[v] = group[group[v]]
			v = group[v]
		}
		return v
	}
	for _, i := range order {
		a := &s.arcs[i]
		if u, v := find(a.from), find(a.to); u != v {
			group[max(u, v)] = min(u, v)
			degree[a.from]++
			degree[a.to]++
			s.nodes[a.from].arc ^= i
			s.nodes[a.to].arc ^= i
		}
	}
	for leaf := range int32(nodes) {
		for v := leaf; v != 0 && degree[v] == 1; v = s.nodes[v].parent {
			n := &s.nodes[v]
			n.parent = s.arcs[n.arc].from + s.arcs[n.arc].to - v
			s.nodes[n.parent].arc ^= n.arc
			degree[v]--
			degree[n.parent]--
		}
	}
	s.nodes[0] = treeNode{parent: -1, arc: -1}
}

// optimise pivots until the flow is optimal or m has done the work until. It
// leaves the potentials of the final tree.
func (s *simplex) optimise(m *meter, until int64) {
	// Between two passes over all arcs, so many look only at the shortlist.
	const shortPasses = 24
	for short := 0; ; {
		if s.setPotentials(m); m.err != nil || m.work > until {
			return
		}
		all := short == 0
		if s.nominate(m, all); all && len(s.shortlist) < len(s.arcs)/2 {
			short = shortPasses
		}
		moved := false
		for _, n := range s.nominees {
			if n.gain > 0 && m.err == nil && m.work <= until && s.pivot(m, n.arc) {
				moved = true
			}
		}
		switch {
		case !moved && all:
			return
		case !moved:
			short = 0
		case !all:
			short--
		}
	}
}

// setPotentials makes the reduced cost of every tree arc zero.
func (s *simplex) setPotentials(m *meter) {
	s.clock++
	s.nodes[0].stamp = s.clock
	for v := int32(0); int(v) < len(s.nodes) && m.spend(4); v++ {
		path := s.path[:0]
		for u := v; s.nodes[u].stamp != s.clock; u = s.nodes[u].parent {
			path = append(path, u)
		}
		for i := len(path) - 1; i >= 0; i-- {
			u := path[i]
			n := &s.nodes[u]
			cost := s.arcs[n.arc].cost
			if s.arcs[n.arc].from == u {
				cost = -cost
			}
			s.potential[u], n.stamp = s.potential[n.parent].plus(cost), s.clock
		}
	}
}

// nominate finds each node's nominee, among the shortlist or else among all arcs, of
// which it then shortlists those that pay or nearly do.
func (s *simplex) nominate(m *meter, all bool) {
	const nearly = 0.03 // as a share of the arc's cost
	clear(s.nominees)
	count := len(s.shortlist)
	if all {
		count, s.shortlist = len(s.arcs), slices.Grow(s.shortlist[:0], len(s.arcs))
	}
	for first := 0; first < count && m.spend(2*min(pollWork, count-first)); first += pollWork {
		for at, end := first, min(first+pollWork, count); at < end; at++ {
			i := int32(at)
			if !all {
				i = s.shortlist[at]
			}
			a := &s.arcs[i]
			gain := s.potential[a.to].minus(s.potential[a.from]) - a.cost
			pays := gain > 0 && a.flow < a.room || gain < 0 && a.flow > 0
			if gain = math.Abs(gain); all && (pays || a.cost == 0 || gain <= nearly*a.cost) {
				s.shortlist = append(s.shortlist, i)
			}
			if pays && gain > pricingTolerance*a.cost && gain > s.nominees[a.from].gain {
				s.nominees[a.from] = nominee{i, gain}
			}
		}
	}
}

// apex returns the lowest common ancestor of two nodes, and the steps it took.
func (s *simplex) apex(u, v int32) (node int32, steps int) {
	s.clock++
	for ; ; u, v = v, u {
		if u < 0 {
			continue
		}
		if s.nodes[u].stamp == s.clock {
			return u, steps
		}
		s.nodes[u].stamp = s.clock
		u = s.nodes[u].parent
		steps++
	}
}

// A leg is the tree path between a node and the apex of a cycle, with what it
// costs, and how much it takes, to send flow up it and down it.
type leg struct {
	cost, scale float64 // upwards; and the sum of the costs' magnitudes
	room        [2]int64
	block       [2]int32 // the node whose arc limits room
}

const upward, downward = 0, 1

// survey walks a leg. Among equal limits it keeps the last on the way down and
// the first on the way up, which keeps degenerate pivots from going in circles.
func (s *simplex) survey(v, apex int32) leg {
	l := leg{room: [2]int64{math.MaxInt64, math.MaxInt64}}
	for ; v != apex; v = s.nodes[v].parent {
		a := &s.arcs[s.nodes[v].arc]
		up, down, cost := a.room-a.flow, a.flow, a.cost
		if a.from != v {
			up, down, cost = down, up, -cost
		}
		l.cost += cost
		l.scale += a.cost
		if up <= l.room[upward] {
			l.room[upward], l.block[upward] = up, v
		}
		if down < l.room[downward] {
			l.room[downward], l.block[downward] = down, v
		}
	}
	return l
}

// pivot sends flow round the cycle of an arc, if that pays, and reports whether it did.
func (s *simplex) pivot(m *meter, enter int32) bool {
	a := &s.arcs[enter]
	apex, steps := s.apex(a.from, a.to)
	m.spend(8 + 6*steps)
	// Flow goes down to tail, over the arc to head, and up again.
	tail, head, room, sign := a.from, a.to, a.room-a.flow, int64(1)
	down, up := s.survey(tail, apex), s.survey(head, apex)
	cost := a.cost + up.cost - down.cost
	if cost > 0 {
		tail, head, down, up, room, sign = head, tail, up, down, a.flow, -1
	}
	if room == 0 || math.Abs(cost) <= pricingTolerance*(a.cost+up.scale+down.scale) {
		return false
	}
	amount := min(room, up.room[upward], down.room[downward])
	if amount > 0 {
		a.flow += sign * amount
		s.send(head, apex, amount)
		s.send(tail, apex, -amount)
	}
	switch amount {
	case up.room[upward]:
		s.rehang(head, up.block[upward], tail, enter)
	case room:
	default:
		s.rehang(tail, down.block[downward], head, enter)
	}
	return true
}

// send moves flow up the tree from v to apex.
func (s *simplex) send(v, apex int32, amount int64) {
	for ; v != apex; v = s.nodes[v].parent {
		if a := &s.arcs[s.nodes[v].arc]; a.from == v {
			a.flow += amount
		} else {
			a.flow -= amount
		}
	}
}

// rehang cuts the tree above top, and hangs the part from parent by its node v.
func (s *simplex) rehang(v, top, parent, by int32) {
	for parent != top {
		n := &s.nodes[v]
		n.parent, n.arc, parent, by, v = parent, by, v, n.arc, n.parent
	}
}

// resized returns n zero values, in the memory of s if it is large enough.
func resized[S ~[]T, T any](s S, n int) S {
	if cap(s) < n {
		return make(S, n, n+min(cap(s), n)/4) // a slice that has grown once may grow again
	}
	s = s[:n]
	clear(s)
	return s
}
