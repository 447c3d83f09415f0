package resall

import (
	"math"
	"slices"
)

// A brancher is an exact search by branch and bound that can be paused. Nodes are
// bounded by a tree while they have one, and else by the flow.
//
// It follows the better child of a node until that ends, and then goes on from the
// open node of least bound, which raises the bound fastest. When the open nodes
// take too much memory it turns to depth first, which adds almost none.
type brancher struct {
	best    incumbent // its own copy, so that it can run beside other searches
	terrain *terrain
	net     *network
	tables  tables
	heat    float64 // the temperature of a tree, for each unit of gap

	open     queue   // by bound; the indices are into parked
	parked   []*node // nil where free
	free     []int
	stack    []*node // to be searched before the open nodes, the last first
	memory   int     // of the open nodes, in bytes
	gains    []gain  // for each column
	nodes    uint64  // searched so far
	rootToll float64
}

// A node is a set of plans.
type node struct {
	bound float64
	toll  float64
	from  origin

	limits *limit // narrow the columns, for the flow

	tree    *tree    // of the parent, or nil
	choices []choice // that turn it into this node's
}

// An origin is the branching that made a node.
type origin struct {
	col      int // -1 at the root
	side     int // 0 for fewer copies, 1 for more
	distance float64
}

// A gain records how far branching on a column has raised the bound on each side,
// for each unit of distance.
type gain struct {
	sum   [2]float64
	count [2]float64
}

// mostOpenBytes is the memory at which the search turns to depth first.
const mostOpenBytes = 16 << 20

func newBrancher(best incumbent, t *terrain, root *node) *brancher {
	root.from.col = -1
	return &brancher{rootToll: root.toll, best: best, terrain: t, net: newNetwork(best.c), stack: []*node{root}, gains: make([]gain, len(best.c.cols))}
}

// search goes on for about the given work, or until it has finished.
func (b *brancher) search(m *meter, work int64) {
	for until := m.work + work; m.work < until && !b.finished(); {
		if len(b.stack) == 0 {
			at := b.open.pop().index
			b.stack, b.free = append(b.stack, b.parked[at]), append(b.free, at)
			b.memory -= b.parked[at].bytes()
			b.parked[at] = nil
		}
		n := b.stack[len(b.stack)-1]
		var children []*node
		switch {
		case n.bound >= b.best.cutoff():
		case n.tree != nil:
			children = b.splitTree(m, n)
		default:
			children = b.splitFlow(m, n)
		}
		if !m.spend(64) {
			return // the node stays, so that the bound does not pass it
		}
		b.nodes++
		b.stack = b.stack[:len(b.stack)-1]
		for i, child := range slices.Backward(children) {
			if i > 0 && b.memory < mostOpenBytes {
				b.park(child)
			} else {
				b.stack = append(b.stack, child)
			}
		}
	}
}

func (b *brancher) park(n *node) {
	at := len(b.parked)
	if last := len(b.free) - 1; last >= 0 {
		at, b.free = b.free[last], b.free[:last]
	} else {
		b.parked = append(b.parked, nil)
	}
	b.parked[at] = n
	b.memory += n.bytes()
	b.open.push(keyed{floatKey(n.bound), at})
}

// bytes estimates the memory that the node keeps alive.
func (n *node) bytes() int {
	if n.tree == nil {
		return 512
	}
	return 512 + 80*len(n.tree.bundles) + 40*len(n.tree.stages)
}

func (b *brancher) finished() bool { return len(b.stack)+len(b.open) == 0 }

// bound returns a cost that no plan is below.
func (b *brancher) bound() float64 {
	bound := b.best.cutoff()
	if len(b.open) > 0 {
		bound = min(bound, b.parked[b.open[0].index].bound)
	}
	for _, n := range b.stack {
		bound = min(bound, n.bound)
	}
	return bound
}

// learn records what the branching that made a node has gained, and returns the
// node's new bound.
func (b *brancher) learn(n *node, bound float64) float64 {
	bound = max(bound, n.bound)
	if o := n.from; o.col >= 0 {
		g := &b.gains[o.col]
		g.sum[o.side] += (min(bound, b.best.cost) - n.bound) / max(o.distance, 0.01)
		g.count[o.side]++
	}
	return bound
}

// promise estimates the worth of branching on a column whose relaxed value is the
// given share of the way between the two sides. The stake is the price of the way.
func (b *brancher) promise(col int, share, stake float64) float64 {
	g, product := &b.gains[col], 1.0
	for side, distance := range [2]float64{share, 1 - share} {
		prior := float64(0.2) * stake
		product *= math.Sqrt(distance * (g.sum[side] + prior) / (g.count[side] + 1))
	}
	return product
}
