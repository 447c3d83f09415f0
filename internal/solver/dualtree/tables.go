package dualtree

import (
	"github.com/resall/resall/internal/solver/vector"
	"github.com/resall/resall/internal/work"
)

// unreachable is the price of a level of supply that no choice gives.
const unreachable = 1 << 61

// tables is the memory for the dynamic programme on a tree. One value can serve
// many trees in turn.
//
// The state is the level, which is the supply that comes from further up the tree. A stage has two
// tables by level. Its inside table holds the least price of covering all the rows below it. Its
// outside table holds the least price of giving it that level while covering all the other rows.
type tables struct {
	t      *tree
	most   int // the entries of the largest tree that is loaded
	inside []int64
	stack  []int64 // of outside tables
	soft   softMin
}

// load fills the inside tables for a tree that can be covered, at a temperature.
func (w *tables) load(m *work.Meter, t *tree, temperature float64) {
	w.t = t
	w.soft = softMin{vector.NewSmooth(temperature / t.unit)}
	if cap(w.inside) < t.memory {
		// With room to spare, since the next tree may be a little larger.
		w.inside = make([]int64, max(min(t.memory*5/4, w.most), t.memory))
	}
	for id := 0; id < len(t.cells) && m.Err() == nil; id++ {
		w.refill(m, t.cells[id])
	}
}

func (w *tables) table(s *stage) []int64 { return w.inside[s.at : s.at+s.hi-s.lo+1] }

// refill computes the inside tables of a cell from those of its children.
func (w *tables) refill(m *work.Meter, c cell) {
	next := &w.t.stages[c.join]
	below := w.table(next)
	clear(below)
	for _, child := range c.children {
		if child >= 0 {
			w.addInside(below, next.lo, child)
		}
	}
	m.Spend(8 + len(below)/2)
	for at := c.join - 1; at >= c.first; at-- {
		s := &w.t.stages[at]
		in := w.table(s)
		if !m.Spend(6 + w.soft.work(2*len(in))) {
			return
		}
		// Entry i is entry i-skip below without the piece, and i+rise with it.
		skip := min(int(next.lo-s.lo), len(in))
		rise, top := int(s.lo+s.size-next.lo), len(below)-1
		raiseShifted(in[:skip], below, rise, s.price)
		in = in[skip:]
		if apart := min(max(top-skip-rise, 0), len(in)); len(in) > 0 {
			w.soft.Either(in, below, below[min(skip+rise, top):][:apart], s.price)
			w.soft.Cap(in[apart:], below[apart:], s.price+below[top])
		}
		next, below = s, w.table(s)
	}
}

// addInside adds the inside table of a cell to sum, whose first level is lo.
func (w *tables) addInside(sum []int64, lo, id int32) {
	s := w.t.top(id)
	addShifted(sum, w.table(s), int(lo-s.lo))
}

// shifted returns the entries of a table from a shift on, but for its last, and at most n of them. The last entry, which
// it also returns, stands for all beyond those.
func shifted(table []int64, shift, n int) (apart []int64, last int64) {
	top := len(table) - 1
	apart = table[min(shift, top):top]
	return apart[:min(len(apart), n)], table[top]
}

// addShifted adds in[i+shift], or the last entry of in beyond that, to each sum[i].
func addShifted(sum, in []int64, shift int) {
	apart, last := shifted(in, shift, len(sum))
	vector.Add(sum, sum, apart)
	rest := sum[len(apart):]
	vector.Raise(rest, rest, last)
}

// raiseShifted sets each to[i] to a price plus in[i+shift], or plus the last entry of in beyond that.
func raiseShifted(to, in []int64, shift int, price int64) {
	apart, last := shifted(in, shift, len(to))
	for i, v := range apart {
		to[i] = price + v
	}
	for i := len(apart); i < len(to); i++ {
		to[i] = price + last
	}
}
