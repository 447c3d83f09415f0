package resall

import "math"

// A sweep is one pass over a tree. At each piece it finds the regret: how much
// dearer the tree's best choice is with the piece than without.
type sweep struct {
	*tables
	m        *meter
	backward bool
}

// sweep shifts price between each piece of the loaded tree and its bundle's pool,
// so that the pieces of a bundle come to the same regret. The tables stay filled.
func (w *tables) sweep(m *meter, backward bool) {
	for i := range w.t.bundles {
		w.t.bundles[i].least, w.t.bundles[i].most = math.MaxInt64, math.MinInt64
	}
	if len(w.t.cells) > 0 && m.spend(4*len(w.t.bundles)) {
		s := sweep{w, m, backward}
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

// visit sweeps a cell, given the outside table of its first stage and the free
// place in the stack.
func (s *sweep) visit(id int32, out []int64, free int) {
	t := s.t
	c := t.cells[id]
	join := &t.stages[c.join]
	widest := int(join.hi-t.stages[c.first].lo) + 1
	for at := c.first; at < c.join; at++ {
		if !s.m.spend(16 + 3*len(out)) {
			return
		}
		st, next := &t.stages[at], &t.stages[at+1]
		below := s.table(next)
		skip, rise := min(int(next.lo-st.lo), len(out)), int(st.lo+st.size-next.lo)
		s.observe(st, s.soft.regret(out, below, skip, rise)+st.price)
		// Two tables take turns at the foot of this cell's part of the stack.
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

// regret returns the least price with a piece less that without, its own aside.
// Entry i of out is entry i-skip below without the piece, and i+rise with it.
func (s *softness) regret(out, below []int64, skip, rise int) int64 {
	with, without, top := int64(unreachable), int64(unreachable), len(below)-1
	for i, o := range out[:skip] {
		with = s.min(with, o+below[min(i+rise, top)])
	}
	rise += skip
	for i, o := range out[skip:] {
		with = s.min(with, o+below[min(i+rise, top)])
		without = s.min(without, o+below[i])
	}
	return with - without
}

// extend computes the outside table after a piece from the one before it.
func (s *softness) extend(further, out []int64, skip, rise int, price int64) {
	for i := copy(further, out[skip:]); i < len(further); i++ {
		further[i] = unreachable
	}
	top := len(further) - 1
	apart := min(max(top-rise, 0), len(out))
	to := further[min(rise, top):][:apart]
	for i, o := range out[:apart] {
		to[i] = s.min(to[i], o+price)
	}
	for _, o := range out[apart:] {
		further[top] = s.min(further[top], o+price)
	}
}

// descend sweeps a child, given its sibling and the outside table of their join,
// whose first level is lo.
func (s *sweep) descend(child, sibling int32, out []int64, lo int32, free int) {
	if child < 0 || !s.m.spend(8+len(out)) {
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
	for _, o := range further[top+1:] {
		further[top] = s.soft.min(further[top], o)
	}
	s.visit(child, further[:top+1], free+top+1)
}

// observe records a piece's regret, and shifts its price.
func (s *sweep) observe(st *stage, regret int64) {
	t := s.t
	b := &t.bundles[st.bundle]
	regret = min(max(regret, -t.ceiling), t.ceiling)
	b.least, b.most = min(b.least, regret), max(b.most, regret)
	// The pool settles at twice the regret of each piece, which carries price
	// along a bundle faster than equal shares do. The step goes a fifth past that.
	amount := -b.pool
	if b.pieces > 1 {
		amount = (2*regret - b.pool) * 2 / 5
	}
	price := min(max(st.price-amount, -t.ceiling), t.ceiling)
	amount, st.price = st.price-price, price
	b.pool += amount
	if b.belief = regret - amount; b.pieces > 1 {
		b.belief = (b.belief + b.pool) / 3
	}
}
