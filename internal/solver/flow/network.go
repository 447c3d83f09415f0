// Package flow solves the linear relaxation of a cover as a minimum-cost flow on a line.
//
// Subtracting each row of a cover from the next leaves every column with two nonzeros
// (Veinott and Wagner, "Optimal capacity scheduling", Operations Research, 1962). So the
// boundaries between rows are nodes, a column is an arc from its first boundary to its
// last that carries its supply at the cost
//
//	(price + λ·weight) / size
//
// and a row is a free arc backwards that carries its surplus. The price of a row is the
// difference of the potentials at its two ends. The flow is found by the primal network
// simplex method with candidate-list pricing, and the multiplier λ of the side constraint
// by a cutting-plane search.
//
// A column that spans thousands of rows makes every cycle through it as long, and the simplex method
// quadratic. So there are three ways to make a relaxation, and two ways to use any of them:
//
//	New               the simplex method on all columns
//	NewAggregated     for long columns beside columns of one row
//	NewBlocked        nearly the bound of New, in less time, on a very large problem
//	Relaxation.Relax  searches for λ, and returns a point, its duals and a bound
//	Relaxation.Dive   rounds the flow step by step to a plan
package flow

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A network is the flow on all columns, with row generation: most rows never bind, so it
// starts with none and adds those that its flow leaves short. It keeps its flow, rows and
// basis between solves, which makes a solve after a change of multiplier or bounds cheap.
type network struct {
	state
	basic   []bool // for each column and then each row: its arc was in the last basis
	active  []bool // the rows that have been added
	simplex simplex

	// Scratch, kept between solves.
	baseSurplus []int64       // of each row at zero flow
	reduced     cover.Problem // the active rows, and the columns over them in units of flow
	owner       []int32       // for each arc, its index in basic
	before      []int32       // for each row, the active rows before it
	preferred   []int32
	mem         cover.Scratch
	x           []int64
}

// New returns the relaxation of a problem whose columns are in order of first row.
func New(c *cover.Problem) *Relaxation { return &Relaxation{method: newNetwork(c)} }

func newNetwork(c *cover.Problem) *network {
	return &network{
		state: state{c: c, flow: make([]int64, len(c.Cols)), plain: true, exact: true},
		basic: make([]bool, len(c.Cols)+len(c.Need)), active: make([]bool, len(c.Need)),
	}
}

func (n *network) clone(c *cover.Problem) method {
	clone := newNetwork(c)
	copy(clone.flow, n.flow)
	copy(clone.basic, n.basic)
	copy(clone.active, n.active)
	return clone
}

func (n *network) bound() float64 { return n.duals.Bound(n.c, n.bounds) }

func (n *network) open(m *work.Meter, b cover.Bounds, multiplier float64) bool {
	n.bounds = b
	n.baseSurplus = append(n.baseSurplus[:0], n.c.SurplusIn(b.Lo, &n.mem)...)
	for j := range n.flow {
		n.flow[j] = min(n.flow[j], n.capacity(j))
	}
	if !m.Spend(3 * len(n.basic)) {
		return false
	}
	n.addViolatedRows()
	return m.Spend(3*len(n.basic)) && n.build(m, multiplier)
}

func (n *network) optimise(m *work.Meter, multiplier float64, until int64) bool {
	for i := range n.reduced.Cols {
		if col := &n.c.Cols[n.owner[i]]; col.Weight > 0 {
			n.simplex.arcs[i].cost = col.Lagrangian(multiplier) / float64(col.Size)
		}
	}
	for {
		n.simplex.optimise(m, until)
		if m.Err() != nil {
			return false
		}
		n.read(multiplier)
		if !m.Spend(2*len(n.basic)) || m.Work() > until || !n.addViolatedRows() {
			return m.Spend(2 * len(n.basic))
		}
		if !m.Spend(2*len(n.basic)) || !n.build(m, multiplier) {
			return false
		}
	}
}

