package branch

import (
	"math"

	"github.com/resall/resall/internal/cover"
)

// A node is a set of plans.
type node struct {
	bound      float64
	multiplier float64
	from       branching
	changes    *boundChange
	basis      cover.Basis // of its parent, if the relaxation is resumable
	bytes      int         // of memory that it adds
}

func newRoot(bound, multiplier float64) *node {
	return &node{bound: bound, multiplier: multiplier, from: branching{col: -1}}
}

// A boundChange narrows one column, on top of the changes before it.
type boundChange struct {
	before *boundChange
	col    int
	lo, hi int64
}

const (
	nodeBytes   = 128 // This is about the memory of a node, with its place in the heap.
	changeBytes = 32  // This is the memory of a boundChange.
)

// A branching is the step that made a node.
type branching struct {
	col      int     // -1 at the root
	side     int     // 0 for fewer copies, 1 for more
	distance float64 // from the relaxed value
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
	o.nodes[last] = nil
	o.nodes = o.nodes[:last]
	o.bytes -= n.bytes
	return n
}

// A pseudocost records how far branching on a column has raised the bound on each side,
// for each unit of distance.
type pseudocost struct {
	sum, count [2]float64
	probed     bool // both sides have been tried at one node
}

// score estimates the worth of branching on a column with the given fraction and cost.
func (p *pseudocost) score(fraction, cost float64) float64 {
	const priorDivisor = 5 // An untried column is expected to gain its cost divided by this.
	product, prior := 1.0, 1.0
	if p.probed {
		prior = 1e-9 // it only breaks ties
	}
	for side, distance := range [2]float64{fraction, 1 - fraction} {
		product *= math.Sqrt(distance * (p.sum[side] + cost/priorDivisor*prior) / (p.count[side] + prior))
	}
	return product
}

// An observation is one addition to the pseudocosts.
type observation struct {
	branching
	gain   float64
	probed bool
}

func (o observation) record(in []pseudocost) {
	in[o.col].sum[o.side] += o.gain
	in[o.col].count[o.side]++
	in[o.col].probed = in[o.col].probed || o.probed
}
