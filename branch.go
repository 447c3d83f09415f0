package resall

import (
	"container/heap"
	"math"
	"slices"
)

// A brancher is an exact search by branch and bound on the flow, in rounds.
//
// In a round the open nodes of least bound are dealt out to a fixed number of lanes,
// which search side by side. A lane follows the better child of each node to the
// end, which finds plans, and then turns to its open node of least bound, which
// raises the bound. When the open nodes take too much memory the lanes
// go depth first, which adds almost none.
type brancher struct {
	open  openNodes
	lanes []*lane
	gains []gain // for each column
}

// A lane searches some of the nodes.
type lane struct {
	best    incumbent
	net     *network
	open    openNodes
	stack   []*node // to be searched before the open nodes, the last first
	gains   []gain
	lessons []lesson // that the other lanes have yet to learn
	room    int      // the bytes that it may add to its open nodes
	rounded []int64  // scratch
}

// A node is a set of plans.
type node struct {
	bound float64
	toll  float64
	from  origin
	bytes int // of memory that it adds

	limits *limit // narrow the columns, for the flow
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

// A lesson is one addition to the gains.
type lesson struct {
	origin
	gain float64
}

func (l lesson) teach(gains []gain) {
	gains[l.col].sum[l.side] += l.gain
	gains[l.col].count[l.side]++
}

// openNodes is a heap of nodes, the least bound first.
type openNodes struct {
	nodes []*node
	bytes int
}

func (o *openNodes) Len() int           { return len(o.nodes) }
func (o *openNodes) Less(i, j int) bool { return o.nodes[i].bound < o.nodes[j].bound }
func (o *openNodes) Swap(i, j int)      { o.nodes[i], o.nodes[j] = o.nodes[j], o.nodes[i] }

func (o *openNodes) Push(n any) {
	o.nodes = append(o.nodes, n.(*node))
	o.bytes += n.(*node).bytes
}

func (o *openNodes) Pop() any {
	last := len(o.nodes) - 1
	n := o.nodes[last]
	o.nodes[last], o.nodes, o.bytes = nil, o.nodes[:last], o.bytes-n.bytes
	return n
}

const (
	// mostOpenBytes is the memory at which the search turns to depth first.
	mostOpenBytes = 16 << 20
	// hand is the most nodes that a lane is dealt: about what it searches in a round.
	hand = 64
)

func newBrancher(c *cover, bound, toll float64) *brancher {
	b := &brancher{gains: make([]gain, len(c.cols))}
	heap.Push(&b.open, &node{bound: bound, toll: toll, from: origin{col: -1}})
	return b
}

// deal starts a round on the given number of lanes, and returns them. New lanes start
// from the given flow.
func (b *brancher) deal(best incumbent, from *network, lanes int) []*lane {
	for len(b.lanes) < lanes {
		b.lanes = append(b.lanes, &lane{net: from.clone()})
	}
	for _, l := range b.lanes {
		l.best, l.room = best, (mostOpenBytes-b.open.bytes)/len(b.lanes)
		l.gains = append(l.gains[:0], b.gains...)
	}
	for i := 0; i < hand*len(b.lanes) && b.open.Len() > 0; i++ {
		heap.Push(&b.lanes[i%len(b.lanes)].open, heap.Pop(&b.open))
	}
	return b.lanes
}

// collect ends a round.
func (b *brancher) collect() {
	for _, l := range b.lanes {
		for _, n := range l.open.nodes {
			heap.Push(&b.open, n)
		}
		for _, lesson := range l.lessons {
			lesson.teach(b.gains)
		}
		l.open, l.lessons = openNodes{}, l.lessons[:0]
	}
}

// bound returns a cost that no plan is below, between rounds. The incumbent must be
// at least as good as that of every lane.
func (b *brancher) bound(best *incumbent) float64 {
	bound := best.cutoff()
	if b.open.Len() > 0 {
		bound = min(bound, b.open.nodes[0].bound)
	}
	for _, l := range b.lanes {
		for _, n := range l.stack {
			bound = min(bound, n.bound)
		}
	}
	return bound
}

// searchAlone returns the best plan that one lane finds with the given work, on a
// cover without an allowance.
func searchAlone(m *meter, best incumbent, work int64) incumbent {
	c := best.c
	l := lane{best: best, net: newNetwork(c), gains: make([]gain, len(c.cols)), room: mostOpenBytes}
	l.stack = []*node{{bound: c.base, from: origin{col: -1}}}
	l.search(m, work)
	return l.best
}

// search goes on for about the given work, or until the lane has no node left.
func (l *lane) search(m *meter, work int64) {
	l.room += l.open.bytes
	for until := m.work + work; m.work < until && len(l.stack)+l.open.Len() > 0; {
		if len(l.stack) == 0 {
			l.stack = append(l.stack, heap.Pop(&l.open).(*node))
		}
		n := l.stack[len(l.stack)-1]
		var children []*node
		if n.bound < l.best.cutoff() {
			children = l.split(m, n)
		}
		if !m.spend(64) {
			return // the node stays, so that the bound does not pass it
		}
		l.stack = l.stack[:len(l.stack)-1]
		for i, child := range slices.Backward(children) {
			if i == 0 || l.open.bytes > l.room {
				l.stack = append(l.stack, child)
			} else {
				heap.Push(&l.open, child)
			}
		}
	}
}

// learn records what the branching that made a node has gained, and returns the
// node's new bound.
func (l *lane) learn(n *node, bound float64) float64 {
	bound = max(bound, n.bound)
	if n.from.col >= 0 {
		learnt := lesson{n.from, (min(bound, l.best.cost) - n.bound) / n.from.distance}
		learnt.teach(l.gains)
		l.lessons = append(l.lessons, learnt)
	}
	return bound
}

// promise estimates the worth of branching on a column whose relaxed value is the
// given share of the way between the two sides. The stake is the price of the way.
func (l *lane) promise(col int, share, stake float64) float64 {
	g, product := &l.gains[col], 1.0
	for side, distance := range [2]float64{share, 1 - share} {
		prior := stake / 5 // the gain expected of a column that has not been tried
		product *= math.Sqrt(distance * (g.sum[side] + prior) / (g.count[side] + 1))
	}
	return product
}
