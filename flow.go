package resall

import (
	"math"
	"slices"
)

// A network is the linear relaxation of a cover, as a flow of least cost on a
// line. Nodes are the boundaries between rows. A column is an arc from its
// first boundary to its last that carries its supply, and a row is a free arc
// backwards that carries its surplus.
//
// Most rows never bind, so the network starts with none and takes in those that
// its flow leaves short. It keeps its flow, rows and tree between solves, which
// makes a solve after a change of toll or bounds cheap.
type network struct {
	c       *cover
	lo, hi  []int64 // the bounds on the columns, in copies
	flow    []int64 // of each column, above lo, in units of need
	basic   []bool  // for each column and then each row: its arc was in the last tree
	active  []bool  // the rows taken in
	duals   duals   // of the last solve
	simplex simplex

	// Scratch, kept between solves.
	short  []int64 // the surplus of each row at zero flow
	part   cover   // the active rows, and the columns over them in units of flow
	owner  []int32 // for each arc, its index in basic
	before []int32 // for each row, the active rows before it
	order  []int32
	mem    scratch
	x      []int64
}

func newNetwork(c *cover) *network {
	return &network{
		c: c, lo: make([]int64, len(c.cols)), hi: c.limits(), flow: make([]int64, len(c.cols)),
		basic: make([]bool, len(c.cols)+len(c.need)), active: make([]bool, len(c.need)),
		duals: duals{sum: make([]precise, len(c.need)+1)},
	}
}

// clone returns a network that starts from the same flow.
func (n *network) clone() *network {
	c := newNetwork(n.c)
	copy(c.flow, n.flow)
	copy(c.basic, n.basic)
	copy(c.active, n.active)
	return c
}

// on returns a network for an excerpt that starts from the same flow, given the first
// column that the excerpt considered, and its first row.
func (n *network) on(e *excerpt, first, firstRow int) *network {
	part := newNetwork(&e.cover)
	for i, at := range e.place {
		part.flow[i], part.basic[i] = n.flow[first+at], n.basic[first+at]
	}
	copy(part.basic[len(e.cols):], n.basic[len(n.flow)+firstRow:])
	copy(part.active, n.active[firstRow:])
	return part
}

// open prepares the network for solves within its present bounds. It reports false
// if they leave some row short, or if m has stopped.
func (n *network) open(m *meter, toll float64) bool {
	n.short = append(n.short[:0], n.c.surplusIn(n.lo, &n.mem)...)
	for j := range n.flow {
		n.flow[j] = min(n.flow[j], n.room(j))
	}
	if !m.spend(3 * len(n.basic)) {
		return false
	}
	n.admit()
	return m.spend(3*len(n.basic)) && n.build(m, toll)
}

// solveAt finds the flow of least cost at a toll. It reports false as open does.
// If m has done the work until, it gives up early: the flow may then leave rows
// short, but the duals still give a bound.
func (n *network) solveAt(m *meter, toll float64, until int64) bool {
	for i := range n.part.cols {
		if col := &n.c.cols[n.owner[i]]; col.weight > 0 {
			n.simplex.arcs[i].cost = col.charged(toll) / float64(col.size)
		}
	}
	for {
		if n.simplex.optimise(m, until); m.err != nil {
			return false
		}
		n.read(toll)
		if !m.spend(2*len(n.basic)) || m.work > until || !n.admit() {
			return m.spend(2 * len(n.basic))
		}
		if !m.spend(2*len(n.basic)) || !n.build(m, toll) {
			return false
		}
	}
}

func (n *network) room(j int) int64 { return (n.hi[j] - n.lo[j]) * n.c.cols[j].size }

// admit takes in the worst row of each run of rows that the flow leaves short,
// and reports whether there was any.
func (n *network) admit() bool {
	surplus := n.short
	supply := resized(n.mem.supply, len(surplus)+1)
	for j, f := range n.flow {
		if f > 0 {
			supply.add(n.c.cols[j].span, f)
		}
	}
	// A run is cut at this many rows, so that long ones do not take many rounds.
	const longestRun = 32
	found, worst, least, run := false, -1, int64(0), 0
	n.mem.supply, n.mem.surplus = supply, supply.levelsIn(n.mem.surplus)
	for t, s := range n.mem.surplus {
		if s += surplus[t]; s < 0 && !n.active[t] {
			if run++; s < least {
				worst, least = t, s
			}
			if run < longestRun && t+1 < len(surplus) {
				continue
			}
		}
		if worst >= 0 {
			n.active[worst], found = true, true
			worst, least, run = -1, 0, 0
		}
	}
	return found
}

