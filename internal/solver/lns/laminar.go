package lns

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
)

// A family is a laminar family of columns: any two are nested or disjoint. With all other
// columns held, a dynamic programme over its containment trees improves their copies. It
// is the paper's SLRA table with heights that add up: the state is the change in supply
// from a column's ancestors. It is exact only while that change stays within reach and no
// Pareto list is thinned; it never makes the plan worse.
type family struct {
	members []member // in the cover's order, so parents come first
	stack   []int32  // the members that span the last one added
	layers  []layer
	arena   arena
	next    int   // the member that solve is at
	reach   int64 // no state is further from 0
	units   int   // the work that has not been spent yet
}

const (
	// maxDepth bounds the recursion. A column with that many ancestors already gets every state.
	maxDepth = 256
	// maxFamily is the most columns added to one family, which bounds its memory
	// and the time between looks at the context.
	maxFamily = 16_000
)

// OptimiseLaminar improves the plan by laminar families drawn at random.
func (w *Search) OptimiseLaminar() {
	const (
		// A job gives way to most resources that it crosses: they decide more.
		dropPriority = 0.3
		// Columns that draw less are left out, which saves more time than it loses.
		leastPriority = 0.02
	)
	w.family.reach = w.c.Cols[w.pick(w.all())].Size + w.c.Cols[w.pick(w.all())].Size
	first, last := 0, len(w.x)
	for first < last && w.m.Err() == nil {
		end := min(first+maxFamily-w.rng.IntN(maxFamily/2), last)
		for j := first; j < end; j++ {
			priority := w.rng.Float32()
			if w.x[j] == 0 {
				priority *= w.score[j]
			}
			if priority < leastPriority || w.c.Cols[j].Shape != nil {
				continue
			}
			if w.c.Cols[j].Drop {
				priority *= dropPriority
			}
			w.family.add(j, w.c.Cols[j].Span, priority)
		}
		w.m.Spend(8 * (end - first))
		w.solveFamily()
		first = end
	}
	w.m.Spend(64)
}

// A member is a column that may be in the family.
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
	below  paretoList // of all that the choice is above
}

// add adds a column to the family, unless it crosses one of higher priority.
// Columns must be added in the cover's order.
func (n *family) add(j int, on interval.Span, priority float32) {
	top := len(n.stack)
	for top > 0 && int(n.members[n.stack[top-1]].hi) <= on.Lo {
		top--
	}
	n.stack = n.stack[:top]
	for ; top > 0 && int(n.members[n.stack[top-1]].hi) < on.Hi; top-- {
		if n.members[n.stack[top-1]].priority >= priority {
			return
		}
	}
	if top == maxDepth {
		return
	}
	for _, i := range n.stack[top:] {
		n.members[i].priority = -1
	}
	n.stack = append(n.stack[:top], int32(len(n.members)))
	n.members = append(n.members, member{lo: int32(on.Lo), hi: int32(on.Hi), col: int32(j), priority: priority})
}

// solveFamily sets the members of the family to their best copies, tree by tree, and
// empties it.
func (w *Search) solveFamily() {
	n := &w.family
	live := n.members[:0]
	for _, mb := range n.members {
		if mb.priority >= 0 {
			live = append(live, mb)
		}
	}
	n.members = live
	for n.next = 0; n.next < len(live) && w.m.Spend(2*n.units); {
		n.units = 0
		n.layers = n.layers[:0]
		n.arena.labels = n.arena.labels[:0]
		root := n.next
		if cost, ok := w.solve(band{}).at(0); ok && cost < -w.noise {
			w.adopt(root, 0)
		}
	}
	n.members, n.stack = n.members[:0], n.stack[:0]
}

// solve returns the Pareto list of the next member and its descendants.
func (w *Search) solve(outer band) paretoList {
	n := &w.family
	mb := &n.members[n.next]
	n.next++
	col := &w.c.Cols[mb.col]
	most := n.reach/col.Size + 1
	up, down := min(col.Limit-w.x[mb.col], most), min(w.x[mb.col], most)
	inner := band{
		lo: max(outer.lo-down*col.Size, min(-n.reach, outer.lo)),
		hi: min(outer.hi+up*col.Size, max(n.reach, outer.hi)),
	}
	up = min(up, arith.CeilDiv(inner.hi-outer.lo, col.Size))
	down = min(down, (outer.hi-inner.lo)/col.Size)

	// The rows that no child spans set a floor under the supply.
	floor, row := inner.lo, mb.lo
	var s paretoList
	joined := false
	for {
		end, more := mb.hi, n.next < len(n.members) && n.members[n.next].lo < mb.hi
		if more {
			end = n.members[n.next].lo
		}
		for _, surplus := range w.surplus[row:end] {
			floor = max(floor, -surplus)
		}
		n.units += 8 + int(end-row)/2
		if !more {
			break
		}
		row = n.members[n.next].hi
		child := w.solve(band{floor, inner.hi})
		if joined {
			child = n.arena.thin(n.arena.both(s, child))
			n.units += 2 * len(child)
		}
		s, joined = child, true
	}
	if own := (paretoList{{need: floor}}); !joined {
		s = n.arena.keep(append(n.arena.reserve(1), own...))
	} else if len(s) > 0 && s[0].need < floor {
		s = n.arena.both(s, own)
	}

	mb.end, mb.first = int32(n.next), int32(len(n.layers))
	price := col.Lagrangian(w.multiplier)
	if len(s) > 0 {
		up = min(up, arith.CeilDiv(max(s[len(s)-1].need-outer.lo, 0), col.Size))
		down = min(down, max(outer.hi-s[0].need, 0)/col.Size)
		s = n.vary(s, col.Size, price, up, band{outer.lo - down*col.Size, outer.hi})
		s = n.vary(s, -col.Size, -price, down, outer)
	}
	mb.last = int32(len(n.layers))
	return s
}

// vary adds the layers that change a column by up to most copies, in bundles
// that double, for supply from outside within a band.
func (n *family) vary(s paretoList, size int64, price float64, most int64, in band) paretoList {
	const finest = 32 // The smallest bundle is at least most/finest copies, which keeps the layers few.
	for copies := max(most/finest, 1); most > 0; copies *= 2 {
		copies = min(copies, most)
		most -= copies
		l := layer{copies, float64(copies) * price, s}
		if size < 0 {
			l.copies = -copies
		}
		n.layers = append(n.layers, l)
		n.units += 8 + 4*len(s)
		// The band is wider by what the bundles to come can still change.
		wider := band{in.lo + min(most*size, 0), in.hi + max(most*size, 0)}
		s = n.arena.thin(n.arena.either(s, copies*size, l.cost, wider))
	}
	return s
}

// adopt makes the best choices for a member and its descendants, given the
// change in supply from its ancestors.
func (w *Search) adopt(at int, supply int64) {
	n := &w.family
	mb := &n.members[at]
	size, change := w.c.Cols[mb.col].Size, int64(0)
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
	n.units += 4 + 4*int(mb.last-mb.first)
	row := mb.lo
	for child := at + 1; child < int(mb.end); child = int(n.members[child].end) {
		w.addSupply(interval.Span{Lo: int(row), Hi: int(n.members[child].lo)}, supply)
		w.adopt(child, supply)
		row = n.members[child].hi
	}
	w.addSupply(interval.Span{Lo: int(row), Hi: int(mb.hi)}, supply)
}
