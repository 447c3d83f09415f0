package resall

// resolve solves a window of the plan afresh, by a short exact search. The window is
// about as long as the longer columns near a point drawn in the region.
func (w *walker) resolve(region span) {
	const (
		samples     = 4    // the longest of so many columns sets the length
		mostColumns = 4000 // which bounds the work of one window
		// The work for each column of the window: some dozens of nodes.
		leastWork, mostWork = 2000, 14_000
	)
	around := w.c.cols[w.pick(region)].span
	length := 0
	for range samples {
		length = max(length, w.c.cols[w.pick(around)].len())
	}
	length = int(float64(length+1)*logUniform(w.rng, 0.6, 1.7)) + 1
	lo := max(around.lo-w.rng.IntN(length), 0)
	first, last := w.starts[lo], w.starts[min(lo+length, len(w.surplus))]
	if extra := last - first - mostColumns; extra > 0 {
		first += w.rng.IntN(extra + 1)
		last = first + mostColumns
	}
	c, cols, x := w.window(first, last, span{lo, lo + 2*length})
	r := c.reduce(w.m, make([]int64, len(cols)), c.limits())
	if r == nil {
		return
	}
	was := incumbent{c: &r.cover, cost: c.cost(x) - w.noise}
	best := searchAlone(w.m, was, int64(logUniform(w.rng, leastWork, mostWork))*int64(len(r.cols)+1))
	if best.x == nil {
		return
	}
	y := r.lift(best.x)
	for i, j := range cols {
		w.x[j] = y[i]
	}
	copy(w.surplus[lo:], c.surplus(y))
}

// window returns the cover of those of the columns first to last that lie within some
// rows, with all other columns as they are and the toll in the prices. It also
// returns the columns' indices and their copies.
func (w *walker) window(first, last int, rows span) (c *cover, cols []int, x []int64) {
	c = &cover{}
	end := rows.lo
	for j := first; j < last; j++ {
		if col := w.c.cols[j]; col.hi <= rows.hi {
			end = max(end, col.hi)
			col.span, col.price, col.weight = span{col.lo - rows.lo, col.hi - rows.lo}, w.price(j), 0
			c.cols, cols, x = append(c.cols, col), append(cols, j), append(x, w.x[j])
		}
	}
	// The need is what the columns supply now, less the surplus.
	c.need = w.surplus[rows.lo:end]
	c.need = c.surplus(x)
	w.m.spend(64 + 16*(last-first) + 4*len(c.need))
	return c, cols, x
}
