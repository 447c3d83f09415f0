// Package transport follows how much of the demand the capacity of some pools can serve, as both change over time.
// The checker and the reports use it, and no solver does.
//
// It keeps a maximum flow in a network of three layers, in which only the last has capacities:
//
//	demand → each pool that names it → each supply in that pool
//
// Demands that are in the same pools share a node, and so do supplies. One further pool holds all the supply, and takes
// the demand that no pool names. The network is therefore no larger than the lists of the pools.
package transport

import (
	"slices"

	"github.com/resall/resall/internal/work"
)

// A Graph is the network without any amounts. It is not changed once it is built. Its first nodes are the pools, in their
// order, and then comes the pool of all supply.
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
	region  int32   // the nodes that are connected to it have the same
}

type edge struct{ from, to int32 }

// NewGraph returns the graph of so many supplies and demands, given those of each pool. It is of no use if m stops.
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
	for pool := 0; pool <= g.pools && m.Spend(16*len(g.nodes[pool].out)); pool++ {
		slices.SortStableFunc(g.nodes[pool].out, func(a, b int32) int { return len(g.nodes[g.edges[a].to].in) - len(g.nodes[g.edges[b].to].in) })
	}
	g.findRegions(m)
	return g
}

// addNodes adds a node for each set of pools that some of n elements are in. It returns the node of each element, and the
// pools of each new node.
func (g *Graph) addNodes(m *work.Meter, n int, members [][]int) (nodeOf []int32, pools [][]int32) {
	// The sets make a trie, in which each is its parent and one more pool. The root is the empty set.
	type set struct{ parent, pool, child, node int32 }
	trie, nodeOf := []set{{pool: -1}}, make([]int32, n)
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
			own.node, g.nodes, pools = int32(len(g.nodes)), append(g.nodes, node{}), append(pools, list)
		}
		nodeOf[i] = own.node
	}
	return nodeOf, pools
}

func (g *Graph) addEdge(from, to int32) {
	e := int32(len(g.edges))
	g.edges, g.nodes[from].out, g.nodes[to].in = append(g.edges, edge{from, to}), append(g.nodes[from].out, e), append(g.nodes[to].in, e)
}

// findRegions numbers the connected parts of the graph from 1.
func (g *Graph) findRegions(m *work.Meter) {
	var stack []int32
	for first := range g.nodes {
		if g.nodes[first].region > 0 {
			continue
		}
		g.regions++
		for stack = append(stack, int32(first)); len(stack) > 0 && m.Spend(4); {
			n := &g.nodes[stack[len(stack)-1]]
			if stack = stack[:len(stack)-1]; n.region == 0 {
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