// addViolatedRows adds the worst row of each run of rows that the flow leaves short,
// and reports whether there was any.
func (n *network) addViolatedRows() bool {
	const (
		longestRun = 8 // A run is cut at this many rows, so that long ones do not take many solves.
		// Where a solve moves a shortfall only to the next row, that could go on for long. So the fewer
		// of the nodes are new, the more neighbours each row brings: one on either side for every
		// nodesEach nodes that there are for each new row.
		nodesEach = 12
		// It brings no more than this many on either side, which keeps the network small.
		mostNeighbours = 16
	)
	found := n.preferred[:0]
	worst := -1
	least := int64(0)
	run := 0
	for t, supply := range n.c.Spread(n.flow, &n.mem) {
		if surplus := supply + n.baseSurplus[t]; surplus < 0 && !n.active[t] {
			run++
			if surplus < least {
				worst, least = t, surplus
			}
			if run < longestRun && t+1 < len(n.active) {
				continue
			}
		}
		if worst >= 0 {
			found = append(found, int32(worst))
			worst = -1
			least = 0
			run = 0
		}
	}
	around := min(len(n.simplex.nodes)/(nodesEach*max(len(found), 1)), mostNeighbours)
	for _, row := range found {
		for t := max(int(row)-around, 0); t <= min(int(row)+around, len(n.active)-1); t++ {
			n.active[t] = true
		}
	}
	n.preferred = found
	return len(found) > 0
}

// build sets up the simplex on the active rows, with a flow that covers them.
func (n *network) build(m *work.Meter, multiplier float64) bool {
	s := &n.simplex
	need, cols := n.reduced.Need[:0], slices.Grow(n.reduced.Cols[:0], len(n.flow))
	n.owner, n.x = slices.Grow(n.owner[:0], len(n.basic)), slices.Grow(n.x[:0], len(n.flow))
	n.before = work.Resized(n.before, len(n.active)+1)
	for t, active := range n.active {
		if active {
			need = append(need, -n.baseSurplus[t])
		}
		n.before[t+1] = int32(len(need))
	}
	for j := 0; j < len(n.flow) && m.Spend(4); j++ {
		col := &n.c.Cols[j]
		on := interval.Span{Lo: int(n.before[col.Lo]), Hi: int(n.before[col.Hi])}
		if on.Len() == 0 || n.bounds.Lo[j] == n.bounds.Hi[j] {
			n.flow[j] = 0
			continue
		}
		price := col.Lagrangian(multiplier) / float64(col.Size)
		cols = append(cols, cover.Column{Span: on, Size: 1, Limit: n.capacity(j), Price: price})
		n.owner = append(n.owner, int32(j))
		n.x = append(n.x, n.flow[j])
	}
	n.reduced = cover.Problem{Need: need, Cols: cols}
	// The cheapest repair disturbs the flow least, and leaves the fewest pivots.
	if !m.Spend(len(n.active)) || !n.reduced.RepairIn(m, n.x, 0, func(i int) float64 { return cols[i].Price }, &n.mem) {
		return false
	}
	s.arcs = slices.Grow(s.arcs[:0], len(cols)+len(need))
	for i := 0; i < len(cols) && m.Spend(2); i++ {
		col := &cols[i]
		s.arcs = append(s.arcs, arc{int32(col.Lo), int32(col.Hi), n.x[i], col.Limit, col.Price})
	}
	if m.Err() != nil {
		return false
	}
	slack := n.reduced.SurplusIn(n.x, &n.mem)
	for t, active := range n.active {
		if active {
			row := n.before[t]
			s.arcs = append(s.arcs, arc{from: row + 1, to: row, flow: slack[row], capacity: math.MaxInt64})
			n.owner = append(n.owner, int32(len(n.c.Cols)+t))
		}
	}
	if m.Spend(2 * len(s.arcs)) {
		s.initialBasis(len(need)+1, n.preferredArcs())
	}
	return m.Spend(4 * len(s.arcs))
}

// preferredArcs lists the arcs to build a basis from: those strictly between their
// bounds, then those of the last basis, then the rows, which connect all nodes.
func (n *network) preferredArcs() []int32 {
	arcs, list := n.simplex.arcs, n.preferred[:0]
	for i := len(arcs) - 1; i >= 0; i-- {
		if 0 < arcs[i].flow && arcs[i].flow < arcs[i].capacity {
			list = append(list, int32(i))
		}
	}
	for i, owner := range n.owner {
		if n.basic[owner] {
			list = append(list, int32(i))
		}
	}
	for i := len(n.reduced.Cols); i < len(arcs); i++ {
		list = append(list, int32(i))
	}
	n.preferred = list
	return list
}

// read takes the flow, the basis and the duals back from the simplex.
func (n *network) read(multiplier float64) {
	s := &n.simplex
	for i := range n.reduced.Cols {
		n.flow[n.owner[i]] = s.arcs[i].flow
	}
	clear(n.basic)
	for _, v := range s.nodes[1:] {
		n.basic[n.owner[v.arc]] = true
	}
	n.duals.Reset(multiplier, len(n.active))
	for t, active := range n.active {
		price := 0.0
		if row := n.before[t]; active {
			price = max(s.potential[row+1].Minus(s.potential[row]), 0)
		}
		n.duals.Append(price)
	}
}
