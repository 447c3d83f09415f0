package resall

import "math"

// unreachable is the price of a level of supply that no choice gives.
const unreachable = 1 << 61

// tables is the memory for the dynamic programme on a tree. One value can serve
// many trees in turn.
//
// The state is the level: the supply that comes from further up. Inside a stage
// is the least price of covering all below it at each level. Outside it is the
// least price of giving it each level while covering all the rest.
type tables struct {
	t      *tree
	inside []int64
	stack  []int64 // of outside tables
	soft   softness
}

// load fills the inside tables for a tree that can be covered, at a temperature.
func (w *tables) load(m *meter, t *tree, temperature float64) {
	w.t = t
	w.soft.set(temperature / t.tick)
	if cap(w.inside) < t.size {
		// With room to spare, since the next tree may be a little larger.
		w.inside = make([]int64, max(min(t.size*5/4, mostEntries), t.size))
	}
	for id := 0; id < len(t.cells) && m.err == nil; id++ {
		w.refill(m, t.cells[id])
	}
}

func (w *tables) table(s *stage) []int64 { return w.inside[s.at : s.at+int(s.hi-s.lo)+1] }

// refill computes the inside tables of a cell from those of its children.
func (w *tables) refill(m *meter, c cell) {
	next := &w.t.stages[c.join]
	below := w.table(next)
	clear(below)
	for _, child := range c.children {
		if child >= 0 {
			w.addInside(below, next.lo, child)
		}
	}
	m.spend(8 + len(below))
	for at := c.join - 1; at >= c.first; at-- {
		s := &w.t.stages[at]
		in := w.table(s)
		if !m.spend(8 + len(in)) {
			return
		}
		// Entry i is entry i-skip below without the piece, and i+rise with it.
		skip := min(int(next.lo-s.lo), len(in))
		rise, top := int(s.lo+s.size-next.lo), len(below)-1
		for i := range in[:skip] {
			in[i] = s.price + below[min(i+rise, top)]
		}
		in = in[skip:]
		for i, without := range below[:len(in)] {
			in[i] = w.soft.min(without, s.price+below[min(i+skip+rise, top)])
		}
		next, below = s, w.table(s)
	}
}

// addInside adds the inside table of a cell to sum, whose first level is lo.
func (w *tables) addInside(sum []int64, lo, id int32) {
	s := w.t.top(id)
	addShifted(sum, w.table(s), int(lo-s.lo))
}

// addShifted adds in[i+shift], or the last entry of in beyond that, to each sum[i].
func addShifted(sum, in []int64, shift int) {
	top := len(in) - 1
	for i := range sum {
		sum[i] += in[min(i+shift, top)]
	}
}

// A softness takes minima smoothly: -T·log(exp(-a/T) + exp(-b/T)) at temperature
// T. Plain minima have corners at which shifting one price at a time gets stuck.
type softness struct {
	shift uint       // a difference shifted so far is an index into dip
	dip   [256]int64 // how far the smooth minimum is below the plain one
	ticks float64    // the temperature
}

// dips[i] is log(1 + exp(-i/dipSteps)), up to where it no longer matters.
var dips = func() (table [8 * dipSteps]float32) {
	for i := range table {
		table[i] = float32(math.Log1p(math.Exp(-float64(i) / dipSteps)))
	}
	return table
}()

const dipSteps = 256

func (s *softness) set(ticks float64) {
	if ticks == s.ticks {
		return
	}
	*s = softness{ticks: ticks}
	if ticks < 1 {
		return
	}
	_, exponent := math.Frexp(ticks * float64(len(dips)) / dipSteps / float64(len(s.dip)))
	s.shift = uint(max(exponent, 0))
	step := float64(int64(1)<<s.shift) / ticks * dipSteps
	for i, at := 0, step/2; i < len(s.dip)-1 && at < float64(len(dips)); i, at = i+1, at+step {
		s.dip[i] = int64(ticks * float64(dips[int(at)]))
	}
}

// min is written without branches, which would be unpredictable.
func (s *softness) min(a, b int64) int64 {
	d := a - b
	sign := d >> 63
	far := ((d^sign)-sign)>>(s.shift&63) - 255
	return b + d&sign - s.dip[uint8(255+far&(far>>63))]
}
