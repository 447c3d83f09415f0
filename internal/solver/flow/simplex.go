package flow

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// An arc carries between 0 and capacity units of flow from one node to another.
type arc struct {
	from, to       int32
	flow, capacity int64
	cost           float64
}

// A simplex finds a flow of least cost by the primal network simplex method, from any
// feasible flow: an arc outside the basis, a spanning tree, need not be at a bound.
//
// On a line the tree is a long path, and the textbook update of the potentials after each
// pivot would touch half of it. So potentials are computed once a pass and only propose
// entering arcs. The walk round an arc's cycle, which the ratio test needs anyway, then
// prices it exactly.
type simplex struct {
	arcs            []arc
	nodes           []treeNode
	potential       []arith.Sum
	clock           int     // the last stamp given out
	path            []int32 // scratch
	sorted, earlier []int32 // the nodes but the root, parents first as of the last pass; and scratch
	entering        []enteringArc
	candidates      []int32 // the arcs likeliest to enter soon
}

// A treeNode is a node's place in the spanning tree.
type treeNode struct {
	parent, arc int32 // -1 at the root
	stamp       int
}

// An enteringArc is the arc out of a node whose reduced cost promises most.
type enteringArc struct {
	arc  int32
	gain float64
}

// initialBasis builds a spanning tree of the nodes from the arcs, preferring those that
// come first in the list. The arcs must connect the nodes.
func (s *simplex) initialBasis(nodes int, preferred []int32) {
	s.nodes = work.Resized(s.nodes, nodes)
	s.potential = work.Resized(s.potential, nodes)
	s.entering = work.Resized(s.entering, nodes)
	// Each node keeps its degree and the XOR of its arcs, so that the tree can
	// be peeled leaf by leaf without lists of neighbours.
	s.path = work.Resized(s.path, 2*nodes)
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
	for _, i := range preferred {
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
	s.sorted = work.Resized(s.sorted, nodes-1)
	for i := range s.sorted {
		s.sorted[i] = int32(i + 1)
	}
}

// optimise pivots until the flow is optimal or m's work passes until. It
// leaves the potentials of the final tree.
func (s *simplex) optimise(m *work.Meter, until int64) {
	// Between two passes over all arcs, up to this many price only the candidates.
	const shortPasses = 24
	for short := 0; ; {
		s.setPotentials(m)
		if m.Err() != nil || m.Work() > until {
			return
		}
		all := short == 0
		s.price(m, all)
		if all && len(s.candidates) < len(s.arcs)/2 {
			short = shortPasses
		}
		moved := false
		for _, n := range s.entering {
			if n.gain > 0 && m.Err() == nil && m.Work() <= until && s.pivot(m, n.arc) {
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

// setPotentials makes the reduced cost of every tree arc zero. It takes the nodes in the order of its last
// call, in which nearly every parent still comes first.
func (s *simplex) setPotentials(m *work.Meter) {
	s.clock++
	nodes, clock := s.nodes, s.clock
	nodes[0].stamp = clock
	s.sorted, s.earlier = s.earlier[:0], s.sorted
	sorted := s.sorted
	for stretch := range slices.Chunk(s.earlier, work.PollInterval) {
		if !m.Spend(2 * len(stretch)) {
			return
		}
		for _, v := range stretch {
			if nodes[v].stamp == clock {
				continue
			}
			first := len(sorted)
			for ; nodes[v].stamp != clock; v = nodes[v].parent {
				sorted = append(sorted, v)
				nodes[v].stamp = clock
			}
			if len(sorted) > first+1 {
				slices.Reverse(sorted[first:])
			}
		}
	}
	for _, v := range sorted {
		n := &nodes[v]
		a := &s.arcs[n.arc]
		// The sign is taken without a branch, which would be unpredictable.
		s.potential[v] = s.potential[n.parent].Plus(a.cost * float64(1|(-(a.to^v))>>31))
	}
	s.sorted = sorted
	m.Spend(len(sorted))
}

// price finds each node's entering arc, among the candidates or else among all arcs. A
// pass over all arcs makes candidates of those that can enter or nearly can.
func (s *simplex) price(m *work.Meter, all bool) {
	const nearly = 0.03 // An arc nearly can enter if its reduced cost is within this share of its cost.
	clear(s.entering)
	if all {
		s.candidates = slices.Grow(s.candidates[:0], len(s.arcs))
		for first := 0; first < len(s.arcs); first += work.PollInterval {
			end := min(first+work.PollInterval, len(s.arcs))
			if !m.Spend(end - first) {
				break
			}
			for i := first; i < end; i++ {
				a := &s.arcs[i]
				// The sign bit is set if the arc is free to move, or if its reduced cost is near 0.
				if gain, free := s.gain(a); free|int64(math.Float64bits(gain-nearly*a.cost)) < 0 || a.cost == 0 {
					s.candidates = append(s.candidates, int32(i))
				}
			}
		}
	}
	for stretch := range slices.Chunk(s.candidates, work.PollInterval) {
		if !m.Spend(len(stretch) * 3 / 2) {
			return
		}
		for _, i := range stretch {
			a := &s.arcs[i]
			gain, free := s.gain(a)
			// The mask makes the gain 0 if the arc is not free to move, without a branch.
			gain = math.Float64frombits(math.Float64bits(gain-arith.CostTolerance*a.cost) & uint64(free))
			if gain > s.entering[a.from].gain {
				s.entering[a.from] = enteringArc{i, gain}
			}
		}
	}
}

// gain returns the magnitude of an arc's reduced cost, and all ones if its flow is free to move the way
// that pays, or else 0. It is written without branches, which would be unpredictable.
func (s *simplex) gain(a *arc) (gain float64, free int64) {
	bits := int64(math.Float64bits(s.potential[a.to].Minus(s.potential[a.from]) - a.cost))
	less := bits >> 63
	return math.Float64frombits(uint64(bits & math.MaxInt64)), -((a.capacity-a.flow)&^less | a.flow&less) >> 63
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
	residual    [2]int64
	blocker     [2]int32 // the node whose arc limits residual
}

// These are the two ways along a leg.
const (
	upward   = 0 // towards the apex
	downward = 1 // away from it
)

// ratioTest walks a leg. Among equal limits it keeps the last on the way down and
// the first on the way up, which keeps degenerate pivots from cycling.
func (s *simplex) ratioTest(v, apex int32) leg {
	l := leg{residual: [2]int64{math.MaxInt64, math.MaxInt64}}
	for ; v != apex; v = s.nodes[v].parent {
		a := &s.arcs[s.nodes[v].arc]
		up, down, cost := a.capacity-a.flow, a.flow, a.cost
		if a.from != v {
			up, down, cost = down, up, -cost
		}
		l.cost += cost
		l.scale += a.cost
		if up <= l.residual[upward] {
			l.residual[upward], l.blocker[upward] = up, v
		}
		if down < l.residual[downward] {
			l.residual[downward], l.blocker[downward] = down, v
		}
	}
	return l
}

// pivot sends flow round the cycle of an arc, if that pays, and reports whether it did.
func (s *simplex) pivot(m *work.Meter, enter int32) bool {
	a := &s.arcs[enter]
	apex, steps := s.apex(a.from, a.to)
	m.Spend(8 + 6*steps)
	// Flow goes down to tail, over the arc to head, and up again.
	tail, head := a.from, a.to
	residual := a.capacity - a.flow
	sign := int64(1)
	down, up := s.ratioTest(tail, apex), s.ratioTest(head, apex)
	cost := a.cost + up.cost - down.cost
	if cost > 0 {
		tail, head = head, tail
		down, up = up, down
		residual, sign = a.flow, -1
	}
	if residual == 0 || math.Abs(cost) <= arith.CostTolerance*(a.cost+up.scale+down.scale) {
		return false
	}
	amount := min(residual, up.residual[upward], down.residual[downward])
	if amount > 0 {
		a.flow += sign * amount
		s.send(head, apex, amount)
		s.send(tail, apex, -amount)
	}
	switch amount {
	case up.residual[upward]:
		s.updateBasis(head, up.blocker[upward], tail, enter)
	case residual:
	default:
		s.updateBasis(tail, down.blocker[downward], head, enter)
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

// updateBasis cuts the tree above top, and hangs the subtree from parent by its node v.
func (s *simplex) updateBasis(v, top, parent, by int32) {
	for parent != top {
		// The path from v up to top is turned round: each node becomes the parent of its old parent.
		n := &s.nodes[v]
		oldParent, oldArc := n.parent, n.arc
		n.parent, n.arc = parent, by
		parent, by, v = v, oldArc, oldParent
	}
}
