package transport

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A Flow is the amounts on a Graph at one instant. The caller changes the supply and the
// demand, and then calls Divide. Firm demand is served first, and keeps its place while it
// can. Optional demand is served afresh, the highest rank first.
type Flow struct {
	*Graph
	m      *work.Meter
	onEdge []int64
	state  []state // of each node
	// LeftOut, unless it is nil, is told of each change in how much optional demand of a rank is not served.
	LeftOut func(rank int32, change int64)

	short, left int64   // the firm and the optional demand that are not served
	waiting     []int32 // the demand nodes whose firm demand may be short
	shrunk      []int32 // the supply nodes that may be overdrawn
	changed     []int32 // the nodes whose Load may have changed

	claims  map[claimKey]*claim
	claimed [][]*claim // of each region
	stale   []int32    // the regions that have claims and have changed
	isStale []bool

	search int64   // the number of the search in hand
	round  int64   // the number of the first search of this Divide
	queue  []int32 // the nodes that the search has reached
}

// A state is the amounts at a node, and its marks.
type state struct {
	capacity arith.Int128 // of supply
	firm     int64        // of demand
	load     int64        // what is used of supply, or served of demand

	seen   int64 // the last search that reached it
	failed int64 // the last search that reached it and found no spare capacity
	via    int32 // the edge by which that search came

	waiting, changed bool
}

type claimKey struct{ node, rank int32 }

// A claim is the optional demand of one rank at a node.
type claim struct {
	claimKey
	amount, served, left int64
}

// NewFlow returns a flow with no supply and no demand. Its results are of no use once m has stopped.
func (g *Graph) NewFlow(m *work.Meter) *Flow {
	return &Flow{
		Graph:   g,
		m:       m,
		onEdge:  make([]int64, len(g.edges)),
		state:   make([]state, len(g.nodes)),
		claims:  map[claimKey]*claim{},
		claimed: make([][]*claim, g.regions+1),
		isStale: make([]bool, g.regions+1),
	}
}

// AddSupply adds capacity of either sign.
func (f *Flow) AddSupply(supply int, amount int64) {
	n := f.supply[supply]
	f.state[n].capacity.Add(amount)
	if amount < 0 {
		f.shrunk = append(f.shrunk, n)
	}
	f.touch(n)
}

// AddFirm adds firm demand of either sign.
func (f *Flow) AddFirm(demand int, amount int64) {
	n := f.demand[demand]
	f.state[n].firm += amount
	f.wait(n)
}

// AddOptional adds optional demand of either sign, at a rank.
func (f *Flow) AddOptional(demand int, rank int32, amount int64) {
	key := claimKey{f.demand[demand], rank}
	c := f.claims[key]
	if c == nil {
		region := f.nodes[key.node].region
		c = &claim{claimKey: key}
		f.claims[key] = c
		f.claimed[region] = append(f.claimed[region], c)
	}
	c.amount += amount
	f.touch(key.node)
}

// touch notes that the optional demand around a node has to be served afresh.
func (f *Flow) touch(n int32) {
	if region := f.nodes[n].region; len(f.claimed[region]) > 0 && !f.isStale[region] {
		f.isStale[region] = true
		f.stale = append(f.stale, region)
	}
}

// wait notes that the firm demand of a node has to be served at the next Divide.
func (f *Flow) wait(n int32) {
	if !f.state[n].waiting {
		f.state[n].waiting = true
		f.waiting = append(f.waiting, n)
	}
}

// Divide serves all that can be served. It returns the firm and the optional demand that are not.
func (f *Flow) Divide() (short, left int64) {
	f.round = f.search + 1
	for _, n := range f.waiting {
		f.touch(n)
	}
	for _, region := range f.stale {
		for _, c := range f.claimed[region] {
			f.release(c.node, c.served, true)
		}
	}
	for _, n := range f.waiting {
		f.release(n, f.state[n].load-f.state[n].firm, true)
	}
	for _, n := range f.shrunk {
		f.release(n, -f.spare(n), false)
	}
	f.shrunk = f.shrunk[:0]
	f.serveFirm()
	for _, region := range f.stale {
		f.serveClaims(region)
		f.isStale[region] = false
	}
	f.stale = f.stale[:0]
	return f.short, f.left
}

// serveFirm serves the waiting nodes. Those that stay short go on waiting.
func (f *Flow) serveFirm() {
	f.short = 0
	f.waiting = slices.DeleteFunc(f.waiting, func(n int32) bool {
		s := &f.state[n]
		short := f.serve(n, s.firm-s.load)
		f.short += short
		s.waiting = short > 0
		return short == 0
	})
}

// serveClaims serves the optional demand of a region, none of which is served yet, and
// forgets the claims that have ended.
func (f *Flow) serveClaims(region int32) {
	claims := f.claimed[region]
	f.m.Spend(8 * len(claims))
	slices.SortFunc(claims, func(a, b *claim) int {
		return cmp.Or(cmp.Compare(b.rank, a.rank), cmp.Compare(a.node, b.node))
	})
	f.claimed[region] = slices.DeleteFunc(claims, func(c *claim) bool {
		f.leave(c, f.serve(c.node, c.amount))
		if c.amount == 0 {
			delete(f.claims, c.claimKey)
		}
		return c.amount == 0
	})
}

// leave records how much of a claim is not served.
func (f *Flow) leave(c *claim, left int64) {
	if f.LeftOut != nil && left != c.left {
		f.LeftOut(c.rank, left-c.left)
	}
	f.left += left - c.left
	c.served = c.amount - left
	c.left = left
}