// build sets up the simplex on the active rows, with a flow that covers them.
func (n *network) build(m *meter, toll float64) bool {
	p, s, surplus := &n.part, &n.simplex, n.short
	p.need, p.cols = p.need[:0], slices.Grow(p.cols[:0], len(n.flow))
	n.owner, n.x = slices.Grow(n.owner[:0], len(n.basic)), slices.Grow(n.x[:0], len(n.flow))
	n.before = resized(n.before, len(surplus)+1)
	for t, active := range n.active {
		if active {
			p.need = append(p.need, -surplus[t])
		}
		n.before[t+1] = int32(len(p.need))
	}
	for j := 0; j < len(n.flow) && m.spend(4); j++ {
		col := &n.c.cols[j]
		on := span{int(n.before[col.lo]), int(n.before[col.hi])}
		if on.len() == 0 || n.lo[j] == n.hi[j] {
			n.flow[j] = 0
			continue
		}
		p.cols = append(p.cols, column{span: on, size: 1, limit: n.room(j), price: col.charged(toll) / float64(col.size)})
		n.owner, n.x = append(n.owner, int32(j)), append(n.x, n.flow[j])
	}
	// The cheapest patch disturbs the flow least, and leaves the fewest pivots.
	rank := func(i int) float64 { return p.cols[i].price }
	if !m.spend(len(surplus)) || !p.repairIn(m, n.x, 0, rank, &n.mem) {
		return false
	}
	s.arcs = slices.Grow(s.arcs[:0], len(p.cols)+len(p.need))
	for i := 0; i < len(p.cols) && m.spend(2); i++ {
		col := &p.cols[i]
		s.arcs = append(s.arcs, arc{int32(col.lo), int32(col.hi), n.x[i], col.limit, col.price})
	}
	if m.err != nil {
		return false
	}
	slack := p.surplusIn(n.x, &n.mem)
	for t, active := range n.active {
		if active {
			row := n.before[t]
			s.arcs = append(s.arcs, arc{from: row + 1, to: row, flow: slack[row], room: math.MaxInt64})
			n.owner = append(n.owner, int32(len(n.c.cols)+t))
		}
	}
	if m.spend(2 * len(s.arcs)) {
		s.plant(len(p.need)+1, n.treeOrder())
	}
	return m.spend(4 * len(s.arcs))
}

// treeOrder lists the arcs to build a tree from: those strictly between their
// bounds, then those of the last tree, then the rows, which connect all nodes.
func (n *network) treeOrder() []int32 {
	arcs := n.simplex.arcs
	n.order = n.order[:0]
	for i := len(arcs) - 1; i >= 0; i-- {
		if 0 < arcs[i].flow && arcs[i].flow < arcs[i].room {
			n.order = append(n.order, int32(i))
		}
	}
	for i, owner := range n.owner {
		if n.basic[owner] {
			n.order = append(n.order, int32(i))
		}
	}
	for i := len(n.part.cols); i < len(arcs); i++ {
		n.order = append(n.order, int32(i))
	}
	return n.order
}

// read takes the flow, the tree and the duals back from the simplex.
func (n *network) read(toll float64) {
	s := &n.simplex
	for i := range n.part.cols {
		n.flow[n.owner[i]] = s.arcs[i].flow
	}
	clear(n.basic)
	for _, v := range s.nodes[1:] {
		n.basic[n.owner[v.arc]] = true
	}
	n.duals.toll, n.duals.row = toll, resized(n.duals.row, len(n.active))
	for t, active := range n.active {
		if row := n.before[t]; active {
			n.duals.row[t] = max(s.potential[row+1].minus(s.potential[row]), 0)
		}
		n.duals.sum[t+1] = n.duals.sum[t].plus(n.duals.row[t])
	}
}
