// Package transport follows how much of the demand the capacity of some pools can serve, as both change over time.
// The checker and the reports use it, and no solver does.
//
// It keeps a maximum flow in a network of three layers, in which only the last has capacities:
//
//	demand → each pool that names it → each supply in that pool
//
// Demands that are in the same pools share a node, and so do supplies. One further pool holds all the supply, and takes
// the demand that no pool names. The network is therefore no larger than the lists of the pools.
//
// [NewGraph] builds the network once, and [Graph.NewFlow] starts a sweep of time over it. At each instant the caller
// gives the changes to [Flow.AddSupply], [Flow.AddFirm] and [Flow.AddOptional], and calls [Flow.Divide]. It can then
// read the amounts with [Flow.Load], or find the cause of a shortage with [Flow.ShortPools].
package transport

import (
	"slices"

	"github.com/resall/resall/internal/work"
)

// A Graph is the network without any amounts. It is not changed once it is built. Its first
// nodes are the pools, in their order, and then comes the pool of all supply.
type Graph struct {
	pools          int
	supply, demand []int32 // the node of each
	nodes          []node
	edges          []edge
	regions        int
}

// A node is a pool, or the supplies or the demands that are in the same pools.
type node struct {
	in, out []int32 // edges
	region  int32   // the number of the connected piece of the graph that it is in
}

type edge struct{ from, to int32 }

// NewGraph returns the graph of some pools. The supplies are numbered from 0 to supplies-1
// and the demands from 0 to demands-1, and supplyOf and demandOf list those of each pool.
// The graph is of no use if m stops.
func NewGraph(m *work.Meter, supplies, demands int, supplyOf, demandOf [][]int) *Graph {
	g := &Graph{pools: len(supplyOf), nodes: make([]node, len(supplyOf)+1)}
	all := int32(g.pools)
	var supplyPools, demandPools [][]int32
	firstSupply := len(g.nodes)
	g.supply, supplyPools = g.addNodes(m, supplies, supplyOf)
	firstDemand := len(g.nodes)
	g.demand, demandPools = g.addNodes(m, demands, demandOf)
	for i := 0; i < len(demandPools) && m.Spend(8*len(demandPools[i])); i++ {
		if len(demandPools[i]) == 0 {
			g.addEdge(int32(firstDemand+i), all)
		}
		for _, pool := range demandPools[i] {
			g.addEdge(int32(firstDemand+i), pool)
		}
	}
	for i := 0; i < len(supplyPools) && m.Spend(8*len(supplyPools[i])); i++ {
		for _, pool := range supplyPools[i] {
			g.addEdge(pool, int32(firstSupply+i))
		}
		if len(g.nodes[all].in) > 0 {
			g.addEdge(all, int32(firstSupply+i))
		}
	}
	// A search meets the supply that is in the fewest pools first, so that what is shared is used last.
	sharers := func(e int32) int { return len(g.nodes[g.edges[e].to].in) }
	for pool := 0; pool <= g.pools && m.Spend(16*len(g.nodes[pool].out)); pool++ {
		slices.SortStableFunc(g.nodes[pool].out, func(a, b int32) int { return sharers(a) - sharers(b) })
	}
	g.findRegions(m)
	return g
}

// addNodes adds a node for each set of pools that some of n elements are in. It returns
// the node of each element, and the pools of each new node.
func (g *Graph) addNodes(m *work.Meter, n int, members [][]int) (nodeOf []int32, pools [][]int32) {
	// The sets make a trie, in which each is its parent and one more pool. The root is the empty set.
	type set struct{ parent, pool, child, node int32 }
	trie := []set{{pool: -1}}
	nodeOf = make([]int32, n) // Until the second loop, it holds the set of each element.
	for pool, elements := range members {
		for at := 0; at < len(elements) && m.Spend(4); at++ {
			parent := nodeOf[elements[at]]
			if child := trie[parent].child; child == 0 || trie[child].pool != int32(pool) {
				trie = append(trie, set{parent: parent, pool: int32(pool)})
				trie[parent].child = int32(len(trie) - 1)
			}
			nodeOf[elements[at]] = trie[parent].child
		}
	}
	for i := 0; i < n && m.Spend(2); i++ {
		own := &trie[nodeOf[i]]
		if own.node == 0 {
			var list []int32
			for s := own; s.pool >= 0; s = &trie[s.parent] {
				list = append(list, s.pool)
			}
			slices.Reverse(list)
			own.node = int32(len(g.nodes))
			g.nodes = append(g.nodes, node{})
			pools = append(pools, list)
		}
		nodeOf[i] = own.node
	}
	return nodeOf, pools
}

func (g *Graph) addEdge(from, to int32) {
	e := int32(len(g.edges))
	g.edges = append(g.edges, edge{from, to})
	g.nodes[from].out = append(g.nodes[from].out, e)
	g.nodes[to].in = append(g.nodes[to].in, e)
}

// findRegions numbers the connected pieces of the graph from 1.
func (g *Graph) findRegions(m *work.Meter) {
	var stack []int32
	for first := range g.nodes {
		if g.nodes[first].region > 0 {
			continue
		}
		g.regions++
		stack = append(stack, int32(first))
		for len(stack) > 0 && m.Spend(4) {
			n := &g.nodes[stack[len(stack)-1]]
			stack = stack[:len(stack)-1]
			if n.region == 0 {
				n.region = int32(g.regions)
				for _, e := range slices.Concat(n.in, n.out) {
					stack = append(stack, g.edges[e].from, g.edges[e].to)
				}
			}
		}
	}
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return len(g.nodes) }

// SupplyNode returns the node of a supply.
func (g *Graph) SupplyNode(supply int) int { return int(g.supply[supply]) }

// DemandNode returns the node of a demand.
func (g *Graph) DemandNode(demand int) int { return int(g.demand[demand]) }

// IsSupply reports whether a node that is not a pool is one of supply.
func (g *Graph) IsSupply(n int) bool { return len(g.nodes[n].out) == 0 }

// EachPool calls visit for each of the caller's pools that a node of supply or demand is in.
func (g *Graph) EachPool(n int, visit func(pool int)) {
	for _, e := range g.nodes[n].in {
		if pool := int(g.edges[e].from); pool < g.pools {
			visit(pool)
		}
	}
	for _, e := range g.nodes[n].out {
		if pool := int(g.edges[e].to); pool < g.pools {
			visit(pool)
		}
	}
}