// Withhold leaves out a further amount of the optional demand, the lowest rank first, until the next Divide.
func (f *Flow) Withhold(amount int64) {
	if amount <= 0 {
		return
	}
	claims := slices.Concat(f.claimed...)
	f.m.Spend(len(f.claimed) + 16*len(claims))
	slices.SortStableFunc(claims, func(a, b *claim) int { return cmp.Compare(a.rank, b.rank) })
	for _, c := range claims {
		step := min(amount, c.served)
		f.release(c.node, step, true)
		f.leave(c, c.left+step)
		f.touch(c.node)
		amount -= step
	}
}

// spare returns the capacity of a supply node that is not used. It is negative if the node is overdrawn.
func (f *Flow) spare(n int32) int64 {
	return f.state[n].capacity.AtMost(2*arith.MaxAmount) - f.state[n].load
}

func (f *Flow) addLoad(n int32, amount int64) {
	s := &f.state[n]
	s.load += amount
	if !s.changed {
		s.changed = true
		f.changed = append(f.changed, n)
	}
}

// release takes an amount, if it is positive, off the flow that leaves a demand node, or
// else that enters a supply node.
func (f *Flow) release(n int32, amount int64, ofDemand bool) {
	if amount > 0 {
		f.addLoad(n, -amount)
		f.drain(n, amount, ofDemand)
	}
}

// drain carries a release on from a node, forwards or backwards, to the far layer.
func (f *Flow) drain(n int32, amount int64, forwards bool) {
	edges := f.nodes[n].in
	if forwards {
		edges = f.nodes[n].out
	}
	if len(edges) == 0 {
		f.addLoad(n, -amount)
		if !forwards {
			f.wait(n)
		}
		return
	}
	for at := len(edges) - 1; amount > 0; at-- {
		f.m.Spend(1)
		e := edges[at]
		if step := min(amount, f.onEdge[e]); step > 0 {
			f.onEdge[e] -= step
			amount -= step
			otherEnd := f.edges[e].from + f.edges[e].to - n
			f.drain(otherEnd, step, forwards)
		}
	}
}

// serve sends as much as it can of an amount from a demand node, along shortest augmenting paths, and returns the rest.
func (f *Flow) serve(source int32, amount int64) int64 {
	for amount > 0 && f.state[source].failed < f.round && f.m.Err() == nil {
		sink := f.findSpare(source)
		if sink < 0 {
			// Nothing that follows in this Divide can make room behind these nodes, so later searches pass them over.
			for _, n := range f.queue {
				f.state[n].failed = f.search
			}
			break
		}
		step := min(amount, f.spare(sink))
		f.eachOnPath(source, sink, func(e int32, sign int64) {
			if sign < 0 {
				step = min(step, f.onEdge[e])
			}
		})
		f.eachOnPath(source, sink, func(e int32, sign int64) { f.onEdge[e] += sign * step })
		f.addLoad(source, step)
		f.addLoad(sink, step)
		amount -= step
	}
	return amount
}

// eachOnPath visits the edges by which the last search came to a sink, with 1 for those that
// it followed and -1 for those that it went against.
func (f *Flow) eachOnPath(source, sink int32, visit func(e int32, sign int64)) {
	for n := sink; n != source; {
		e := f.state[n].via
		if f.edges[e].to == n {
			visit(e, 1)
			n = f.edges[e].from
		} else {
			visit(e, -1)
			n = f.edges[e].to
		}
	}
}

// findSpare searches the residual network breadth first, and returns a supply node with spare capacity, or -1.
func (f *Flow) findSpare(source int32) int32 {
	f.search++
	f.queue = append(f.queue[:0], source)
	f.state[source].seen = f.search
	reach := func(n, via int32) bool {
		s := &f.state[n]
		if s.seen == f.search || s.failed >= f.round {
			return false
		}
		s.seen, s.via = f.search, via
		f.queue = append(f.queue, n)
		return true
	}
	for next := 0; next < len(f.queue); {
		n := &f.nodes[f.queue[next]]
		next++
		f.m.Spend(2 + len(n.out) + len(n.in))
		for _, e := range n.out {
			to := f.edges[e].to
			if !reach(to, e) {
				continue
			}
			if len(f.nodes[to].out) == 0 && f.spare(to) > 0 {
				return to
			}
		}
		for _, e := range n.in {
			if f.onEdge[e] > 0 {
				reach(f.edges[e].from, e)
			}
		}
	}
	return -1
}

// ShortPools returns, in ascending order, the pools that are short together: those whose demand competes for capacity
// that cannot serve all of it. The pools of optional demand count only if all firm demand is served.
func (f *Flow) ShortPools() (pools []int) {
	f.round = f.search + 1
	sources := slices.Clone(f.waiting)
	for _, c := range slices.Concat(f.claimed...) {
		if f.short == 0 && c.left > 0 {
			sources = append(sources, c.node)
		}
	}
	for _, source := range sources {
		f.findSpare(source)
		for _, n := range f.queue {
			f.state[n].failed = f.search
			if int(n) > f.pools && !f.IsSupply(int(n)) {
				f.EachPool(int(n), func(pool int) { pools = append(pools, pool) })
			}
		}
	}
	slices.Sort(pools)
	return slices.Compact(pools)
}

// Load returns what is used of a supply node, or served of a demand node.
func (f *Flow) Load(n int) int64 { return f.state[n].load }

// EachChanged calls visit for each node whose Load may have changed since the last call.
func (f *Flow) EachChanged(visit func(n int)) {
	for _, n := range f.changed {
		f.state[n].changed = false
		visit(int(n))
	}
	f.changed = f.changed[:0]
}
