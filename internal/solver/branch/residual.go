package branch

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A residualFlow keeps a flow of least cost through changes of bounds, by successive shortest paths.
// The network is that of package flow.
//
// A change costs a search of the nodes nearby, where the simplex method would pass over all arcs. So
// this suits the many small steps of [Improve] on a few hundred columns. Its costs are rounded, and it
// proves nothing.
//
// The zero value is ready to be loaded, and keeps its memory from one problem to the next.
type residualFlow struct {
	c     *cover.Problem
	unit  float64 // of cost
	first []int32 // the edges out of node v are edges[first[v]:first[v+1]]
	edges []edge
	ahead []int32 // the edge of each column that adds to its flow

	state                   []int64 // the memory of the next three, so that one copy saves them
	residual, lo, potential []int64 // of each edge, column and node
	cost                    float64

	excess  []int64
	sources []int32 // the nodes that may have an excess

	// For a search of shortest paths.
	distance         []int64 // of each node; unreached between searches
	by               []int32 // the edge that leads to each node
	reached, settled []int32
	heap             order.Heap
}

// An edge is one direction of an arc.
type edge struct {
	to, reverse int32
	cost        int64
}

const (
	// costUnits make the cost of the dearest arc. That leaves room to add up a million of them.
	costUnits = 1 << 40
	// unreached is the distance of a node to which no path has been found.
	unreached = math.MaxInt64
)

// load starts on a presolved problem that is not general and has no side constraint, with no flow.
func (f *residualFlow) load(m *work.Meter, c *cover.Problem) {
	const leastUnit = 0x1p-1000 // This keeps the unit a normal float64, even if nothing has a price.
	cols, rows := len(c.Cols), len(c.Need)
	f.c, f.cost, f.unit = c, c.Base, leastUnit
	f.first = work.Resized(f.first, rows+3)
	f.edges = work.Resized(f.edges, 2*(cols+rows))
	f.ahead = work.Resized(f.ahead, cols)
	f.excess = work.Resized(f.excess, rows+1)
	f.distance = work.Resized(f.distance, rows+1)
	f.by = work.Resized(f.by, rows+1)
	f.state = work.Resized(f.state, len(f.edges)+cols+rows+1)
	f.residual = f.state[:len(f.edges)]
	f.lo = f.state[len(f.edges):][:cols]
	f.potential = f.state[len(f.edges)+cols:]
	// For each node, next first counts its edges, and then says where its next edge goes. Once all are
	// placed that is where the following node's edges start, which is what first must hold.
	next := f.first[1:]
	for j := range c.Cols {
		col := &c.Cols[j]
		next[col.Lo+1]++
		next[col.Hi+1]++
		f.unit = max(f.unit, col.Price/float64(col.Size)/costUnits)
	}
	for t := range rows + 1 {
		next[t+1] += next[t] + int32(min(t, 1)+min(rows-t, 1))
		f.distance[t] = unreached
	}
	add := func(from, to int, capacity, cost int64) int32 {
		e, reverse := next[from], next[to]
		next[from], next[to] = e+1, reverse+1
		f.edges[e] = edge{int32(to), reverse, cost}
		f.edges[reverse] = edge{int32(from), e, -cost}
		f.residual[e] = capacity
		return e
	}
	for t, need := range c.Need {
		add(t+1, t, math.MaxInt64/2, 0)
		f.excess[t] += need
		f.excess[t+1] -= need
	}
	for j := range c.Cols {
		col := &c.Cols[j]
		f.ahead[j] = add(col.Lo, col.Hi, col.Limit*col.Size, int64(col.Price/float64(col.Size)/f.unit))
	}
	f.fillValleys()
	f.sources = f.sources[:0]
	for v, excess := range slices.Backward(f.excess) {
		if excess > 0 {
			f.sources = append(f.sources, int32(v))
		}
	}
	m.Spend(12 * (cols + rows))
}

// fillValleys gives each row between two higher ones the surplus up to the lower of those, which is
// free. There is then about one path to find for each unit of the peak, and not one for each row.
func (f *residualFlow) fillValleys() {
	need := f.c.Need
	var left, right int64
	for lo, hi := 0, len(need)-1; lo <= hi; {
		left, right = max(left, need[lo]), max(right, need[hi])
		t := lo
		if left <= right {
			lo++
		} else {
			t, hi = hi, hi-1
		}
		f.send(f.first[t+1], min(left, right)-need[t])
	}
}

// totalCost returns the cost of the flow, if it is balanced, and else no more than the cost that it
// will have then.
func (f *residualFlow) totalCost() float64 { return f.cost }

// carried returns the lower bound of column j in copies, and its flow above that.
func (f *residualFlow) carried(j int) (lo, flow int64) {
	return f.lo[j], f.residual[f.edges[f.ahead[j]].reverse]
}

// bounds returns the fewest and the most copies that column j can still have.
func (f *residualFlow) bounds(j int) (lo, hi int64) {
	e := f.ahead[j]
	return f.lo[j], f.lo[j] + (f.residual[e]+f.residual[f.edges[e].reverse])/f.c.Cols[j].Size
}

// tail returns the node that an edge leaves.
func (f *residualFlow) tail(e int32) int32 { return f.edges[f.edges[e].reverse].to }

// send sends flow along an edge, which leaves an excess at its head.
func (f *residualFlow) send(e int32, amount int64) {
	back := f.edges[e].reverse
	f.residual[e] -= amount
	f.residual[back] += amount
	f.excess[f.edges[back].to] -= amount
	f.excess[f.edges[e].to] += amount
}

