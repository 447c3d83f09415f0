package dualtree

import (
	"cmp"
	"math"

	"github.com/resall/resall/internal/solver/vector"
	"github.com/resall/resall/internal/work"
)

// An ascent is one pass of block coordinate ascent over a tree.
type ascent struct {
	*tables
	m        *work.Meter
	backward bool
	optimum  int64 // of the tree, as the prices stand
}

// ascend shifts price between each piece of the loaded tree and its bundle's pool,
// so that the pieces of a bundle come to the same min-marginal. The tables stay filled.
func (w *tables) ascend(m *work.Meter, backward bool) {
	for i := range w.t.bundles {
		w.t.bundles[i].least, w.t.bundles[i].most = math.MaxInt64, math.MinInt64
	}
	if len(w.t.cells) > 0 && m.Spend(4*len(w.t.bundles)) {
		s := ascent{w, m, backward, w.table(w.t.top(w.t.root()))[0]}
		s.visit(w.t.root(), []int64{0}, 0)
	}
}

// scratch returns a table of n entries at a place in the stack.
func (w *tables) scratch(at, n int) []int64 {
	if at+n > len(w.stack) {
		w.stack = make([]int64, 2*(at+n)) // tables in use keep the old memory
	}
	return w.stack[at : at+n]
}

// visit ascends on a cell, given the outside table of its first stage and the free
// place in the stack.
func (s *ascent) visit(id int32, out []int64, free int) {
	t := s.t
	c := t.cells[id]
	if t.memory < t.size {
		s.refill(s.m, c)
		if s.m.Err() != nil {
			return
		}
	}
	join := &t.stages[c.join]
	widest := int(join.hi-t.stages[c.first].lo) + 1
	for at := c.first; at < c.join; at++ {
		if !s.m.Spend(12 + s.soft.work(3*len(out))) {
			return
		}
		st, next := &t.stages[at], &t.stages[at+1]
		below := s.table(next)
		skip, rise := min(int(next.lo-st.lo), len(out)), int(st.lo+st.size-next.lo)
		with, without := s.minima(st, out, below, skip, rise)
		s.observe(st, with+st.price-without)
		s.optimum = s.soft.Min(with+st.price, without)
		// Two tables take turns at the foot of this cell's stretch of the stack.
		further := s.scratch(free+int(at&1)*widest, len(below))
		s.soft.extend(further, out, skip, rise, st.price)
		out = further
	}
	first, second := c.children[0], c.children[1]
	if s.backward {
		first, second = second, first
	}
	s.descend(first, second, out, join.lo, free+2*widest)
	s.descend(second, first, out, join.lo, free+2*widest)
	s.refill(s.m, c)
}

// minima returns the least price of the tree with a piece, not counting the piece's own price, and the
// least without it. Entry i of out goes with entry i-skip of below without the piece, and with entry
// i+rise with it.
//
// The lower of the two is the tree's optimum, which is known. So where the last pass found them far
// apart, it first computes only the higher one, and without smoothing.
func (s *ascent) minima(st *stage, out, below []int64, skip, rise int) (with, without int64) {
	var plain vector.Smooth
	reach := s.soft.Reach()
	switch was := s.t.bundles[st.bundle].marginal; {
	case was >= reach:
		with = leastWith(&plain, out, below, rise)
		if with+st.price > s.optimum+reach {
			return with, s.optimum
		}
		if reach == 0 {
			return with, vector.LeastSum(unreachable, below, out[skip:])
		}
	case was < -reach:
		without = vector.LeastSum(unreachable, below, out[skip:])
		if without > s.optimum+reach {
			return s.optimum - st.price, without
		}
		if reach == 0 {
			return leastWith(&plain, out, below, rise), without
		}
	}
	return leastWith(&s.soft.Smooth, out, below, rise), s.soft.LeastSum(unreachable, below, out[skip:])
}

// leastWith returns the minimum of out[i] + below[i+rise], where the last entry below stands for all beyond.
func leastWith(soft *vector.Smooth, out, below []int64, rise int) int64 {
	apart, last := shifted(below, rise, len(out))
	return soft.Least(soft.LeastSum(unreachable, out, apart), out[len(apart):], last)
}

// extend computes the outside table after a piece from the one before it.
func (s *softMin) extend(further, out []int64, skip, rise int, price int64) {
	for i := copy(further, out[skip:]); i < len(further); i++ {
		further[i] = unreachable
	}
	top := len(further) - 1
	apart := min(max(top-rise, 0), len(out))
	to := further[min(rise, top):]
	s.Either(to, to, out[:apart], price)
	further[top] = s.Least(further[top], out[apart:], price)
}

// descend ascends on a child, given its sibling and the outside table of their join,
// whose first level is lo.
func (s *ascent) descend(child, sibling int32, out []int64, lo int32, free int) {
	if child < 0 || !s.m.Spend(8+len(out)/2) {
		return
	}
	st := s.t.top(child)
	shift, top := int(lo-st.lo), int(st.hi-st.lo)
	further := s.scratch(free, max(shift+len(out), top+1))
	for i := range shift {
		further[i] = unreachable
	}
	copy(further[shift:], out)
	if sibling >= 0 {
		s.addInside(further[shift:], lo, sibling)
	}
	further[top] = s.soft.Least(further[top], further[top+1:], 0)
	s.visit(child, further[:top+1], free+top+1)
}

// observe records a piece's min-marginal, and shifts its price.
func (s *ascent) observe(st *stage, marginal int64) {
	t := s.t
	b := &t.bundles[st.bundle]
	most := cmp.Or(t.trusted, t.ceiling)
	if b.weight > 0 {
		// A job that is worth hundreds of times the multiplier would swing its pieces for many passes,
		// and the multiplier with them.
		most = min(most, max(b.price*3/2, 1))
	}
	marginal = min(max(marginal, -most), most)
	b.least, b.most = min(b.least, marginal), max(b.most, marginal)
	const (
		// The pool settles at twice the min-marginal of each piece, which carries cost along
		// a bundle faster than equal shares do.
		poolShare = 2
		// A step moves stepAbove/stepBelow of the difference. A third would settle the pool at
		// once, and two fifths over-relaxes that by a fifth.
		stepAbove = 2
		stepBelow = 5
	)
	amount := -b.pool
	if b.pieces > 1 {
		amount = (poolShare*marginal - b.pool) * stepAbove / stepBelow
	}
	price := min(max(st.price-amount, -t.ceiling), t.ceiling)
	amount, st.price = st.price-price, price
	b.pool += amount
	b.marginal = marginal - amount
	if b.pieces > 1 {
		b.marginal = (b.marginal + b.pool) / (poolShare + 1)
	}
}
