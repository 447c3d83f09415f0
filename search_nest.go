package resall

import "math"

// A nest is a set of columns in which any two are nested or disjoint. They form a
// forest, and with all other columns held fixed, a dynamic programme over it finds
// their best numbers of copies. It is the paper's SLRA table with heights that add
// up: the state is the change in supply from a column's ancestors.
type nest struct {
	members []member // in the cover's order, so parents come first
	stack   []int32  // the members that span the last one offered
	layers  []layer
	arena   stairs
	next    int   // the member that solve is at
	reach   int64 // no state is further from 0
	work    int
}

const (
	// deepestNest bounds the recursion; so many ancestors already give every state.
	deepestNest = 256
	// combColumns is the most columns offered to one nest, which bounds its memory
	// and the time between looks at the context.
	combColumns = 16_000
)

// comb improves the plan by nests drawn at random.
func (w *walker) comb() {
	const (
		// A job gives way to most resources that it crosses: they decide more.
		dropPriority = 0.3
		// Columns that draw less are left out, which saves more time than it loses.
		leastPriority = 0.02
	)
	w.nest.reach = w.c.cols[w.pick(w.all())].size + w.c.cols[w.pick(w.all())].size
	first, last := 0, len(w.x)
	for first < last && w.m.err == nil {
		end := min(first+combColumns-w.rng.IntN(combColumns/2), last)
		for j := first; j < end; j++ {
			priority := w.rng.Float32()
			if w.x[j] == 0 {
				priority *= w.appeal[j]
			}
			if priority < leastPriority {
				continue
			}
			if w.c.cols[j].drop {
				priority *= dropPriority
			}
			w.nest.offer(j, w.c.cols[j].span, priority)
		}
		w.m.spend(8 * (end - first))
		w.solveNest()
		first = end
	}
	w.m.spend(64)
}

// A member is a column that may be in the nest.
type member struct {
	lo, hi   int32
	col      int32
	priority float32 // of two that cross, the higher stays; negative once out
	end      int32   // the member after its descendants
	first    int32   // its layers
	last     int32
}

// A layer is one choice about a member: to change it by some copies or not.
type layer struct {
	copies int64
	cost   float64
	below  stair // of all that the choice is above
}

// offer adds a column to the nest, unless it crosses one of higher priority.
// Columns must be offered in the cover's order.
func (n *nest) offer(j int, on span, priority float32) {
	top := len(n.stack)
	for top > 0 && int(n.members[n.stack[top-1]].hi) <= on.lo {
		top--
	}
	n.stack = n.stack[:top]
	for ; top > 0 && int(n.members[n.stack[top-1]].hi) < on.hi; top-- {
		if n.members[n.stack[top-1]].priority >= priority {
			return
		}
	}
	if top == deepestNest {
		return
	}
	for _, i := range n.stack[top:] {
		n.members[i].priority = -1
	}
	n.stack = append(n.stack[:top], int32(len(n.members)))
	n.members = append(n.members, member{lo: int32(on.lo), hi: int32(on.hi), col: int32(j), priority: priority})
}

// solveNest sets the members of the nest to their best copies, tree by tree, and
// empties it.
func (w *walker) solveNest() {
	n := &w.nest
	live := n.members[:0]
	for _, mb := range n.members {
		if mb.priority >= 0 {
			live = append(live, mb)
		}
	}
	n.members = live
	for n.next = 0; n.next < len(live) && w.m.spend(2*n.work); {
		n.work, n.layers, n.arena.treads = 0, n.layers[:0], n.arena.treads[:0]
		root := n.next
		if cost, ok := w.solve(band{}).at(0); ok && cost < -w.noise {
			w.adopt(root, 0)
		}
	}
	n.members, n.stack = n.members[:0], n.stack[:0]
}

// solve returns the stair of the next member and its descendants.
func (w *walker) solve(outer band) stair {
	n := &w.nest
	mb := &n.members[n.next]
	n.next++
	col := &w.c.cols[mb.col]
	most := n.reach/col.size + 1
	up, down := min(col.limit-w.x[mb.col], most), min(w.x[mb.col], most)
	inner := band{max(outer.lo-down*col.size, min(-n.reach, outer.lo)), min(outer.hi+up*col.size, max(n.reach, outer.hi))}
	up, down = min(up, ceilDiv(inner.hi-outer.lo, col.size)), min(down, (outer.hi-inner.lo)/col.size)

	// The rows that no child spans set a floor under the supply.
	floor, row := inner.lo, mb.lo
	var s stair
	joined := false
	for {
		end, more := mb.hi, n.next < len(n.members) && n.members[n.next].lo < mb.hi
		if more {
			end = n.members[n.next].lo
		}
		for _, surplus := range w.surplus[row:end] {
			floor = max(floor, -surplus)
		}
		n.work += 8 + int(end-row)/2
		if !more {
			break
		}
		row = n.members[n.next].hi
		child := w.solve(band{floor, inner.hi})
		if joined {
			child = n.arena.thin(n.arena.both(s, child))
			n.work += 2 * len(child)
		}
		s, joined = child, true
	}
	if own := (stair{{need: floor}}); !joined {
		s = n.arena.keep(append(n.arena.reserve(1), own...))
	} else if len(s) > 0 && s[0].need < floor {
		s = n.arena.both(s, own)
	}

	mb.end, mb.first = int32(n.next), int32(len(n.layers))
	price := w.price(int(mb.col))
	if len(s) > 0 {
		up = min(up, ceilDiv(max(s[len(s)-1].need-outer.lo, 0), col.size))
		down = min(down, max(outer.hi-s[0].need, 0)/col.size)
		s = n.vary(s, col.size, price, up, band{outer.lo - down*col.size, outer.hi})
		s = n.vary(s, -col.size, -price, down, outer)
	}
	mb.last = int32(len(n.layers))
	return s
}

// vary adds the layers that change a column by up to most copies, in bundles
// that double, for supply from outside within a band.
func (n *nest) vary(s stair, size int64, price float64, most int64, in band) stair {
	const finest = 32 // the smallest bundle is at least this part of the most
	for copies := max(most/finest, 1); most > 0; copies *= 2 {
		copies = min(copies, most)
		most -= copies
		l := layer{copies, float64(copies) * price, s}
		if size < 0 {
			l.copies = -copies
		}
		n.layers = append(n.layers, l)
		n.work += 8 + 4*len(s)
		s = n.arena.thin(n.arena.either(s, copies*size, l.cost, band{in.lo + min(most*size, 0), in.hi + max(most*size, 0)}))
	}
	return s
}

// adopt makes the best choices for a member and its descendants, given the
// change in supply from its ancestors.
func (w *walker) adopt(at int, supply int64) {
	n := &w.nest
	mb := &n.members[at]
	size, change := w.c.cols[mb.col].size, int64(0)
	for i := mb.last - 1; i >= mb.first; i-- {
		l := &n.layers[i]
		stay, ok := l.below.at(supply)
		if !ok {
			stay = math.Inf(1)
		}
		if move, ok := l.below.at(supply + l.copies*size); ok && move+l.cost < stay {
			change += l.copies
			supply += l.copies * size
		}
	}
	w.x[mb.col] += change
	n.work += 4 + 4*int(mb.last-mb.first)
	row := mb.lo
	for child := at + 1; child < int(mb.end); child = int(n.members[child].end) {
		w.ease(span{int(row), int(n.members[child].lo)}, supply)
		w.adopt(child, supply)
		row = n.members[child].hi
	}
	w.ease(span{int(row), int(mb.hi)}, supply)
}