// push is send for a flow that is to be balanced.
func (f *residualFlow) push(e int32, amount int64) {
	f.send(e, amount)
	f.cost += float64(amount) * float64(f.edges[e].cost+f.potential[f.tail(e)]-f.potential[f.edges[e].to]) * f.unit
	f.sources = append(f.sources, f.edges[e].to)
}

// atLeast raises the lower bound of column j to some copies within its bounds.
func (f *residualFlow) atLeast(j int, copies int64) {
	e := f.ahead[j]
	back, raise := f.edges[e].reverse, (copies-f.lo[j])*f.c.Cols[j].Size
	if lack := raise - f.residual[back]; lack > 0 {
		f.push(e, lack)
	}
	f.lo[j] = copies
	f.residual[back] -= raise
}

// atMost lowers the upper bound of column j to some copies within its bounds.
func (f *residualFlow) atMost(j int, copies int64) {
	e := f.ahead[j]
	back, most := f.edges[e].reverse, (copies-f.lo[j])*f.c.Cols[j].Size
	if over := f.residual[back] - most; over > 0 {
		f.push(back, over)
	}
	f.residual[e] = most - f.residual[back]
}

// fix holds at its bound each column for which one copy more or less would add at least gap to the cost.
func (f *residualFlow) fix(m *work.Meter, gap float64) {
	gap /= f.unit
	for j, e := range f.ahead {
		back := f.edges[e].reverse
		if f.residual[e] == 0 && f.residual[back] == 0 {
			continue
		}
		col := &f.c.Cols[j]
		switch change := float64(f.potential[col.Lo]-f.potential[col.Hi]+f.edges[e].cost) * float64(col.Size); {
		case change >= gap:
			f.residual[e] = 0
		case -change >= gap:
			f.lo[j] += f.residual[back] / col.Size
			f.residual[back] = 0
		}
	}
	m.Spend(2 * len(f.ahead))
}

// balance sends every excess to a deficit. It reports false if there is no path, if the cost reaches a
// cutoff, or once m's work passes until.
func (f *residualFlow) balance(m *work.Meter, cutoff float64, until int64) bool {
	for len(f.sources) > 0 {
		source := f.sources[len(f.sources)-1]
		if f.excess[source] <= 0 {
			f.sources = f.sources[:len(f.sources)-1]
			continue
		}
		sink := f.search(m, source, (cutoff-f.cost)/f.unit)
		if sink < 0 || m.Err() != nil || m.Work() > until {
			return false
		}
		amount := min(f.excess[source], -f.excess[sink])
		for v := sink; v != source; v = f.tail(f.by[v]) {
			amount = min(amount, f.residual[f.by[v]])
		}
		for v := sink; v != source; v = f.tail(f.by[v]) {
			f.send(f.by[v], amount)
		}
	}
	return f.cost < cutoff
}

// search returns the deficit nearest to a source by Dijkstra's method, and moves the potentials so that the
// path to it costs nothing. It returns -1 if there is none within the given distance.
func (f *residualFlow) search(m *work.Meter, source int32, furthest float64) (sink int32) {
	distances, potential := f.distance, f.potential
	distances[source], sink, f.heap = 0, -1, f.heap[:0]
	reached, settled := f.reached[:0], f.settled[:0]
	reached = append(reached, source)
	settled = append(settled, source)
	steps := 0
	distance := int64(0)
	limit := int64(min(max(furthest, 0), unreached/2)) + 1
	// Most edges on the way cost nothing. Their heads are settled at once, breadth first.
	for at := 0; distance < limit; at++ {
		for at == len(settled) && len(f.heap) > 0 && int64(f.heap[0].Key) < limit {
			if next := f.heap.Pop(); distances[next.Index] == int64(next.Key) {
				settled = append(settled, int32(next.Index))
				distance = int64(next.Key)
			}
			steps += 8
		}
		if at == len(settled) {
			break
		}
		v := settled[at]
		first, from := f.first[v], distance+potential[v]
		residual := f.residual[first:f.first[v+1]]
		for i, e := range f.edges[first:][:len(residual)] {
			// An edge without room is as long as can be, which saves an unpredictable branch.
			further := (from + e.cost - potential[e.to] | (residual[i]-1)>>63) & unreached
			if further >= distances[e.to] || further >= limit {
				continue
			}
			distances[e.to] = further
			f.by[e.to] = first + int32(i)
			reached = append(reached, e.to)
			switch {
			case f.excess[e.to] < 0:
				sink, limit = e.to, further
			case further == distance:
				settled = append(settled, e.to)
			default:
				f.heap.Push(order.Item{Key: uint64(further), Index: int(e.to)})
				steps += 4
			}
		}
		steps += 6 + len(residual)
	}
	for i := 0; i < len(settled) && sink >= 0 && limit > 0; i++ {
		v := settled[i]
		potential[v] -= limit - distances[v]
		if f.excess[v] > 0 {
			f.cost += float64(limit-distances[v]) * float64(f.excess[v]) * f.unit
		}
	}
	for _, v := range reached {
		distances[v] = unreached
	}
	f.reached, f.settled = reached, settled
	m.Spend(steps + len(reached))
	return sink
}

// stateSize returns the length of a saved state.
func (f *residualFlow) stateSize() int { return len(f.state) + 1 }

// save copies the flow, which must be balanced, and its bounds.
func (f *residualFlow) save(m *work.Meter, state []int64) {
	state[copy(state, f.state)] = int64(math.Float64bits(f.cost))
	m.Spend(len(f.state) / 8)
}

// restore goes back to a state that was saved since the problem was loaded.
func (f *residualFlow) restore(m *work.Meter, state []int64) {
	f.cost, f.sources = math.Float64frombits(uint64(state[copy(f.state, state)])), f.sources[:0]
	clear(f.excess)
	m.Spend(len(f.state) / 8)
}
